"""What people call the columns of their tables."""

import re
from collections.abc import Sequence

_PAIRS = """
    source/target src/dst src/dest src/tgt src/trg source/destination source/dest from/to ego/alter
    i/j u/v sender/receiver sender/recipient origin/destination origin/dest tail/head
    caller/callee citing/cited follower/followee follower/followed infector/infectee parent/child
    reporter/partner nominator/nominee respondent/contact participant/contact first/second
    send/receive subject/object winner/loser exporter/importer donor/recipient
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
    names = [tuple(words(name)) for name in header[:200]]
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


def is_attribute(name: str) -> bool:
    """Whether a column is named like a fact about a node."""
    return name.casefold() in ("label", "name", "class", "role", "age", "sex", "gender")


def is_time(name: str) -> bool:
    """Whether a column is named like a time stamp."""
    return name.casefold() in TIME_WORDS or not {"time", "timestamp"}.isdisjoint(words(name))
