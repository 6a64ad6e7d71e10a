"""Large regular tables, which pandas reads a piece at a time."""

import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .layout import Layout
from .separators import SPACES
from .values import NUMBER, integer

_BLOCK = 2**18
_PIECE = 2**17  # cells


def read_in_pieces(data: bytes, layout: Layout, floats: bool) -> list[np.ndarray] | None:
    """The columns, or None if anything is irregular. Python then finds out what, and where."""
    if layout.width > 200 or any(len(row) != layout.width for row in layout.sample):
        return None
    marks, padded_numbers = _scan(data, layout)
    kinds = {
        k: _kind(cells, floats and k > 1, not padded_numbers)
        for k, cells in enumerate(zip(*layout.sample, strict=True))
    }
    as_text: dict[int, type] = dict.fromkeys(kinds, object)
    for dtype in (kinds, as_text):
        try:
            columns = _columns(data, layout, dtype)
            break
        except (ValueError, OverflowError, FloatingPointError, TypeError):
            continue
    else:
        return None
    if all(column.dtype == object for column in columns) and not all(columns[0]):
        return None  # perhaps a row of bare separators
    whole = marks == len(columns[0]) * (layout.width - (layout.separator != SPACES))
    if data.find(b'"', layout.first.start) >= 0:
        whole = whole and (columns[-1].dtype != object or all(columns[-1]))
    return columns if whole else None


def _columns(data: bytes, layout: Layout, kinds: dict[int, type]) -> list[np.ndarray]:
    """Columns of these kinds, with one copy of each text. A ValueError if they do not fit."""
    most = data.count(b"\n", layout.first.start) + 1
    columns: list[np.ndarray] = [np.empty(most, kind) for kind in kinds.values()]
    texts, rows = _Texts(), 0
    for piece in _pieces(data, layout, kinds):
        if piece.shape[1] != layout.width:
            raise ValueError
        for column, name in zip(columns, piece, strict=True):
            cells = piece[name].to_numpy()
            if cells.dtype != column.dtype:
                raise ValueError
            if cells.dtype == object:
                cells = np.fromiter(map(texts.__getitem__, cells.tolist()), object, len(cells))
            column[rows : rows + len(piece)] = cells
        rows += len(piece)
    return [column[:rows] for column in columns]


class _Texts(dict[str, str]):
    """Gives each text without its padding, and always as the same object."""

    def __missing__(self, text: str) -> str:
        bare = text.strip()
        self[text] = text if bare == text else self[bare]
        return self[text]


def _pieces(data: bytes, layout: Layout, kinds: dict[int, type]) -> Iterator[Any]:
    import pandas as pd

    # Older versions are a last digit off now and then, unless they are asked not to be.
    older = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    stream = io.BytesIO(data)
    stream.seek(layout.first.start)
    options: dict[str, Any] = {"float_precision": "round_trip"} if older else {}
    options["sep"] = r"\s+" if layout.separator == SPACES else layout.separator
    options |= {"header": None, "dtype": kinds, "na_filter": False, "skipinitialspace": True}
    spare = _PIECE * (128 + 4 * sum(map(len, layout.sample[0])) // layout.width)
    # pandas' parser ends the process if it runs out of memory. So numpy, which raises a
    # MemoryError, asks first for more than a piece needs.
    np.empty(spare, np.uint8)
    with pd.read_csv(stream, engine="c", chunksize=_PIECE // layout.width, **options) as pieces:
        while True:
            with np.errstate(invalid="raise"):
                piece = next(pieces, None)
            if piece is None:
                return
            yield piece
            np.empty(spare, np.uint8)


def _kind(cells: tuple[str, ...], floats: bool, integers: bool) -> type:
    if all(integer(cell) is not None for cell in cells):
        return np.int64 if integers else object
    return (
        np.float64
        if floats and all(NUMBER.fullmatch(c) and "," not in c for c in cells)
        else object
    )


def _scan(data: bytes, layout: Layout) -> tuple[int, bool]:
    """The number of separators (of cells, if spaces part them), and whether one is like 007 or +7.

    pandas would fill a short row, or cut a long one where a piece starts, without a word,
    and would read 007 as 7.
    """
    text = np.frombuffer(data, np.uint8)[layout.first.start :]
    mark, count, is_quoted = ord(layout.separator), 0, False
    padded = bool(re.match(r"0\d|\+|-0", layout.sample[0][0]))
    for start in range(0, len(text), _BLOCK):
        block = text[start : start + _BLOCK + 3]
        gap, bare = block <= 32, block != ord('"')
        if is_quoted or not bare.all():  # separators within quotes do not count
            bare = np.logical_xor.accumulate(~bare) == is_quoted
            is_quoted = not bare[:_BLOCK][-1]
        if layout.separator == SPACES:
            count += int(np.count_nonzero(((gap & bare)[:-1] > gap[1:])[:_BLOCK]))
            count += start == 0 and not gap[0].item()
        else:
            count += int(np.count_nonzero(((block == mark) & bare)[:_BLOCK]))
        # Where a cell starts with +, - or 0. These are few, so looking closer is cheap.
        before = gap | (block == mark) | (block == ord('"'))
        at = np.flatnonzero(before[:-2] & (block[1:-1] - np.uint8(43) <= 5)) + 1
        one, two = block[at], block[at + 1]
        zero = (one == ord("0")) & (two - np.uint8(ord("0")) <= 9)
        negative = (one == ord("-")) & (two == ord("0")) & (block.take(at + 2, mode="clip") != 46)
        padded = padded or bool(np.any(zero | negative | (one == ord("+"))))
    return count, padded
