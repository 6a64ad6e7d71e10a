"""A MkDocs hook that shows each notebook, with its stored outputs, as a page under course/."""

import json
import re
from pathlib import Path

from mkdocs.structure.files import File

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def on_files(files, *, config):
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        page = "\n\n".join(part for cell in cells for part in _parts(cell))
        files.append(File.generated(config, f"course/{path.stem}.md", content=page))
    return files


def on_page_markdown(markdown, *, page, **_):
    """Links between notebooks and pages are written for the repository. Point them at the site."""
    if page.file.src_uri.startswith("course/"):
        return markdown.replace("](../docs/", "](../").replace(".ipynb)", ".md)")
    return re.sub(r"\.\./notebooks/([\w-]+)\.ipynb", r"course/\1.md", markdown)


def _parts(cell):
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        yield source
    elif "answer-here" not in cell["metadata"].get("tags", ()):
        yield f"```python\n{source}\n```"
        yield from map(_output, cell["outputs"])


def _output(output):
    data = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
    if "image/png" in data:
        return f"![The figure of this code](data:image/png;base64,{data['image/png'].strip()})"
    if data.get("text/html", "").startswith("<img"):
        return data["text/html"]
    text = data.get("text/plain") or "".join(output["text"])
    return f"```{{ .text .output .no-copy }}\n{text.rstrip()}\n```"
