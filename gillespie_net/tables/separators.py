"""Which character parts the cells of a table."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from .column_names import end_columns
from .values import NUMBER

SPACES = " "
"""The separator that stands for any run of spaces and tabs."""

NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}
_CELL = re.compile(r'"((?:[^"]|"")*+)"([^ \t]*+)|([^ \t]++)')
_NUMBERS = re.compile(rf"[ \t]*+(?:{NUMBER.pattern})(?:[ \t]++(?:{NUMBER.pattern}))++\s*+", re.A)
_DECIMAL_COMMA = re.compile(r"\s*+[^\s,]++ ++[^\s,]++(?: ++(?:-?\d++,\d++|[^\s,]++))++\s*+")


def split(line: str, separator: str) -> list[str]:
    """The cells of one line, without quotes and padding."""
    if '"' not in line:
        if separator == SPACES:
            return (
                line.split()
                if line.isascii()
                else [c.strip() for c in re.findall(r"[^ \t]+", line)]
            )
        if separator == "\t" and "\t" not in line and _NUMBERS.fullmatch(line):
            return line.split()  # a space has slipped in for a tab
        return [cell.strip() for cell in line.split(separator)]
    if separator == SPACES:
        found = _CELL.findall(line)
        return [(bare or quoted.replace('""', '"') + rest).strip() for quoted, rest, bare in found]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell of enormous length
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def find_separator(lines: Sequence[str]) -> str:
    """The separator that parts the most lines into the same number of cells."""
    spaced = [len(split(line, SPACES)) for line in lines]
    # Numbers that spaces part evenly may well have a tab or a decimal comma between them.
    later = lines[len(lines) // 4 :]
    if len(set(spaced[len(lines) // 4 :])) == 1 and (
        all(_NUMBERS.fullmatch(line) and " " in line.strip() for line in later)
        or (len(set(spaced)) == 1 and all(map(_has_decimal_comma, later)))
    ):
        return SPACES
    scores = {}
    for separator in "\t;|,":
        rows = [split(line, separator) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        rivals = sum(len(row) == 1 and count > 1 for row, count in zip(rows, spaced, strict=True))
        if not widths or not any(separator in line for line in lines):
            continue
        width, even = widths.most_common(1)[0]
        named = any(len(row) == width and end_columns(row) for row in rows[:10])
        if widths.total() >= rivals or (named and len(rows[-1]) == width):
            scores[separator] = (named, even)
    return max(scores, key=scores.__getitem__, default=SPACES)


def _has_decimal_comma(line: str) -> bool:
    return bool(_DECIMAL_COMMA.fullmatch(line)) and not re.search("[\t;|]", line)
