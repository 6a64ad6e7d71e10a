"""Store what the manual's examples print and draw: `python -m tests.docs`, or `... PAGE.md`.

The text quotes the outputs, so read the two side by side afterwards.
"""

import sys
from pathlib import Path

from . import examples
from .images import with_fewer_colours

DOCS = Path(__file__).parents[2] / "docs"


def refresh(page):
    markdown = page.read_text(encoding="utf-8")
    # From the end, so that the places of the earlier outputs stay right.
    for block, printed, figures in reversed(list(examples.run(page))):
        examples.check_shown(page, block, figures)
        for image, png in zip(block.images, figures, strict=False):
            (page.parent / image).parent.mkdir(exist_ok=True)
            (page.parent / image).write_bytes(with_fewer_colours(png))
        if block.output and printed:
            lines = "".join(line.rstrip() + "\n" for line in printed.splitlines())
            markdown = markdown[: block.output.start] + lines + markdown[block.output.stop :]
    page.write_text(markdown, encoding="utf-8")
    print(page.name)


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or sorted(DOCS.glob("**/*.md")):
        if examples.has_examples(page):
            refresh(page)
