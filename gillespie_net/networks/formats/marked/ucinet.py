"""UCINET's DL language: full and half matrices, edge lists and node lists, in one mode or two."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ...._support.checks import InputError
from ...._support.limits import check_limit
from ....tables.source import at_line, shown
from ....tables.values import as_names, as_number, objects
from ..options import Source
from ..records import Records, by_line, node_number, sides, two_sided_names

_WORD = re.compile(r'"([^"]*+)"|([^\s,]++)')
_PHRASE = re.compile(
    r"""(?ix) "[^"\n]*+" | \b(?:
        (?P<size>n[rcm]?) (?:\s*+=\s*+|[ \t]++) (?P<count>\d{1,30})\b
      | format [\s=]++ (?P<format>\w++(?:[ \t](?:half|matrix|list\d?)\b)?)
      | diagonal [\s=]++ (?P<diagonal>absent|present)
      | (?:(?P<of>row|col|column|matrix|level)[ \t]++)? labels \s*+
        (?:(?P<embedded>embedded\b[ \t]*+:?)|:)
      | (?P<data>data[ \t]*+:)
    )"""
)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_SHORT |= {"nl": "nodelist", "el": "edgelist"}
_LAYOUTS = re.compile(r"(fullmatrix|upperhalf|lowerhalf|nodelist|edgelist)(1|2|1b)?")


def recognise(source: Source) -> bool:
    """Whether the text starts with the word DL and goes on with a size or a format."""
    return bool(
        re.match(r"(?i)\s*+dl[\s,]++(n[rcm]?[\s=]++\d|format\b|(row )?labels\b)", source.head)
    )


@dataclass
class _Header:
    sizes: dict[str, int] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    layout: str = "fullmatrix"
    variant: str = ""
    diagonal: bool = True
    end: int = 0


class _Side:
    """The nodes of the rows or of the columns."""

    def __init__(self, size: int, labels: list[str], embedded: bool) -> None:
        if labels and len(labels) != size and (len(labels) > size or not embedded):
            raise InputError(f"The header has {len(labels):,} labels for {size:,} nodes.")
        self.size, self.labels, self.embedded = size, labels, embedded
        self.known = {label.casefold(): k for k, label in enumerate(labels)}  # DL ignores case

    def index(self, word: str, line: int) -> int:
        if not self.embedded and (word.isdecimal() or word.casefold() not in self.known):
            return node_number(word, self.size, line)
        return self.by_label(word, line)

    def by_label(self, word: str, line: int) -> int:
        if word.casefold() not in self.known:
            if len(self.labels) == self.size:
                raise at_line(
                    line, f"{shown(word)} is one node more than the {self.size:,} declared."
                )
            self.known[word.casefold()] = len(self.labels)
            self.labels.append(word)
        return self.known[word.casefold()]

    def names(self) -> Sequence[object]:
        """Labels that stand in the data are the ids. Otherwise the ids are numbers from 1."""
        if not self.embedded or len(set(self.labels)) < len(self.labels):
            return range(1, self.size + 1)
        unseen = range(len(self.labels) + 1, self.size + 1)
        return as_names(self.labels + [f"unnamed {number}" for number in unseen])


def read(source: Source) -> Records:
    """Read the header and the data. Several matrices are the layers of one network."""
    text = source.data.decode()
    header = _header(text, source)
    rows, columns = _sides(header)
    first_line = text.count("\n", 0, header.end) + 1
    lines = (
        (number, [quoted or bare for quoted, bare in _WORD.findall(line)])
        for number, line in enumerate(text[header.end :].split("\n"), first_line)
    )
    entries = _listed if header.layout.endswith("list") else _matrices
    ends, values, levels, numbers = array("q"), array("d"), array("q"), array("q")
    for tail, head, value, level, number in entries(lines, header, rows, columns, source):
        if value != 0:
            ends.extend((tail, head))
            values.append(value)
            levels.append(level)
            numbers.append(number)

    pairs = np.array(ends).reshape(-1, 2)
    records = Records(rows.names(), pairs, by_line(np.array(numbers)), {"weight": np.array(values)})
    records.directed = rows is columns and not header.layout.endswith("half")
    labels = rows.labels
    if rows is not columns:
        pairs[:, 1] += rows.size
        records.names = two_sided_names(rows.names(), columns.names())
        records.attributes["side"] = sides(rows.size, columns.size)
        labels = rows.labels + columns.labels
    if len(labels) == len(records.names):
        records.attributes["label"] = objects(labels)
    if header.sizes.get("nm", 1) > 1:
        titles = dict(enumerate(header.labels.get("matrix", [])))
        records.data["layer"] = objects([titles.get(level, level + 1) for level in levels])
    return records


def _header(text: str, source: Source) -> _Header:
    header, listing, start = _Header(), None, 0
    for phrase in _PHRASE.finditer(text):
        if phrase[0].startswith('"') or (listing and phrase["size"] and "=" not in phrase[0]):
            continue
        if listing is not None:
            words = _WORD.findall(text[start : phrase.start()])
            header.labels[listing] = [quoted or bare for quoted, bare in words]
        listing, start = None, phrase.end()
        if phrase["data"]:
            header.end = phrase.end()
            return header
        if phrase["size"]:
            header.sizes[phrase["size"].lower()] = int(phrase["count"])
        elif phrase["format"]:
            word = re.sub(r"\s", "", phrase["format"].lower())
            layout = _LAYOUTS.fullmatch(_SHORT[word[:2]] + word[2:] if word[:2] in _SHORT else word)
            if layout is None:
                raise InputError(
                    f"The DL format {shown(word)} cannot be read. Export a fullmatrix."
                )
            header.layout, header.variant = layout[1], layout[2] or ""
        elif phrase["diagonal"]:
            header.diagonal = phrase["diagonal"].lower() == "present"
        else:
            of = (phrase["of"] or "").lower()
            of = {"column": "col", "level": "matrix"}.get(of, of)
            if phrase["embedded"]:
                header.embedded.update([of] if of else ["row", "col"])
            else:
                listing = of
    raise at_line(source.last_line, "the header is not followed by 'data:'. The file is cut off.")


def _sides(header: _Header) -> tuple[_Side, _Side]:
    sizes = [header.sizes.get(key, header.sizes.get("n")) for key in ("nr", "nc")]
    if sizes[0] is None or sizes[1] is None:
        raise InputError("The DL header gives no size. Add n=, or nr= and nc=.")
    labels = [header.labels.get(key, header.labels.get("", [])) for key in ("row", "col")]
    # UCINET exports square matrices with nr and nc too, and then with the same labels twice.
    differ = "n" not in header.sizes and all(labels) and labels[0] != labels[1]
    two_mode = header.variant == "2" or sizes[0] != sizes[1] or differ
    check_limit("nodes", sizes[0] + sizes[1] * two_mode, "the header")
    if not two_mode:
        side = _Side(
            sizes[0], labels[0] or labels[1], not header.embedded.isdisjoint(["row", "col"])
        )
        return side, side
    return (
        _Side(sizes[0], list(labels[0]), "row" in header.embedded),
        _Side(sizes[1], list(labels[1]), "col" in header.embedded),
    )


_Lines = Iterator[tuple[int, list[str]]]
_Entries = Iterator[tuple[int, int, float, int, int]]  # row, column, value, matrix, line


def _value(word: str, line: int) -> float:
    if np.isnan(value := as_number(word)):
        raise at_line(line, f"{shown(word)} is not a number.")
    return value


def _listed(
    lines: _Lines, header: _Header, rows: _Side, columns: _Side, source: Source
) -> _Entries:
    level = row = 0
    for number, words in lines:
        if words in (["!"], ["|"]):
            level, row = level + 1, 0
        elif not words:
            continue
        elif header.layout == "edgelist":
            tail = rows.index(words[0], number)
            if len(words) > 3 or (len(words) == 1 and not rows.embedded):
                raise at_line(number, "an edge is two nodes and perhaps a value. It is damaged.")
            if words[1:]:
                value = _value(words[2], number) if words[2:] else 1.0
                yield tail, columns.index(words[1], number), value, level, number
        else:
            if header.variant == "1b":  # a row for each node, which starts with its length
                tail = node_number(str(row := row + 1), rows.size, number)
                if words[0] != str(len(words) - 1):
                    raise at_line(number, f"this row should list {shown(words[0])} neighbours.")
            else:
                tail = rows.index(words[0], number)
            for word in words[1:]:
                yield tail, columns.index(word, number), 1.0, level, number
    if header.layout == "edgelist" and not rows.embedded:
        source.check_last_row()
    if header.variant == "1b" and row:
        source.check_count("rows", rows.size, row)
    if level + 1 < header.sizes.get("nm", 1):
        source.check_count("matrices", header.sizes["nm"], level + 1)


def _matrices(
    lines: _Lines, header: _Header, rows: _Side, columns: _Side, source: Source
) -> _Entries:
    words = ((word, number) for number, line in lines for word in line if word not in ("!", "|"))

    def take(count: int) -> list[tuple[str, int]]:
        if len(taken := list(islice(words, count))) < count:
            raise at_line(source.last_line, "the matrix ends too soon. The file is cut off.")
        return taken

    gap = not header.diagonal
    check_limit("edges", header.sizes.get("nm", 1) * max(rows.size, 1), "the header")
    for level in range(header.sizes.get("nm", 1) if rows.size > gap and columns.size else 0):
        order: Sequence[int] = range(columns.size)
        if "col" in header.embedded:
            order = [columns.by_label(*label) for label in take(columns.size)]
        for row in range(rows.size):
            tail = rows.by_label(*take(1)[0]) if "row" in header.embedded else row
            start = row + gap if header.layout == "upperhalf" else 0
            stop = row + 1 - gap if header.layout == "lowerhalf" else columns.size
            skips = gap and header.layout == "fullmatrix"
            for place, (word, number) in enumerate(take(max(0, stop - start - skips)), start):
                if word != "0":
                    column = min(place + (skips and place >= row), columns.size - 1)
                    yield tail, order[column], _value(word, number), level, number
    for _, number in words:
        raise at_line(number, "the matrix has more cells than the header declares.")
