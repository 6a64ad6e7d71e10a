"""Keep the stored figures small."""

import io

import numpy as np
from PIL import Image
from scipy.spatial import KDTree


def with_fewer_colours(png):
    image, smaller = Image.open(io.BytesIO(png)).convert("RGB"), io.BytesIO()
    # The commonest colours stay exact, so white stays white. The others cover the soft edges.
    common = sorted(image.getcolors(image.width * image.height), reverse=True)[:32]
    rest = image.quantize(96, Image.Quantize.FASTOCTREE).getpalette()[: 3 * 96]
    palette = np.array([colour for _, colour in common] + np.reshape(rest, (-1, 3)).tolist())
    colours, pixels = np.unique(np.reshape(image, (-1, 3)), axis=0, return_inverse=True)
    nearest = KDTree(palette).query(colours)[1].astype(np.uint8)
    image = Image.fromarray(nearest[pixels].reshape(image.height, image.width))
    image.putpalette(palette.ravel().tolist())
    image.save(smaller, "PNG", optimize=True)
    return smaller.getvalue()
