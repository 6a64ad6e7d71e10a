"""What a time step, or a window that contacts are added up in, does to a result."""

from __future__ import annotations

import math
import textwrap
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._support.lazy import pd
from ...execution.runs import RunSet, as_arrays
from ...results import MEASURES
from ..base import Findings, Source, aligned
from . import bias, verdict
from .bias import COMPARED, Paired
from .pairs import Pair, Treatment, label

Sets = dict[Treatment, RunSet]


def refusal(pair: Pair, sets: Sets) -> str | None:
    """Why one side of the pair could not be run."""
    return sets[pair.exact].refusal or sets[pair.coarse].refusal


class Comparison(Findings):
    """The same runs under several clocks or windows, as `gn.compare` returns them.

    In a comparison of windows, each table has the column `window` in place of `mapping` and `dt`.

    Attributes:
        varied: `"dt"` or `"window"`.
        runs: The number of runs under each clock or window.
        tolerance: The acceptable bias, as a share of the continuous value.
        measures: The measures that `largest_dt`, `largest_window` and `verdict` rest on.
        major_cutoff: The final size from which an outbreak counts as major.
    """

    _kind = "comparison"

    def __init__(
        self, source: Source, seed: int, pairs: list[Pair], sets: Sets, settings: dict[str, Any]
    ) -> None:
        finished = np.logical_or.reduce([runs.done for runs in sets.values()])
        # For each pair and measure, what a large outbreak may differ by. None if it was stopped.
        self._unseen = settings.get("unseen", [[]] * len(pairs))
        super().__init__(source, seed, bool(finished.all()) and self._unseen is not None)
        self._pairs, self._sets, self._settings = pairs, sets, settings
        self.varied = verdict.name_of(label(pairs[0].coarse)["mapping"])
        self.runs = int(finished.sum())
        self.tolerance: float = settings["tolerance"]
        self.measures: tuple[str, ...] = settings["measures"]
        self.major_cutoff: float = settings["cutoff"]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per `mapping`, `dt` and `measure`.

        It has the `continuous` and the `discrete` mean, and their difference `bias` with its paired
        95% interval (`low`, `high`) and `se`. The three `relative` columns are shares of the
        continuous mean. `within` says whether that interval lies inside the tolerance: `"yes"`,
        `"no"`, or `"unclear"` if the runs are too few to tell. With windows, `continuous` is the
        replay, and `discrete` is with the contacts added up.
        """
        return self._named(self._table.drop(columns="unseen"))

    @cached_property
    def run_table(self) -> pd.DataFrame:
        """A row per run under each clock: `mapping`, `dt`, `run`, the six measures and `seed`.

        Continuous time has a `dt` of 0, and the replay a `window` of 0.
        """
        tables = [
            pd.DataFrame(label(treatment) | runs.columns())
            for treatment, runs in self._sets.items()
            if runs.refusal is None
        ]
        return self._named(pd.concat(tables, ignore_index=True))

    @property
    def refused(self) -> pd.DataFrame:
        """The `mapping` and `dt` of each clock that could not be run, and the `reason`."""
        return self._named(self._refused())

    def summary(self) -> pd.DataFrame:
        """A row per `mapping` and `measure`, with the observed order and the largest step.

        `order` is the k in bias = C dt^k, from `order_low` to `order_high`. It is NaN unless two
        steps have a bias that is clear of the noise. `largest_dt` is the largest step that is shown
        to be within the tolerance, below any that is shown not to be; NaN if there is none.
        """
        return self._named(self._summary).copy()

    @property
    def largest_dt(self) -> dict[str, float | None]:
        """For each mapping, the largest step shown to keep all of `measures` within tolerance."""
        return self._largest() if self.varied == "dt" else {}

    @property
    def largest_window(self) -> float | None:
        """The largest window shown to keep all of `measures` within tolerance."""
        return self._largest().get("window")

    @property
    def verdict(self) -> str:
        """The findings in plain words, a line for each mapping."""
        return "\n".join(
            verdict.verdict(mapping, rows, self.measures, self.tolerance)
            for mapping, rows in self._table.groupby("mapping", sort=False)
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What makes the comparison easy to misread, such as clocks with no common limit."""
        seen = verdict.warnings_from_runs(self._table, self._summary, self._settings["period"])
        return (*self._settings["warnings"], *seen)

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with the columns that users see."""
        if self.varied == "dt":
            return table
        names = {"dt": "window", "largest_dt": "largest_window"}
        return table.drop(columns="mapping").rename(columns=names)

    @cached_property
    def _biases(self) -> list[tuple[dict[str, Any], Paired]]:
        found = []
        for number, pair in enumerate(self._pairs):
            if refusal(pair, self._sets) is None:
                coarse, exact = (self._sets[side].measures[self._sets[side].done] for side in pair)
                unseen = dict(
                    zip(MEASURES, self._unseen[number] if self._unseen else (), strict=False)
                )
                for name in COMPARED:
                    paired = bias.paired(
                        exact, coarse, name, self.major_cutoff, unseen.get(name, 0)
                    )
                    found.append((label(pair.coarse) | {"measure": name}, paired))
        return found

    @cached_property
    def _table(self) -> pd.DataFrame:
        table = pd.DataFrame(
            labels
            | found.estimate._asdict()
            | {"within": found.within(self.tolerance), "runs": self.runs, "unseen": found.unseen}
            for labels, found in self._biases
        )
        if self._unseen is None:  # it was stopped before it had looked for rare large outbreaks
            table.loc[table["within"] == "yes", "within"] = "unclear"
        return table

    @cached_property
    def _summary(self) -> pd.DataFrame:
        rows = []
        for (mapping, measure), part in self._table.groupby(["mapping", "measure"], sort=False):
            order = bias.order(list(part["dt"]), [self._biases[row][1] for row in part.index])
            rows.append((mapping, measure, *order, verdict.largest_step(part) or math.nan))
        return pd.DataFrame(rows, columns=["mapping", "measure", *bias.Order._fields, "largest_dt"])

    def _refused(self) -> pd.DataFrame:
        rows = [(*label(pair.coarse).values(), refusal(pair, self._sets)) for pair in self._pairs]
        return pd.DataFrame([row for row in rows if row[2]], columns=["mapping", "dt", "reason"])

    def _largest(self) -> dict[str, float | None]:
        judged = self._table[self._table["measure"].isin(self.measures)]
        mappings = dict.fromkeys(label(pair.coarse)["mapping"] for pair in self._pairs)
        return {name: verdict.largest_step(judged[judged["mapping"] == name]) for name in mappings}

    def _parts(self) -> dict[str, Any]:
        metadata = {
            "pairs": [list(pair) for pair in self._pairs],
            "clocks": [[clock, runs.refusal] for clock, runs in self._sets.items()],
            "settings": self._settings,
        }
        return {"metadata": metadata, "arrays": as_arrays(list(self._sets.values()))}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        kept, sets = record.metadata, {}
        for number, (clock, refusal) in enumerate(kept["clocks"]):
            sets[clock] = RunSet.of_arrays(record.arrays, number)
            sets[clock].refusal = refusal
        pairs = [Pair(*pair) for pair in kept["pairs"]]
        return cls(record.scenario, record.seed, pairs, sets, kept["settings"])

    def _findings(self) -> dict[str, Any]:
        named = f"varied runs tolerance measures largest_{self.varied} refused warnings verdict"
        tables = {"bias": self.table, "convergence": self.summary()}
        return {name: getattr(self, name) for name in named.split()} | tables

    def _report(self) -> list[str]:
        title, heads = "Steps against continuous time", ["mapping", "dt", "continuous", "discrete"]
        if self.varied == "window":
            title, heads = (
                "Contacts added up against their replay",
                ["window", "replay", "added up"],
            )
        lines = [f"{title}: {self.runs:,} paired runs, seed {self.seed}."]
        summary = self._summary.set_index(["mapping", "measure"])
        for measure in self.measures:
            rows = [[*heads, "bias (95% interval)", "within"]]
            part = self._table[self._table["measure"] == measure]
            rows += [_shown(row)[-len(rows[0]) :] for row in part.to_dict("records")]
            lines += ["", measure, *aligned(rows, indent="  ")]
            for mapping in dict.fromkeys(part["mapping"]):
                order, low, high, _ = summary.loc[mapping, measure]
                if not math.isnan(order):
                    fit = f"{order:.2f} ({low:.2f} to {high:.2f})"
                    lines.append(f"  Order of convergence, {mapping}: {fit}")
        remarks = self.verdict.splitlines()
        for (mapping, reason), steps in self._refused().groupby(["mapping", "reason"], sort=False):
            which = "window" if self.varied == "window" else f"{mapping} at dt"
            remarks.append(f"Not run: {which}={', '.join(f'{x:g}' for x in steps['dt'])}. {reason}")
        remarks += [f"Warning: {message}" for message in self.warnings]
        return [*lines, "", *(textwrap.fill(remark, 96) for remark in remarks)]


def _shown(row: Any) -> list[str]:
    means = [f"{row[name]:.4g}" for name in ("dt", "continuous", "discrete")]
    bias = f"{row['bias']:+.3g} ({row['low']:+.3g} to {row['high']:+.3g})"
    return [row["mapping"], *means, bias, row["within"]]
