"""Every example in the README and the manual runs as it is printed."""

import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot
from PIL import Image

from tests.docs import examples
from tests.docs.__main__ import refresh

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
DRAWS = "```python\nimport matplotlib.pyplot as plt\nplt.plot([1, 2])\nprint(1 + 1)\n```\n"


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
        (f"{DRAWS}\nWords.\n\n![Too late](a.png)\n", "draws 1 figure(s) and shows 0"),
    ],
)
def test_a_broken_example_fails(tmp_path, text, complaint):
    page = tmp_path / "page.md"
    page.write_text(text)
    done = run(page)
    assert done.returncode != 0
    assert complaint in done.stderr


def test_a_refresh_stores_outputs_and_figures(tmp_path):
    page = tmp_path / "page.md"
    text = DRAWS + "\n```text\n{}\n```\n\n![A line](page/line.png)\n\n```text\nkept\n```\n"
    page.write_text(text.format("old\noutput"))
    pyplot.close("all")
    refresh(page)
    assert page.read_text() == text.format(2)
    with Image.open(tmp_path / "page" / "line.png") as image:
        assert image.size == (640, 480)


def test_each_stored_figure_is_shown_and_small():
    shown = {
        (page.parent / image).resolve()
        for page in PAGES
        for block in examples.blocks(page.read_text(encoding="utf-8"))
        for image in block.images
    }
    stored = {path.resolve() for path in ROOT.glob("docs/figures/*/*.png")}
    assert stored == {path for path in shown if path.parent.name != "figures"}
    assert [path.name for path in stored if path.stat().st_size > 100_000] == []
