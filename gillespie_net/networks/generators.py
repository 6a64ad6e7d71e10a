"""Random networks, and populations without a fixed graph."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError, chance, count, flag, number
from .._support.seeds import Rng, as_seed
from . import sampling
from .graph.arcs import Arcs, Mixing, build_arcs, check_size
from .graph.columns import by_number, real_column
from .network import Network
from .origin import Origin
from .temporal.network import TemporalNetwork

# Keeps a network's random numbers apart from those of a run that is given the same seed.
_STREAM = 0x6E6574


def barabasi_albert(n: int, m: int, *, rng: Rng = None) -> Network:
    """A scale-free network, grown by preferential attachment.

    It starts as a complete graph on m + 1 nodes. Each later node joins m distinct earlier ones,
    chosen in proportion to their degree, with no offset.

    Args:
        n: The number of nodes.
        m: The number of edges that each new node brings. The mean degree is close to 2m.
        rng: None, a seed or a numpy Generator.
    """
    n, m = count("n", n, least=2), count("m", m, least=1)
    if m >= n:
        raise InputError(f"m={m} is too many edges per node for n={n}. Give m below n.")
    n_edges = n * m - m * (m + 1) // 2
    check_size(n, n_edges)
    random, origin = _start("barabasi_albert", rng, n=n, m=m)

    from .graph import kernels

    arcs = Arcs(np.zeros(n + 1, dtype=np.int64), np.empty(2 * n_edges, dtype=np.int32))
    space = np.zeros(n, dtype=np.int32)
    kernels.attach(random, m, arcs.targets, space)
    kernels.spread_choices(m, arcs.offsets, arcs.targets, space)
    return Network(_arcs=arcs, names=range(n), _origin=origin)


def erdos_renyi(n: int, *, mean_degree: float, rng: Rng = None) -> Network:
    """A random graph in which each pair is joined with the chance `mean_degree / (n - 1)`.

    Args:
        n: The number of nodes.
        mean_degree: The expected degree of a node.
        rng: None, a seed or a numpy Generator.
    """
    n = count("n", n, least=1)
    mean_degree = _mean_degree(mean_degree, n)
    check_size(n, n * mean_degree / 2)
    random, origin = _start("erdos_renyi", rng, n=n, mean_degree=mean_degree)
    n_edges = random.binomial(n * (n - 1) // 2, mean_degree / max(n - 1, 1))
    arcs = build_arcs(n, *sampling.pairs(n, n_edges, random))
    return Network(_arcs=arcs, names=range(n), _origin=origin)


def watts_strogatz(n: int, k: int, p: float, *, rng: Rng = None) -> Network:
    """A small world: a ring lattice in which some edges have one end moved to a random node.

    Args:
        n: The number of nodes.
        k: The degree in the lattice, an even number: k / 2 neighbours on each side.
        p: The chance that an edge is rewired. It never becomes a self-loop or a repeat.
        rng: None, a seed or a numpy Generator.
    """
    n, k, p = count("n", n, least=1), count("k", k), chance("p", p)
    if k % 2 or k >= n:
        raise InputError(
            f"k={k} cannot be used. It counts the neighbours on both sides: "
            f"give an even number below n={n}."
        )
    check_size(n, n * k // 2)
    random, origin = _start("watts_strogatz", rng, n=n, k=k, p=p)

    from .graph import kernels

    nodes = np.arange(n)
    ends = ((nodes[:, None] + np.arange(1, k // 2 + 1)) % n).astype(np.int32)
    kernels.rewire(random, p, ends, np.full(n, k, dtype=np.int32))
    arcs = build_arcs(n, np.repeat(nodes, k // 2), ends.reshape(-1))
    return Network(_arcs=arcs, names=range(n), _origin=origin)


def configuration(degrees: Iterable[int], *, rng: Rng = None) -> Network:
    """A random network with the given degrees: the erased configuration model.

    The ends of edges are paired at random; then self-loops are dropped and repeats merged. So a
    few nodes, hubs above all, end up with a lower degree than asked for. `net.degrees` has the
    outcome.

    Args:
        degrees: A whole number per node. Their sum has to be even.
        rng: None, a seed or a numpy Generator.
    """
    wanted = _degrees(degrees)
    n, total = len(wanted), int(wanted.sum())
    check_size(n, total / 2)
    if total % 2:
        raise InputError(
            f"degrees add up to {total}, but each edge has two ends. Add 1 to one of them."
        )
    if wanted.max() >= n:
        raise InputError(
            f"degrees has the value {wanted.max()}, but there are {n} nodes. Give at most {n - 1}."
        )
    random, origin = _start("configuration", rng, degrees=wanted.tolist())
    ends = np.repeat(np.arange(n, dtype=np.int32), wanted)
    random.shuffle(ends)
    return Network(_arcs=build_arcs(n, *ends.reshape(2, -1)), names=range(n), _origin=origin)


def households(n: int, *, size: int, mean_degree: float, rng: Rng = None) -> Network:
    """Complete households in the layer `"household"`, and random edges in the layer `"global"`.

    The node attribute `"household"` numbers the households. Two housemates may also happen to
    share a global edge.

    Args:
        n: The number of nodes.
        size: The size of a household. The last is smaller if `size` does not divide `n`.
        mean_degree: The mean degree in the global layer, which has `n * mean_degree / 2` edges.
        rng: None, a seed or a numpy Generator.
    """
    n, size = count("n", n, least=1), count("size", size, least=1)
    mean_degree = _mean_degree(mean_degree, n)
    if size > n:
        raise InputError(f"size={size} is more than the population, n={n}. Give at most {n}.")
    check_size(n, n * (mean_degree + size - 1) / 2)
    random, origin = _start("households", rng, n=n, size=size, mean_degree=mean_degree)

    firsts = np.arange(0, n, size)[:, None]
    tails, heads = ((firsts + member).reshape(-1) for member in np.triu_indices(size, 1))
    at_home = np.array([tails, heads])[:, heads < n].astype(np.int32)
    outside = sampling.pairs(n, round(n * mean_degree / 2), random)
    layers = np.repeat(np.array([0, 1], dtype=np.uint8), [at_home.shape[1], outside.shape[1]])
    return Network(
        _arcs=build_arcs(n, *np.hstack([at_home, outside]), layers=layers),
        names=range(n),
        layers=("household", "global"),
        _attributes={"household": np.arange(n) // size},
        _origin=origin,
    )


def activity_driven(
    n: int,
    *,
    steps: int = 100,
    m: int = 2,
    activity: float | Iterable[float] | None = None,
    exponent: float | None = None,
    min_activity: float | None = None,
    dt: float = 1.0,
    period: float | None = None,
    offset: float | Literal["random"] = 0.0,
    rng: Rng = None,
) -> TemporalNetwork:
    """A temporal network, after Perra, Gonçalves, Pastor-Satorras and Vespignani (2012).

    In each step, each node is active with a chance of its own, its activity. An active node meets
    `m` distinct others, chosen uniformly, for the length of that step. Two nodes that choose each
    other have one spell. The node attribute `"activity"` holds the chances.

    Args:
        n: The number of nodes.
        steps: The number of steps.
        m: The number of nodes that an active one meets.
        activity: The chance in a step: one for all nodes, or one for each. By default each node's
            is drawn with a density proportional to a^−`exponent`, from `min_activity` to 1.
        exponent: 2.1 by default.
        min_activity: 0.01 by default.
        dt: The length of a step.
        period: If given, the list repeats, as after `.repeat(period, offset)`.
        offset: How far into a repeated list a run starts, or `"random"`.
        rng: None, a seed or a numpy Generator.
    """
    n, steps, m = count("n", n, least=2), count("steps", steps, least=1), count("m", m, least=1)
    dt = number("dt", dt, positive=True)
    if m >= n:
        raise InputError(f"m={m} is too many partners for n={n}. Give m below n.")
    if period is None and offset != 0:
        raise InputError(f"offset={offset!r} is for a list that repeats. Give a period too.")
    check_size(n, 0)
    shape = _activity_options(n, activity, exponent, min_activity)
    random, origin = _start("activity_driven", rng, n=n, steps=steps, m=m, dt=dt, **shape)
    chances = (
        np.full(n, shape["activity"])
        if "activity" in shape
        else sampling.power_law(n, random, *shape.values())
    )
    check_size(n, chances.sum() * steps * m)

    nodes, step = sampling.activations(chances, steps, random)
    others = (nodes[:, None] + 1 + sampling.distinct(n - 1, m, len(nodes), random)) % n
    ends = np.sort([np.repeat(nodes, m), others.ravel()], axis=0)
    pair, step = ends[0] * n + ends[1], np.repeat(step, m)
    order = np.lexsort((step, pair))
    once = order[(np.diff(pair[order], prepend=-1) != 0) | (np.diff(step[order], prepend=-1) != 0)]
    network = TemporalNetwork.from_spells(
        ends.T[once],
        step[once] * dt,
        (step[once] + 1) * dt,
        n_nodes=n,
        attributes={"activity": chances},
    )._replace(span=steps * dt, resolution=dt, origin=origin)
    return network if period is None else network.repeat(period, offset)


def well_mixed(n: int, *, density_dependent: bool = False, rng: Rng = None) -> Network:
    """A population in which a case contacts uniformly chosen nodes at the total rate `beta`.

    It stores no edges.

    Args:
        n: The number of nodes.
        density_dependent: Make `beta` the rate for each pair, so the total is `n * beta`.
        rng: Not used, since nothing is drawn. It lets every generator be called alike.
    """
    n = count("n", n, least=1)
    per_pair = flag("density_dependent", density_dependent)
    check_size(n, 0)
    origin = Origin("well_mixed", {"n": n, "density_dependent": per_pair})
    return _population(n, Mixing("well_mixed", None, 1.0 if per_pair else 1 / n), origin)


def annealed(degrees: Iterable[int], *, rng: Rng = None) -> Network:
    """A population with degrees but no fixed neighbours. It stores no edges.

    A case of degree k makes contacts at the rate `beta * k`, each with a node that is chosen anew,
    in proportion to its degree. The degree-block equations are exact for a large one.

    Args:
        degrees: A whole number per node.
        rng: Not used, since nothing is drawn. It lets every generator be called alike.
    """
    wanted = _degrees(degrees)
    check_size(len(wanted), 0)
    mixing = Mixing("annealed", wanted.astype(np.float64), 1 / max(int(wanted.sum()), 1))
    return _population(len(wanted), mixing, Origin("annealed", {"degrees": wanted.tolist()}))


_GRAPHS = activity_driven, barabasi_albert, configuration, erdos_renyi, households, watts_strogatz
GENERATORS: dict[str, Any] = {make.__name__: make for make in (annealed, *_GRAPHS, well_mixed)}


def _start(generator: str, rng: Rng, **options: Any) -> tuple[np.random.Generator, Origin]:
    seed = as_seed(rng)
    return np.random.default_rng([_STREAM, seed]), Origin(generator, {**options, "rng": seed})


def _population(n: int, mixing: Mixing, origin: Origin) -> Network:
    arcs = Arcs(np.zeros(n + 1, dtype=np.int64), np.empty(0, dtype=np.int32))
    return Network(_arcs=arcs, names=range(n), _mixing=mixing, _origin=origin)


def _mean_degree(value: Any, n: int) -> float:
    if number("mean_degree", value) > n - 1:
        raise InputError(f"mean_degree={value} is too high for n={n}. Give at most {n - 1}.")
    return float(value)


def _degrees(degrees: Any) -> NDArray[np.int64]:
    values = real_column("degrees", by_number(degrees), None, "node")
    if len(values) == 0:
        raise InputError("degrees is empty. Give a whole number per node.")
    whole = (values == np.floor(values)) & (values < 2**31)
    if not whole.all():
        at = int(whole.argmin())
        raise InputError(
            f"degrees[{at}]={values[at]} cannot be used. Give whole numbers below {2**31:,}."
        )
    return values.astype(np.int64)


def _activity_options(n: int, activity: Any, exponent: Any, least: Any) -> dict[str, Any]:
    """The checked arguments that settle the activities."""
    if activity is None:
        number("min_activity", least := 0.01 if least is None else least, positive=True)
        exponent = number("exponent", 2.1 if exponent is None else exponent)
        return {"exponent": exponent, "min_activity": chance("min_activity", least)}
    if exponent is not None or least is not None:
        raise InputError(
            "exponent and min_activity draw the activities. Leave out activity, or them."
        )
    if not isinstance(activity, Iterable):
        return {"activity": chance("activity", activity)}
    chances = real_column("activity", by_number(activity), n, "node")
    chance(f"activity[{chances.argmax()}]", chances.max())
    return {"activity": chances.tolist()}
