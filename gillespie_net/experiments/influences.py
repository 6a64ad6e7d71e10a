"""How large an outbreak each node starts."""

from __future__ import annotations

import functools
import threading
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError
from .._support.lazy import pd
from .._support.seeds import Rng, as_seed, run_seeds
from ..execution.executors import ExecutorLike
from ..execution.scheduling import Job, Runner
from ..networks import Network
from ..results import MEASURES
from ..scenario import Scenario
from ..scenario.initial import named_nodes, without_cases
from ..scenario.resolved import Resolved, as_scenario
from . import statistics
from .base import Findings, Source, aligned, as_runs, warn
from .statistics import Estimate, Floats, with_interval
from .time_scales import end_of_record

_NODES_SHOWN = 10
# What is kept of each node's runs.
_KEPT = ("mean", "squares", "cubes", "major", "cut", "outlasted")


def influence(
    scenario: Scenario,
    *,
    runs: int = 100,
    nodes: Iterable[Any] | None = None,
    rng: Rng = None,
    major: float | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
) -> Influence:
    """Rank the nodes by the mean final size of the outbreaks that each starts on its own.

    The node takes the place of the scenario's first cases, as in `initial=[node]`. Nodes that start
    in a compartment that is not infected, such as R, still do. All nodes have the same seeds, so a
    node's result does not depend on which others are asked for. Ctrl-C returns the finished nodes.

    Args:
        scenario: What to simulate.
        runs: How many times from each node.
        nodes: The names of the nodes to start from. By default all.
        rng: None, a seed or a numpy Generator.
        major: The final size from which an outbreak is major. See `Ensemble.major_cutoff`.
        workers: As in `gn.ensemble`, like `executor` and `progress`.
    """
    runs, major, seed = as_runs(runs), statistics.as_major(major), as_seed(rng)
    model, seeds = as_scenario(scenario).model, run_seeds(seed, runs)
    others = without_cases(scenario.initial, model)
    base = scenario.replace(initial={model.first_cases: []} | others)
    resolved = Resolved(base, int(seeds[0]))
    network = resolved.network
    chosen = np.arange(network.n_nodes) if nodes is None else network.indices(nodes)
    chosen = np.array(list(dict.fromkeys(chosen.tolist())), np.int64)
    if len(chosen) == 0:
        raise InputError("There are no nodes to start from. Name at least one, or leave nodes out.")
    names = [network.names[node] for node in chosen.tolist()]
    if major is None:
        major = statistics.major_cutoff(_starting_from(base, names[0]), network.n_nodes)

    kept = _Summaries(runs, major)
    nodes_or_not = np.where(_kernel_can_place(resolved)[chosen], chosen, -1)
    work = functools.partial(_simulate, seeds, names, nodes_or_not, end_of_record(network))
    with Runner("influence", len(chosen) * runs, workers, executor, progress) as runner:
        runner.fill([Job(base, work, range(len(chosen) * runs), kept.take)])
    if not kept.rows:
        runner.raise_if_interrupted()
    rows = np.concatenate(kept.rows)
    arrays = dict(zip(_KEPT, rows.T, strict=True))
    if isinstance(scenario.network, Network):
        arrays["degree"] = network.degrees[chosen[: len(rows)]]
    about = {"names": names[: len(rows)], "runs": runs, "major_cutoff": major}
    result = Influence(scenario, seed, about | {"complete": len(rows) == len(names)}, arrays)
    if not result.complete:
        so_far = f"{len(rows):,} of {len(names):,} nodes"
        warn(runner.stopped("The ranking", so_far, f"Ask for the others with rng={seed}."))
    return result


def _starting_from(base: Scenario, name: Any) -> Scenario:
    """The scenario without first cases, and with this node as the only one."""
    groups = {
        compartment: [x for x in group if not _is_same(base, x, name)]
        if isinstance(group, tuple)
        else group
        for compartment, group in base.initial.items()
    }
    with warnings.catch_warnings():  # that a first case gets no dose is what is meant here
        warnings.filterwarnings("ignore", "immunise.nodes names")
        return base.replace(initial=groups | {base.model.first_cases: [name]})


def _is_same(scenario: Scenario, given: Any, name: Any) -> bool:
    """Whether two names, one of which may be a label, stand for one node."""
    network = scenario.network
    return name == (network.names[network.index(given)] if isinstance(network, Network) else given)


def _kernel_can_place(resolved: Resolved) -> NDArray[np.bool_]:
    """Which nodes the kernel can make the first case. The others need a scenario of their own."""
    from ..engine.lowering.interventions import kernel_gives_doses

    n = resolved.network.n_nodes
    taken = sum(len(start.nodes) + start.drawn for start in resolved.starts)
    taken += sum(statistics.doses_of(dose, n) for dose in resolved.immunisations)
    is_fixed = resolved.network is resolved.scenario.network
    can = np.full(n, is_fixed and kernel_gives_doses(resolved) and taken < n)
    can[named_nodes(resolved.starts)] = False
    return can


def _simulate(
    seeds: NDArray[np.int64],
    names: Sequence[Any],
    nodes: NDArray[np.int64],
    end: float,
    base: Scenario,
    items: range,
    stop: threading.Event,
) -> Floats:
    """For each run: its final size, whether `t_max` cut it, and whether it outlasted `end`.

    The runs are numbered node by node. `nodes` has -1 for those that the kernel cannot place.
    """
    from ..engine import STOP_REASONS, run_many

    place, run = np.divmod(np.arange(items.start, items.stop), len(seeds))
    first_cases, parts = nodes[place], []
    borders = np.flatnonzero(np.diff(np.where(first_cases < 0, place, -1))) + 1
    for part in map(slice, [0, *borders], [*borders, None]):
        if first_cases[part][0] < 0:
            own = _starting_from(base, names[place[part][0]])
            done = run_many(own, seeds[run[part]], stop=stop)
        else:
            done = run_many(base, seeds[run[part]], stop=stop, first_cases=first_cases[part])
        size, duration = (done.measures[:, MEASURES.index(m)] for m in ("final_size", "duration"))
        is_cut = done.stopped_by == STOP_REASONS.index("t_max")
        is_lifelong = done.stopped_by == STOP_REASONS.index("last infection")
        parts.append(np.array([size, is_cut, np.where(is_lifelong, np.inf, duration) > end]))
        if stop.is_set():
            break
    return np.concatenate(parts, axis=1)


class _Summaries:
    """Sums up each node's runs once all are there, so that no sum depends on the blocks."""

    def __init__(self, runs: int, major: float) -> None:
        self.rows: list[Floats] = []
        self._runs, self._major = runs, major
        self._early: dict[int, Floats] = {}
        self._next, self._rest = 0, np.empty((3, 0))

    def take(self, part: slice, answer: Floats) -> int:
        self._early[part.start] = answer
        while self._next in self._early:
            block = self._early.pop(self._next)
            both = np.concatenate([self._rest, block], axis=1)
            whole = both.shape[1] - both.shape[1] % self._runs
            if whole:
                self.rows.append(self._summed(*both[:, :whole].reshape(3, -1, self._runs)))
            self._next, self._rest = self._next + block.shape[1], both[:, whole:]
        return answer.shape[1]

    def _summed(self, sizes: Floats, *flags: Floats) -> Floats:
        mean = sizes.mean(axis=1)
        away = sizes - mean[:, None]
        summed = (away * away, away * away * away, statistics.is_major(sizes, self._major), *flags)
        return np.column_stack([mean, *(values.sum(axis=1) for values in summed)])


class Influence(Findings):
    """The outbreaks from each node, as `gn.influence` returns them.

    Attributes:
        runs: The number of runs from each node.
        major_cutoff: The final size from which an outbreak counts as major.
    """

    _kind = "influence"

    def __init__(
        self, source: Source, seed: int, about: dict[str, Any], arrays: dict[str, Floats]
    ) -> None:
        super().__init__(source, seed, about["complete"])
        self._about, self._arrays = about, arrays
        self.runs: int = about["runs"]
        self.major_cutoff: float = about["major_cutoff"]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per node, by name, in the order of the network or of `nodes`.

        It has the mean `final_size`, its 95% interval from `final_size_low` to `final_size_high`,
        its `rank` from 1 for the largest, the `major_probability`, and the node's `degree` unless
        each run has a network of its own.
        """
        kept, mean = self._arrays, self._arrays["mean"]
        down, up = statistics.margins_of_sums(kept["squares"], kept["cubes"], np.int64(self.runs))
        columns = with_interval("final_size", mean, *np.clip([mean + down, mean + up], 0, 1))
        # Equal means may differ in their last digits, as their runs came in another order.
        columns["rank"] = (
            pd.Series(mean.round(13)).rank(method="min", ascending=False).to_numpy(int)
        )
        columns["major_probability"] = kept["major"] / self.runs
        columns |= {"degree": kept["degree"]} if "degree" in kept else {}
        names = pd.Index(self._about["names"], name="node", tupleize_cols=False)
        return pd.DataFrame(columns, names)

    def caveats(self) -> list[str]:
        """What to keep in mind when reading the ranks, a sentence each."""
        table, total, caveats = self.table, self.runs * len(self.table), []
        best = table.iloc[int(table["rank"].argmin())]
        if (rivals := int((table["final_size_high"] >= best["final_size_low"]).sum())) > 1:
            caveats.append(
                f"The intervals of {rivals:,} nodes reach that of the first, so their order is "
                "unsure. Give those as nodes=, with more runs."
            )
        squares, cubes = self._arrays["squares"], self._arrays["cubes"]
        # Cochran's rule: a mean needs 25 times the squared skewness in runs.
        if heavy := int(((cubes > 0) & (25 * cubes**2 > squares**3) & (squares > 1e-20)).sum()):
            where = f"final_size from {heavy:,} of the nodes"
            caveats.append(statistics.heavy_tail_caveat(where))
        if (share := self._arrays["outlasted"].sum() / total) > 0.05:
            caveats.append(
                f"The record of contacts was too short: {share:.0%} of the runs still had a case "
                "when it ended. Play the list again, with .repeat(period) or --period."
            )
        if cut := int(self._arrays["cut"].sum()):
            caveats.append(f"t_max ended {cut:,} of the {total:,} runs.")
        return caveats

    def _parts(self) -> dict[str, Any]:
        return {"metadata": self._about, "arrays": self._arrays}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        if {len(record.arrays[name]) for name in _KEPT} != {len(record.metadata["names"])}:
            raise ValueError("the numbers do not fit the nodes")
        return cls(record.scenario, record.seed, record.metadata, record.arrays)

    def _findings(self) -> dict[str, Any]:
        ranked = self.table.sort_values("rank", kind="stable").reset_index()
        about = {"runs": self.runs, "major_cutoff": self.major_cutoff}
        return about | {"nodes": ranked, "caveats": self.caveats()}

    def _report(self) -> list[str]:
        table = self.table.sort_values("rank", kind="stable").head(_NODES_SHOWN)
        more = len(self.table) - len(table)
        rows = [
            ["rank", "node", "final_size", "major outbreaks", *["degree"] * ("degree" in table)]
        ]
        for name, mean, low, high, rank, major, *degree in table.itertuples():
            size = Estimate(mean, low, high)
            rows.append([*map(str, (rank, name, size, f"{major:.1%}", *degree))])
        return [
            f"Influence of {len(self.table):,} node{'s' * (len(self.table) > 1)}, {self.runs:,} "
            f"run{'s' * (self.runs > 1)} from each, seed {self.seed}. Means with 95% intervals:",
            *aligned(rows),
            *([f"... and {more:,} more nodes, which the table has."] if more else []),
            *self.caveats(),
        ]
