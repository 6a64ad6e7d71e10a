"""What people call the columns of their tables."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .dates import are_times

_PAIRS = """
    source/target src/dst src/dest src/tgt src/trg source/destination source/dest from/to ego/alter
    i/j u/v sender/receiver sender/recipient origin/destination origin/dest tail/head
    caller/callee citing/cited follower/followee follower/followed infector/infectee parent/child
    reporter/partner nominator/nominee respondent/contact participant/contact first/second
    send/receive subject/object winner/loser exporter/importer donor/recipient
    departure/dest departure/destination
    bron/doel van/naar quelle/ziel von/nach från/till källa/mål izvor/cilj origen/destino
"""
_NODE_WORDS = """
    id ids node nodes nodeid vertex name names label person people user userid actor individual ind
    participant respondent student pupil patient member author character protein gene animal agent
    employee contact friend partner key n v p col
"""
_OTHER_WORDS = """
    weight value type layer class group role age sex gender household count row col column index
"""
NODE_WORDS = frozenset(_NODE_WORDS.split())
TIME_WORDS = frozenset(
    {"t", "ts", "time", "timestamp", "timestep", "step", "date", "datetime", "day", "year"}
)
_PARTS_OF_TIME = frozenset({"year", "month", "week", "day", "hour", "minute", "second"})
_STAMP_WORDS = frozenset({"time", "timestamp", "date", "datetime", "unixtime"})
_UNITS = "s sec secs seconds min mins minutes h hours days weeks ms at of utc contact spell"
_TIME_UNITS = TIME_WORDS.union(_PARTS_OF_TIME, _UNITS.split())
_TIME_ROLES = {
    "duration": {"duration", "dur"},
    "start": {"start", "onset", "begin", "started", "from"},
    "end": {"end", "terminus", "stop", "finish", "ended", "until", "to"},
}
WEIGHT_NAMES = ("weight", "weights", "value", "count", "strength", "w")
ROW_WORDS = frozenset({"", "row", "index", "no", "nr", "id", "x", "unnamed", "edge", "number"})
_END_PAIRS = [(pair.split("/")[0], pair.split("/")[1]) for pair in _PAIRS.split()]
_NUMBERED = [("1", "2"), ("a", "b"), ("i", "j"), ("0", "1"), ("x", "y"), ("one", "two")]
_WORDS = NODE_WORDS.union(_OTHER_WORDS.split(), TIME_WORDS, *_END_PAIRS)


def words(name: str) -> list[str]:
    """The words of a name in lower case: "FromNodeId" has from, node and id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).casefold()
    # In capitals or in lower case, nothing marks where a word ends.
    spaced = re.sub(r"\b(from|to|source|target)(?=(node|id)+\b)", r"\1 ", spaced)
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def end_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are named like a source and its target."""
    names = [() if _STAMP_WORDS & {*words(n)} else tuple(words(n)) for n in header[:200]]
    first = {name: k for k, name in reversed(list(enumerate(names)))}
    found = []
    for rank, (one, other) in enumerate([*_END_PAIRS, *_NUMBERED]):
        for name, k in first.items():
            rest = [word for word in name if word != one]
            partner = tuple(other if word == one else word for word in name)
            if one not in name or partner not in first:
                continue
            named_as_nodes = NODE_WORDS.issuperset(rest)
            if rank < len(_END_PAIRS) and (named_as_nodes or len(one) > 4):
                found.append((not named_as_nodes, rank, "id" not in rest, k, first[partner]))
            elif rest and named_as_nodes and not is_generic(header):
                found.append((False, rank, "id" not in rest, k, first[partner]))
    return min(found)[-2:] if found else None


def partner(header: Sequence[str], column: int) -> int | None:
    """The column that is named like this one, but with a 2 for its 1."""
    names = [words(name) for name in header[:200]]
    if column >= len(names) or "1" not in names[column] or len(names[column]) < 2:
        return None
    wanted = ["2" if word == "1" else word for word in names[column]]
    return names.index(wanted) if wanted in names else None


def named_alike(one: str, other: str) -> bool:
    """Whether two columns are named as a pair, like a and b, or dog_1 and dog_2."""
    these, those = words(one), words(other)
    differ = [pair for pair in zip(these, those, strict=False) if pair[0] != pair[1]]
    if len(these) != len(those) or len(differ) != 1:
        return False
    return differ[0] in [*_END_PAIRS, *_NUMBERED, ("p", "q")] or (
        len(these) == 1 and all(len(word) > 1 and word in NODE_WORDS for word in differ[0])
    )


def lone_end(header: Sequence[str]) -> str | None:
    """A name such as "source", which shows that its partner should be there too."""
    return next((name for name in header if name.casefold() in ("source", "target")), None)


def is_generic(header: Sequence[str]) -> bool:
    """Whether a program made the names up, as in V1, V2, V3. They then say nothing."""
    named = [name for name in header if name]
    pattern = r"(?i)(v|x|var|col|column|field)?[ _.]?\d+"
    return len(named) > 2 and all(re.fullmatch(pattern, name) for name in named)


def is_usual(name: str) -> bool:
    """Whether a cell reads like the name of a column."""
    return any(len(word) > 1 and word in _WORDS for word in words(name))


def names_nodes(name: str) -> bool:
    """Whether a column is named like one of persons, such as "infector" or "partner_id"."""
    return bool(name) and NODE_WORDS.union(*_END_PAIRS).issuperset(words(name))


def is_attribute(name: str) -> bool:
    """Whether a column is named like a fact about a node."""
    return name.casefold() in ("label", "name", "class", "role", "age", "sex", "gender", "female")


class TimeColumns(NamedTuple):
    """The columns that make up a start, an end and a length, and others that could be the start."""

    start: list[str]
    end: list[str]
    duration: list[str]
    rivals: list[str]


def time_role(name: str) -> str | None:
    """Whether a column is named like a "start", an "end", a "duration" or any other "time"."""
    parts = words(re.sub(r"(?i)^(t|start|end)(?=start$|end$|time$|date$)", r"\1 ", name))
    for role, marks in _TIME_ROLES.items():
        rest = set(parts) - marks
        if len(rest) < len(set(parts)) and (role == "duration" or rest <= _TIME_UNITS):
            return None if parts in (["from"], ["to"]) else role
    bare = len(parts) == 1 and parts[0] in TIME_WORDS | _PARTS_OF_TIME
    return "time" if bare or not _STAMP_WORDS.isdisjoint(parts) else None


def is_time(name: str) -> bool:
    """Whether a column is named like a point in time."""
    return time_role(name) in ("start", "end", "time")


def time_columns(columns: Mapping[str, np.ndarray]) -> TimeColumns:
    """The columns that are named or written like times."""
    roles: dict[str | None, list[str]] = {"start": [], "end": [], "duration": [], "time": []}
    for name, cells in columns.items():
        role = time_role(name)
        if role is None and are_times(cells):
            role = {"from": "start", "to": "end"}.get(name.casefold(), "time")
            if re.match(r"\d+ days?", str(cells[0])) and (roles["start"] or roles["time"]):
                role = "duration"  # as pandas writes one
        roles.setdefault(role, []).append(name)

    def is_clock(name: str) -> bool:
        return bool(re.match(r"\d\d?:\d\d", str(columns[name][0])))

    def parts(names: list[str]) -> list[str]:
        """The columns that make one time, with the largest part first."""
        called = {name.casefold(): name for name in [*roles["time"], *names]}
        dates = [n for n in [*names, *roles["time"]] if are_times(columns[n]) and not is_clock(n)]
        days = [called[w] for w in ("year", "month", "day") if w in called]
        days = dates[:1] or (days if len(days) == 3 else [called["day"]] if "day" in called else [])
        if clocks := [name for name in names if is_clock(name)]:
            return days + clocks[:1]
        fine = [name for name in names if name.casefold() not in _PARTS_OF_TIME | {"date"}]
        hours = [called[w] for w in ("hour", "minute", "second") if w in called]
        if fine or not names:
            return fine[:1]
        return days + hours or names[:1]

    starts = roles["start"] or roles["time"]
    start, end = parts(starts), parts(roles["end"]) if roles["end"] else []
    rivals = [n for n in starts if n not in start and n.casefold() not in _PARTS_OF_TIME | {"date"}]
    if len(start) == 1 and "date" in words(start[0]) and not roles["start"]:
        rivals = [name for name in starts if name != start[0]]
    return TimeColumns(start, end, roles["duration"][:1], rivals)
