"""Run the examples of a Markdown page as they are printed, in an empty folder.

- The `python` blocks run in order, in one namespace.
- In an `sh` block, each command that starts with `gillespie-net` runs in a shell.
- A block of any language that is opened with `title="flu.toml"` is written to that file.
- Other blocks, such as `text` and `console`, are only shown.
- Right below an example come a `text` block with what it prints, if the page wants to show that,
  and an image for each figure that it draws. `python -m tests.docs` stores both.

To see what a page prints: `python tests/docs/examples.py PAGE.md`.
"""

import contextlib
import io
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
SHOWN = re.compile(r"(?:\s*```text\n(?s:(.*?))^```$)?((?:\s*!\[.+\]\(.+\)$)*)", re.MULTILINE)


class Block(NamedTuple):
    language: str
    title: str | None
    line: int
    text: str
    output: slice | None  # where the page shows what the block prints
    images: list[str]  # the paths of the images right below it


def blocks(markdown):
    """The fenced blocks of a page, also the indented ones."""
    for found in FENCE.finditer(markdown):
        title = re.search(r'title="([^"]+)"', found[3])
        shown = SHOWN.match(markdown, found.end())
        yield Block(
            language=found[3].strip().partition(" ")[0],
            title=title and title[1],
            line=markdown.count("\n", 0, found.start(4)),
            text=textwrap.dedent(found[4]),
            output=None if shown[1] is None else slice(*shown.span(1)),
            images=re.findall(r"\]\((.+)\)", shown[2]),
        )


def commands(block):
    lines = block.text.replace("\\\n", "").splitlines() if block.language == "sh" else []
    return [line for line in lines if line.startswith("gillespie-net")]


def has_examples(page):
    found = blocks(page.read_text(encoding="utf-8"))
    return any(block.language == "python" or commands(block) for block in found)


def run(page):
    """Each example of the page, with what it printed and the PNG of each figure that it drew."""
    namespace = {"__name__": "__main__"}
    os.environ["MPLBACKEND"] = "Agg"
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for block in blocks(page.read_text(encoding="utf-8")):
            if block.title:
                Path(block.title).write_text(block.text, encoding="utf-8")
            if block.language == "python":
                yield block, *_run_python(block, page, namespace)
            elif commands(block):
                yield block, *_run_commands(block)


def _run_python(block, page, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        # The padding makes a traceback name the line of the page.
        exec(compile("\n" * block.line + block.text, page, "exec"), namespace)
    figures = []
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        for number in pyplot.get_fignums():
            pyplot.figure(number).savefig(png := io.BytesIO(), dpi=100)
            figures.append(png.getvalue())
        pyplot.close("all")
    return printed.getvalue(), figures


def _run_commands(block):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    environment = {**os.environ, "PATH": path, "PYTHONIOENCODING": "utf-8"}
    printed = [
        subprocess.check_output(command, shell=True, env=environment, encoding="utf-8")
        for command in commands(block)
    ]
    drawn = re.findall(r"--plot (\S+)", block.text)
    return "".join(printed), [Path(name).read_bytes() for name in drawn]


def check_shown(page, block, figures):
    """A page of the manual shows each figure that it draws. The README has a figure of its own."""
    if figures and len(figures) != len(block.images) and page.name != "README.md":
        sys.exit(
            f"{page.name}, line {block.line}: this example draws {len(figures)} figure(s) and "
            f"shows {len(block.images)}. Put a line `![what it shows](../figures/PAGE/NAME.png)` "
            "below it for each, and run `python -m tests.docs`."
        )


if __name__ == "__main__":
    page = Path(sys.argv[1]).resolve()
    for block, printed, figures in run(page):
        print(printed, end="", flush=True)
        check_shown(page, block, figures)
