"""Store fresh outputs in the notebooks: `python -m tests.notebooks`, or `... 3 5` for two of them.

The text quotes the outputs, so read the two side by side afterwards.
"""

import base64
import io
import sys

import nbformat
import numpy as np
from PIL import Image
from scipy.spatial import KDTree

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
            data["image/png"] = _with_fewer_colours(data["image/png"])
        if output.get("name") == "stderr":
            print(output.text, file=sys.stderr)
        elif "application/vnd.jupyter.widget-view+json" not in data:
            kept.append(output)
    return kept


def _with_fewer_colours(png):
    image, smaller = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), io.BytesIO()
    # The commonest colours stay exact, so white stays white. The others cover the soft edges.
    common = sorted(image.getcolors(image.width * image.height), reverse=True)[:32]
    rest = image.quantize(96, Image.Quantize.FASTOCTREE).getpalette()[: 3 * 96]
    palette = np.array([colour for _, colour in common] + np.reshape(rest, (-1, 3)).tolist())
    colours, pixels = np.unique(np.reshape(image, (-1, 3)), axis=0, return_inverse=True)
    nearest = KDTree(palette).query(colours)[1].astype(np.uint8)
    image = Image.fromarray(nearest[pixels].reshape(image.height, image.width))
    image.putpalette(palette.ravel().tolist())
    image.save(smaller, "PNG", optimize=True)
    return base64.b64encode(smaller.getvalue()).decode()


if __name__ == "__main__":
    chosen = {int(number) for number in sys.argv[1:]}
    for path in NOTEBOOKS:
        if not chosen or int(path.name[:2]) in chosen:
            refresh(path)
