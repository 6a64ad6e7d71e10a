"""Store fresh outputs in the notebooks: `python -m tests.notebooks`, or `... 3 5` for two of them.

The text quotes the outputs, so read the two side by side afterwards.
"""

import base64
import sys

import nbformat

from tests.docs.images import with_fewer_colours

from .execution import NOTEBOOKS, execute


def refresh(path):
    notebook = execute(path)
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = _tidy(cell.outputs)
    nbformat.write(notebook, path)
    print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


def _tidy(outputs):
    """The outputs without progress bars and notices, and with smaller figures."""
    kept = []
    for output in outputs:
        data = output.get("data", {})
        if "image/png" in data:
            smaller = with_fewer_colours(base64.b64decode(data["image/png"]))
            data["image/png"] = base64.b64encode(smaller).decode()
        if output.get("name") == "stderr":
            print(output.text, file=sys.stderr)
        elif "application/vnd.jupyter.widget-view+json" not in data:
            kept.append(output)
    return kept


if __name__ == "__main__":
    chosen = {int(number) for number in sys.argv[1:]}
    for path in NOTEBOOKS:
        if not chosen or int(path.name[:2]) in chosen:
            refresh(path)
