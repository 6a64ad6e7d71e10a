"""Running a study's scenarios, all on one seed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ... import experiments
from ..._support.seeds import run_seeds
from ...scenario import Scenario
from .evidence import mean

CLOCKS = ("steps", "continuous")

_T = TypeVar("_T")


@dataclass(frozen=True)
class Runs:
    """A row per run of a grid of scenarios, with a column for each of its `parameters`."""

    table: pd.DataFrame
    parameters: tuple[str, ...]

    def where(self, **point: Any) -> Runs:
        """The runs at which the parameters have these values."""
        chosen = np.ones(len(self.table), bool)
        for name, value in point.items():
            chosen &= (self.table[name] == value).to_numpy()
        if not chosen.any():
            raise LookupError(f"No run has {point}.")
        return Runs(self.table[chosen], self.parameters)

    def of(self, measure: str = "final_size", **point: Any) -> NDArray[np.float64]:
        """A measure for each seed, averaged over the parameters that are left open."""
        return self.where(**point).table.groupby("run")[measure].mean().to_numpy()

    def assign(self, **columns: Any) -> Runs:
        """With more measures, as in `DataFrame.assign`."""
        return Runs(self.table.assign(**columns), self.parameters)

    def summary(self, *measures: str) -> pd.DataFrame:
        """A row per point, with each measure's mean and its interval in `_low` and `_high`."""
        rows = []
        for point, runs in self.table.groupby(list(self.parameters), sort=False):
            row = dict(zip(self.parameters, point, strict=True)) | {"runs": len(runs)}
            for measure in measures or ("final_size",):
                estimate = mean(runs[measure], share=measure in ("final_size", "peak"))
                row |= zip((measure, f"{measure}_low", f"{measure}_high"), estimate, strict=True)
            rows.append(row)
        return pd.DataFrame(rows)

    def side_by_side(self, parameter: str, measure: str = "final_size") -> pd.DataFrame:
        """The `summary` of one measure, with columns for each value of one parameter."""
        others = [name for name in self.parameters if name != parameter]
        parts = []
        for value, rows in self.summary(measure).groupby(parameter, sort=False):
            names = {f"{measure}{end}": f"{value}{end}" for end in ("", "_low", "_high")}
            parts.append(rows.set_index([*others, "runs"])[list(names)].rename(columns=names))
        return pd.concat(parts, axis="columns").reset_index()

    def __add__(self, other: Runs) -> Runs:
        return Runs(pd.concat([self.table, other.table], ignore_index=True), self.parameters)


@dataclass(frozen=True)
class Runner:
    """The options of one reproduction. Work that Ctrl-C cut short never reaches a report."""

    seed: int
    quick: bool
    workers: int | None = None
    progress: bool | None = None

    def size(self, full: _T, *, quick: _T) -> _T:
        """One of two sizes."""
        return quick if self.quick else full

    def reseeded(self, number: int) -> Runner:
        """A runner with other random numbers for each `number`."""
        return replace(self, seed=int(run_seeds(self.seed, number + 1)[number]))

    def grid(self, make: Callable[..., Scenario], *, runs: int, **axes: Iterable[Any]) -> Runs:
        """Run `make(**point)` at every combination of the values."""
        return self._sweep(make, {name: list(values) for name, values in axes.items()}, runs)

    def points(self, make: Callable[..., Scenario], points: list[dict], *, runs: int) -> Runs:
        """Run `make(**point)` at each of the points."""
        return self._sweep(make, points, runs)

    def ensemble(self, scenario: Scenario, *, runs: int, **options: Any) -> experiments.Ensemble:
        """As `gn.ensemble`."""
        return self.call(experiments.ensemble, scenario, runs=runs, **options)

    def call(self, experiment: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call one of the experiments with the study's seed and workers."""
        how = {"rng": self.seed, "workers": self.workers, "progress": self.progress}
        found = experiment(*arguments, **how, **options)
        if not found.complete:
            raise KeyboardInterrupt
        return found

    def _sweep(self, make: Callable[..., Scenario], over: Any, runs: int) -> Runs:
        found = self.call(experiments.sweep, make, over, runs=runs)
        return Runs(found.table, tuple(found.parameters))
