"""Runs that each have parameters of their own: rows of values in, counts out."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import checks
from ..._support.checks import InputError
from ..._support.limits import check_limit
from ..._support.seeds import Rng, as_seed, run_seeds
from ...execution.executors import ExecutorLike
from ...execution.scheduling import Job, Runner
from ...models.laws import Floats
from ...models.structure import has_plain_functions
from ...networks import Network
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from ...tables.cases import Cases
from ..base import as_list, warn
from ..parameters import Varier, find, maker
from .noise import OF_NOISE, check_noise, noise_values, with_noise
from .observations import Cells, as_data, is_flow

if TYPE_CHECKING:
    import pandas as pd

    from ...engine.lowering.parameters import Patched

ScenarioLike: TypeAlias = Scenario | Callable[..., Scenario]
Counts = NDArray[np.int64]

_TEMPLATES_KEPT = 64


class Versions:
    """The versions of a scenario, by rows of values. Its call is the work of a `Job`.

    The kernel takes those rows that it can as patches of one template. Each other row becomes an
    ordinary scenario. Which way a row goes depends on that row alone.

    Attributes:
        whole: The parameters that only take integers.
    """

    def __init__(self, given: ScenarioLike, names: list[str], whole: Iterable[str]) -> None:
        self.given, self.names, self.whole = given, names, set(whole)
        self._make = maker(given, names)
        self._templates: dict[tuple, Scenario | None] = {}

    def __reduce__(self) -> tuple:
        return Versions, (self.given, self.names, self.whole)

    def scenario(self, row: Iterable[float]) -> Scenario:
        """The scenario with these values."""
        pairs = zip(self.names, map(float, row), strict=True)
        values = {name: int(x) if name in self.whole and x % 1 == 0 else x for name, x in pairs}
        try:
            made = self._make(values)
        except InputError as error:
            shown = ", ".join(f"{name}={value:.6g}" for name, value in values.items())
            raise InputError(f"The scenario cannot have {shown}. {error}") from None
        finally:
            if isinstance(self._make, Varier):
                self._make.release()
        return Resolved(made).scenario

    def patched(self, rows: Floats, until: float) -> tuple[Scenario, Patched] | None:
        """The template and the patches, for rows that agree in their whole parameters."""
        from ...engine.lowering.parameters import lower_parameters, mark
        from ...engine.runs import plan_of

        marks = {k: mark(k) for k, name in enumerate(self.names) if name not in self.whole}
        key = (until, *(marks.get(k, value) for k, value in enumerate(rows[0].tolist())))
        template = self._templates.get(key, False)
        if template is False:
            if len(self._templates) >= _TEMPLATES_KEPT:
                self._templates.clear()
            template = self._templates[key] = self._template(key[1:], until, list(marks.values()))
        if not isinstance(template, Scenario):
            return None
        resolved, columns = Resolved(template), {marks[k]: rows[:, k] for k in marks}
        found = lower_parameters(resolved, plan_of(resolved), columns, len(rows))
        if found.taken != set(columns):
            self._templates[key] = None
            return None
        return template, found

    def __call__(self, _: Scenario, items: Any, stop: threading.Event, cells: Cells) -> Counts:
        """The counts of the first runs: of all, unless `stop` is set."""
        from ...engine import run_many

        seeds, values, grid = items["seed"], items["values"], cells.grid
        counts = np.zeros((len(items), len(cells.time)), np.int64)
        done, entries = np.zeros(len(items), bool), any(map(is_flow, cells.meanings))

        def run(scenario: Scenario, rows: Any, patches: Any = None) -> None:
            runs = run_many(
                scenario, seeds[rows], times=grid, stop=stop, entries=entries, patches=patches
            )
            rows = rows[: len(runs.measures)]
            counts[rows], done[rows] = cells.read(scenario, runs), True

        for rows in self.groups(values):
            if not stop.is_set() and (found := self.patched(values[rows], grid[-1])):
                template, (patches, _marks, held) = found
                run(template, rows[held], {place: x[held] for place, x in patches.items()})
        left = np.flatnonzero(~done)
        for rows in _alike(values[left]):
            if not stop.is_set():
                run(_cut(self.scenario(values[left[rows[0]]]), grid[-1]), left[rows])
        return counts[: len(done) if done.all() else int(done.argmin())]

    def groups(self, values: Floats) -> list[Any]:
        """The rows that can share a template."""
        return _alike(values[:, [name in self.whole for name in self.names]])

    def _template(self, row: Sequence[float], until: float, marks: list[float]) -> Scenario | None:
        from ...engine.runs import plan_of

        if not isinstance(self.given, Scenario):
            return None
        parts = {find(self.given, name)[0] for name in self.names if name not in self.whole}
        described = repr((self.given.model, self.given.interventions))
        if parts - {"model", "interventions"} or any(repr(mark) in described for mark in marks):
            return None
        try:
            template = _cut(self.scenario(row), until)
            if not isinstance(template.network, Network):
                return None
            plan_of(Resolved(template))
        except InputError:  # a mark is no value for it
            return None
        return template


class Sampler:
    """Takes the same cells from runs with any values, on the workers of a `Runner`."""

    def __init__(self, versions: Versions, base: Scenario, cells: Cells) -> None:
        self.versions, self.cells, self._base = versions, cells, _cut(base, cells.grid[-1])
        self._work = functools.partial(versions, cells=cells)

    def blank(self, runs: int) -> Counts:
        """Room for the counts of some runs. A row is negative until its run is finished."""
        check_limit("events", runs * len(self.cells.time), "the table of counts")
        return np.full((runs, len(self.cells.time)), -1, np.int64)

    def fill(self, runner: Runner, seeds: Any, values: Floats, counts: Counts) -> None:
        items = np.empty(len(seeds), [("seed", np.int64), ("values", float, values.shape[1:])])
        order = np.concatenate(self.versions.groups(values))
        items["seed"], items["values"] = seeds[order], values[order]

        def take(part: slice, block: Counts) -> int:
            counts[order[part][: len(block)]] = block
            return len(block)

        runner.fill([Job(self._base, self._work, items, take)])

    def counts(self, seeds: Any, values: Floats, *execution: Any) -> Counts:
        """The counts of all these runs. `execution` is the workers, executor and progress."""
        counts = self.blank(len(seeds))
        with Runner("runs", len(seeds), *execution) as runner:
            self.fill(runner, seeds, values, counts)
        runner.raise_if_interrupted()
        return counts


class BatchSimulator:
    """A scenario as a function from rows of parameters to the counts that the data have.

    It is what `fit` runs, and what a library such as pyABC or sbi needs. Each run ends at the last
    observation. It can be pickled.

    Args:
        scenario: What to simulate.
        data: A DataFrame indexed by time, or a file. Its cells that are not empty say what is
            counted, as in `fit`.
        parameters: The names of the values in a row: any that `gn.sweep` takes, `"reporting"` and
            `"dispersion"`.
        observe: What the columns mean, as in `fit`.
        noise: The error of the counts, as in `fit`.
        reporting: The share that is counted, unless it is a parameter.
        dispersion: That of the negative binomial noise, unless it is a parameter.
        cumulative: Which columns are running totals, as in `fit`.
        **reading: Options of `gn.read_cases`, such as `start`.

    Attributes:
        parameters: The names of the values in a row.
        observed: The data as one vector, column after column, in the order of the simulated counts.
        cells: The `column` and the `time` of each of those counts.
    """

    def __init__(
        self,
        scenario: Scenario,
        data: Cases,
        parameters: Sequence[str],
        *,
        observe: Mapping[str, str | None] | None = None,
        noise: str | None = None,
        reporting: float | None = None,
        dispersion: float | None = None,
        cumulative: bool | str | Iterable[str] | None = None,
        **reading: Any,
    ) -> None:
        import pandas as pd

        self.parameters: list[str] = as_list("parameters", parameters)
        if len(set(self.parameters)) < len(self.parameters):
            raise InputError(f"parameters={parameters!r} has a name twice. Give each once.")
        self._noise, self._given = noise, noise_values(self.parameters, reporting, dispersion)
        check_noise(noise, dict.fromkeys(set(OF_NOISE) & set(self.parameters), 1) | self._given)
        names = [name for name in self.parameters if name not in OF_NOISE]
        self._base = Resolved(scenario).scenario
        whole = [name for name in names if takes_only_integers(scenario, name)]
        found = as_data(self._base, data, observe, cumulative, reading)
        for note in found.notes:
            warn(note)
        self._sampler = Sampler(Versions(scenario, names, whole), self._base, found.cells)
        self.observed: Floats = found.counts
        columns = found.table.columns[found.cells.column]
        self.cells = pd.DataFrame({"column": columns, "time": found.cells.time})

    def __call__(
        self,
        rows: ArrayLike | Mapping[str, ArrayLike] | pd.DataFrame,
        *,
        rng: Rng = None,
        workers: int | None = None,
        executor: ExecutorLike | None = None,
        progress: bool | None = None,
    ) -> Counts:
        """Simulate one run for each row, and give an array with a row of counts for each.

        Args:
            rows: An array with a column per parameter, or a DataFrame or dict by their names.
                One row by itself gives one vector.
            rng: None, a seed or a numpy Generator. Run k has the seed of an ensemble's run k.
            workers: As in `gn.ensemble`.
            executor: As in `gn.ensemble`.
            progress: As in `gn.ensemble`.
        """
        table, seed = self._as_rows(rows), as_seed(rng)
        columns = dict(zip(self.parameters, np.atleast_2d(table).T, strict=True))
        runs = len(np.atleast_2d(table))
        if not runs:
            return self._sampler.blank(0)
        given = self._given | {name: columns[name] for name in OF_NOISE if name in columns}
        check_noise(self._noise, given)
        values = np.atleast_2d(table)[:, [name not in OF_NOISE for name in self.parameters]]
        execution = (workers or 1 if runs == 1 else workers), executor, progress
        counts = self._sampler.counts(run_seeds(seed, runs), values, *execution)
        counts = with_noise(counts, self._noise, given, np.random.default_rng([seed, 3]))
        return counts if table.ndim == 2 else counts[0]

    def _as_rows(self, rows: Any) -> Floats:
        try:
            if hasattr(rows, "keys"):
                for name in sorted(set(rows.keys()) ^ set(self.parameters), key=str):
                    raise KeyError(name)
                rows = np.stack(np.broadcast_arrays(*(rows[x] for x in self.parameters)), axis=-1)
            table = np.asarray(rows, float)
            if table.ndim in (1, 2) and table.shape[-1] == len(self.parameters):
                return table
        except (KeyError, TypeError, ValueError):
            pass
        raise InputError(
            f"rows={checks.brief(rows)} cannot be used. Give one number for each of "
            f"{self.parameters} in each row, in that order or by name."
        )


def takes_only_integers(scenario: ScenarioLike, name: str) -> bool:
    """Whether a parameter is a count, such as `initial`, `steps` or `network.n`."""
    if not isinstance(scenario, Scenario):
        return False
    path = find(scenario, name)
    return (
        path[0] == "initial"
        or path[-1].endswith("steps")
        or (path[0] == "network" and path[-1] in ("n", "m", "k", "size"))
    )


def _alike(rows: Floats) -> list[Any]:
    """The indices of each set of equal rows."""
    if not rows.size:
        return [np.arange(len(rows))] * bool(len(rows))
    order = np.lexsort(rows.T)
    return np.split(order, np.flatnonzero((rows[order][1:] != rows[order][:-1]).any(axis=1)) + 1)


def _cut(scenario: Scenario, until: float) -> Scenario:
    """The scenario that ends at this time. A plain function is tabulated up to its own t_max."""
    if has_plain_functions(scenario.model) and until <= scenario.t_max < np.inf:
        return scenario
    return scenario.replace(t_max=until)
