"""Every example in the README and the manual runs as it is printed."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.docs import examples

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def run(page):
    command = [sys.executable, examples.__file__, page]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if examples.has_examples(page)],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_the_examples_of_a_page_run(page):
    done = run(page)
    assert done.returncode == 0, done.stderr


def test_no_block_escapes_by_its_label():
    known = {"python", "sh", "console", "text", "toml", "json", "csv"}
    for page in PAGES:
        for block in examples.blocks(page.read_text(encoding="utf-8")):
            assert block.language in known, f"{page.name}, line {block.line}"


def test_blocks_share_a_namespace_and_a_folder(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        '```text title="word.txt"\nring\n```\n'
        '```python\nword = open("word.txt").read()\n```\n'
        "- In a list:\n\n    ```python\n    print(word.upper())\n    ```\n"
        "```console\ngillespie-net no-such-command\n```\n"
    )
    done = run(page)
    assert (done.returncode, done.stdout.strip()) == (0, "RING")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Words.\n\n```python\n1 / 0\n```\n", 'page.md", line 4'),
        ("```sh\ngillespie-net \\\n  no-such-command\n```\n", "No such command"),
    ],
)
def test_a_broken_example_fails(tmp_path, text, complaint):
    page = tmp_path / "page.md"
    page.write_text(text)
    done = run(page)
    assert done.returncode != 0
    assert complaint in done.stderr
