"""Which numbers are the weights, and how those of repeated records combine."""

import numpy as np

from ..._support.checks import InputError
from ...tables.column_names import WEIGHT_NAMES
from ...tables.options import Column
from .options import Source
from .records import Records

_BUCKETS = 262_139  # a prime
_COUNTED = "the number of records per pair"


def weight_column(records: Records, wanted: Column | bool | None) -> str | None:
    """The column that `weight=` asks for. None for no weights, or for counting the records."""
    if wanted is None or wanted is False:
        return None
    named = {name.casefold(): name for name in records.data}
    if wanted in ("count", "contacts") and wanted not in named:
        return None
    if wanted == "weight" and wanted not in named and records.own_weight:
        return records.own_weight
    timed = records.times is not None or records.stamp is not None
    if wanted is not True and (wanted != "weight" or wanted in named or not timed):
        return records.column("weight", wanted)
    usual = next((named[name] for name in WEIGHT_NAMES if name in named), records.own_weight)
    if usual is None and not timed:
        columns = f", or one of {', '.join(map(repr, records.data))}" if records.data else ""
        raise InputError(
            "weight=True finds no weights in it. "
            f"Give weight='count' for the number of records per pair{columns}."
        )
    return usual


def choose_weights(
    records: Records, wanted: Column | bool | None
) -> tuple[str | None, np.ndarray | None]:
    """Where the weights come from, in words, and the weight of each record."""
    if wanted is None or wanted is False:
        return None, None
    name = weight_column(records, wanted)
    if name is None:
        return _COUNTED, np.ones(len(records.ends))
    weights = records.numbers(name)
    if len(negative := np.flatnonzero(weights < 0)):
        raise InputError(
            f"{records.place(int(negative[0]))}: {name!r} is {weights[negative[0]]:g}. "
            "A weight multiplies a rate, so it has to be 0 or more. Mend it, or leave out weight=."
        )
    return repr(name), weights


def merge_weighted(
    records: Records, weights: np.ndarray, layers: np.ndarray | None, source: Source
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """One edge for each pair and layer: the ends, the weights and the layers."""
    tails, heads = records.ends.T
    keys = np.minimum(tails, heads, dtype=np.int64)
    keys *= len(records.names)
    keys += np.maximum(tails, heads)
    if layers is not None:
        keys = keys * 256 + layers
    proper = tails != heads
    alone = proper & _stands_once(keys)
    if source.options.directed:
        alone &= ~records.mutual()
    # Records that stand alone need no merging. One joins in, to show that not all are mirrored.
    alone[alone.argmax() if alone.any() else slice(0)] = False
    rows = np.flatnonzero(proper & ~alone)
    ends, totals, merged_layers = _merge(records, rows, keys[rows], weights, layers, source)
    if layers is not None and merged_layers is not None:
        layers = np.append(layers[alone], merged_layers)
    return (
        np.concatenate([records.ends.compress(alone, axis=0), ends]),
        np.concatenate([weights[alone], totals]),
        layers,
    )


def _stands_once(keys: np.ndarray) -> np.ndarray:
    """True only for keys that stand once, though not for all of them."""
    ordered = np.sort(keys)
    repeated = np.zeros(_BUCKETS, dtype=bool)
    repeated[ordered[1:][ordered[1:] == ordered[:-1]] % _BUCKETS] = True
    return ~repeated[np.remainder(keys, _BUCKETS, out=ordered)]


def _merge(
    records: Records,
    rows: np.ndarray,
    keys: np.ndarray,
    weights: np.ndarray,
    layers: np.ndarray | None,
    source: Source,
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    tails, heads = records.ends[rows].T
    # Contacts at different times are different contacts, whichever way round they are listed.
    times = None if records.times is None else records.times[rows]
    order = np.argsort(keys, kind="stable") if times is None else np.lexsort((times, keys))
    rows, keys, upward = rows[order], keys[order], (tails < heads)[order]
    new_pair = np.diff(keys, prepend=-1) != 0
    new_tie = new_pair if times is None else new_pair | (np.diff(times[order], prepend=0) != 0)
    tie, pair = np.cumsum(new_tie) - 1, np.cumsum(new_pair)[new_tie] - 1

    def totals(chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weight of each tie in each direction, over the chosen records. NaN if not listed."""
        up, down = (
            np.where(
                np.bincount(tie, side) > 0,
                np.bincount(tie, np.where(side, weights[rows], 0)),
                np.nan,
            )
            for side in (chosen & upward, chosen & ~upward)
        )
        return up, down

    first = rows[new_pair]
    ends = np.sort(records.ends[first], axis=1)
    layers = None if layers is None else layers[first]
    with np.errstate(over="ignore", invalid="ignore"):  # Network refuses a weight that overflows
        if not source.options.directed:
            tied = _undirected(*totals(np.ones(len(rows), bool)), records, rows[new_tie], source)
            return ends, np.bincount(pair, tied), layers
        mutual = records.mutual()[rows]
        shared = _undirected(*totals(mutual), records, rows[new_tie], source)
        ways = [_add(way, shared) for way in totals(~mutual)]
        listed = np.concatenate([np.bincount(pair, ~np.isnan(way)) > 0 for way in ways])
        summed = np.concatenate([np.bincount(pair, np.where(np.isnan(w), 0, w)) for w in ways])
    ends = np.concatenate([ends, ends[:, ::-1]])
    return ends[listed], summed[listed], None if layers is None else np.tile(layers, 2)[listed]


def _add(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(one), other, np.where(np.isnan(other), one, one + other))


def _undirected(
    up: np.ndarray, down: np.ndarray, records: Records, rows: np.ndarray, source: Source
) -> np.ndarray:
    """The weight of each tie: both directions added, unless they merely mirror each other."""
    both = ~np.isnan(up) & ~np.isnan(down)
    if not both.any():
        return _add(up, down)
    equal = both & np.isclose(up, down, rtol=1e-9, atol=0)
    rule = source.options.both_ways
    if rule is not None:
        once = both & (rule == "once")
    elif np.all(records.directed):  # two real arcs may have the same weight by chance
        once = both & equal.all()
    elif equal.any() and not equal[both].all() and records.times is None:
        same, other = (records.place(int(rows[mask.argmax()])) for mask in (equal, both & ~equal))
        raise InputError(
            f"Some pairs are listed in both directions with one weight ({same}), others with two "
            f"({other}). Give both_ways='add' if each direction counts, both_ways='once' to keep "
            "the larger weight, or directed=True."
        )
    else:
        once = equal
    if once.any():
        source.note("A tie that is listed in both directions counts once (both_ways='once').")
    if (both & ~once).any():
        source.note("The weights of a pair's two directions are added (both_ways='add').")
    return np.where(once, np.fmax(up, down), _add(up, down))
