"""Run the examples of a Markdown page as they are printed, in an empty folder.

- The `python` blocks run in order, in one namespace.
- In an `sh` block, each command that starts with `gillespie-net` runs in a shell.
- A block of any language that is opened with `title="flu.toml"` is written to that file.
- Other blocks, such as `text` and `console`, are only shown.

To see what a page prints: `python tests/docs/examples.py PAGE.md`.
"""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import textwrap
from pathlib import Path
from typing import NamedTuple

FENCE = re.compile(r"^( *)(`{3,})([^`\n]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    title: str | None
    line: int
    text: str


def blocks(markdown):
    """The fenced blocks of a page, also the indented ones."""
    for found in FENCE.finditer(markdown):
        title = re.search(r'title="([^"]+)"', found[3])
        yield Block(
            language=found[3].strip().partition(" ")[0],
            title=title and title[1],
            line=markdown.count("\n", 0, found.start(4)),
            text=textwrap.dedent(found[4]),
        )


def commands(block):
    lines = block.text.replace("\\\n", "").splitlines() if block.language == "sh" else []
    return [line for line in lines if line.startswith("gillespie-net")]


def has_examples(page):
    found = blocks(page.read_text(encoding="utf-8"))
    return any(block.language == "python" or commands(block) for block in found)


def run(page):
    namespace = {"__name__": "__main__"}
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    for block in blocks(page.read_text(encoding="utf-8")):
        if block.title:
            Path(block.title).write_text(block.text, encoding="utf-8")
        if block.language == "python":
            # The padding makes a traceback name the line of the page.
            exec(compile("\n" * block.line + block.text, page, "exec"), namespace)
        for command in commands(block):
            sys.stdout.flush()
            subprocess.run(command, shell=True, check=True, env={**os.environ, "PATH": path})


if __name__ == "__main__":
    page, start = Path(sys.argv[1]).resolve(), Path.cwd()
    os.environ["MPLBACKEND"] = "Agg"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            run(page)
        finally:
            os.chdir(start)
