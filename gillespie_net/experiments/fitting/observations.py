"""What was counted, and when: from a table to cells, and from runs to the same cells."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ...models.laws import Floats
from ...models.model import IMMUNISED, QUARANTINED
from ...models.structure import recurs
from ...results.result import count_columns
from ...scenario import Scenario
from ...tables.cases import ONSETS, Cases, counts_in
from .summaries import Rows

if TYPE_CHECKING:
    import pandas as pd

    from ...engine import Runs

INFECTIONS = "infections"


def is_flow(meaning: str) -> bool:
    """Whether a column counts events since the row before, and not heads."""
    return meaning == INFECTIONS or meaning.startswith("new ")


class Cells(NamedTuple):
    """Counts to take from each run, column by column."""

    meanings: list[str]  # of each column
    column: Rows
    time: Floats
    since: Floats  # the start of the interval, for a flow

    @classmethod
    def at(cls, times: Floats, meanings: list[str], since: float) -> Cells:
        """Each column at each time. A flow's first interval starts at `since`."""
        column, row = np.indices((len(meanings), len(times))).reshape(2, -1)
        return cls(meanings, column, times[row], np.append(since, times)[row])

    @property
    def grid(self) -> Floats:
        """The times at which a run has to be looked at."""
        flows = np.array([is_flow(meaning) for meaning in self.meanings])[self.column]
        return np.union1d(self.time, self.since[flows & (self.since > 0)])

    def joined(self, other: Cells) -> Cells:
        other = other._replace(column=other.column + len(self.meanings))
        arrays = [np.append(x, y) for x, y in zip(self[1:], other[1:], strict=True)]
        return Cells(self.meanings + other.meanings, *arrays)

    def read(self, scenario: Scenario, runs: Runs) -> Any:
        """[run, cell], from runs that were looked at on the grid."""
        assert runs.counts is not None
        grid, heads = self.grid, count_columns(scenario)
        flows = [f"new {name}" for name in (*scenario.model.compartments, IMMUNISED)] + [INFECTIONS]
        found = np.zeros((len(runs.counts), len(self.time)), np.int64)
        for column, meaning in enumerate(self.meanings):
            own = np.flatnonzero(self.column == column)
            now, before = (np.searchsorted(grid, times[own]) for times in (self.time, self.since))
            for part in meaning.split(" + "):
                if part in heads:
                    found[:, own] += runs.counts[:, now, heads.index(part)]
                elif runs.entries is not None:
                    so_far = runs.entries[:, :, flows.index(part)]
                    found[:, own] += so_far[:, now] - so_far[:, before] * (self.since[own] > 0)
        return found


class Data(NamedTuple):
    """Counts that are ready to be fitted."""

    table: pd.DataFrame
    meanings: dict[str, str]
    totals: list[str]  # the flows that were running totals, and so go back over empty cells
    notes: list[str]  # on what may have been misread

    @property
    def cells(self) -> Cells:
        column, row = np.nonzero(self.table.notna().to_numpy().T)
        times = np.append(0.0, self.table.index.to_numpy(float))
        last_known = np.where(np.diff(column, prepend=-1), 0, np.roll(row, 1) + 1)
        before = np.where(self.table.columns.isin(self.totals)[column], last_known, row)
        return Cells([self.meanings[x] for x in self.table], column, times[row + 1], times[before])

    @property
    def counts(self) -> Floats:
        values = self.table.to_numpy(float).T
        return values[~np.isnan(values)]


def meaning_of(scenario: Scenario, text: Any) -> str | None:
    """The usual spelling of a count, such as "new I" or "I + J". None if there is no such count."""
    heads = count_columns(scenario)
    known = [*heads, *(f"new {name}" for name in heads if name != QUARANTINED), INFECTIONS]
    if text in known or not isinstance(text, str):
        return text if isinstance(text, str) else None
    parts = []
    for part in re.sub(r"(?i)\bnew[ _.]+", "new ", text).split("+"):
        alike = [name for name in known if name.casefold() == part.strip().casefold()]
        parts += [part.strip()] if part.strip() in known else alike if len(alike) == 1 else [""]
    return " + ".join(parts) if all(parts) and len(set(map(is_flow, parts))) == 1 else None


def as_meaning(scenario: Scenario, text: Any) -> str:
    if (meaning := meaning_of(scenario, text)) is None:
        raise InputError(f"{checks.brief(text)} cannot be counted. {_choices(scenario)}")
    return meaning


def as_data(
    scenario: Scenario,
    source: Cases,
    observe: Mapping[str, str | None] | None,
    cumulative: bool | str | Iterable[str] | None,
    reading: dict[str, Any],
) -> Data:
    """Read the counts, say what each column means, and make flows of running totals."""
    if not isinstance(observe, Mapping | None):
        raise InputError(f"observe={observe!r} cannot be used. Give a dict, as {{'in_bed': 'I'}}.")
    given = {_key(name): x and as_meaning(scenario, x) for name, x in (observe or {}).items()}
    onset, seen = f"new {next(iter(scenario.model.infectious))}", []

    def meaning(name: str) -> str | None:
        seen.append(name)
        return given.get(_key(name), onset if name == ONSETS else meaning_of(scenario, name))

    table, others = counts_in(source, reading, lambda name: bool(meaning(name)))
    for name in observe or ():
        if _key(name) not in map(_key, [*seen, *table]):
            raise checks.unknown("column", name, list(dict.fromkeys([*others, *table])))
    table = table.dropna(axis="columns", how="all")
    if table.empty:
        raise InputError(
            f"No column has counts that the model knows. Say what one means, as in "
            f"observe={{{(others or ['cases'])[0]!r}: {onset!r}}}. {_choices(scenario)}"
        )
    meanings = {name: str(meaning(name)) for name in table}
    for name, column in table.items():
        for time, count in column[column % 1 > 0].items():
            raise InputError(
                f"{name!r} is {count:g} at time {time:g}. Give whole numbers of people, "
                "not shares or averages."
            )
    left_out = ", ".join(repr(name) for name in others if _key(name) not in given)
    notes = [f"Not fitted: {left_out}. observe= says what a column means."] * bool(
        left_out and not given
    )
    flows = [name for name in table if is_flow(meanings[name])]
    table, totals = table.copy(), _totals(cumulative, flows)
    for name in flows:
        notes += _as_flow(table, name, name in totals, suspect=cumulative is None)
    table = table.dropna(axis="columns", how="all")
    if table.empty or not table.dropna(how="all").index.max():
        raise InputError("The data have no count after time 0, so there is nothing to fit.")
    return Data(table, {name: meanings[name] for name in table}, totals, notes)


def check_against(
    data: Data, scenario: Scenario, n: int, noise: str | None, *, is_fixed: bool
) -> None:
    """Refuse counts that a population of `n` cannot give; of at most `n`, unless it `is_fixed`."""
    table, last = data.table, data.cells.time.max()
    if last > scenario.t_max:
        raise InputError(
            f"The data go on to time {last:g}, and the scenario ends at t_max={scenario.t_max:g}. "
            "Give a later t_max, or none."
        )
    most = {"poisson": n + 6 * math.sqrt(n), "negative_binomial": 4 * n}.get(noise or "", n)
    heads = {x: name for name, x in data.meanings.items() if x in scenario.model.compartments}
    for name, meaning in data.meanings.items():
        cases = table[name].sum() if is_flow(meaning) else table[name].max()
        can_return = recurs(scenario.model) or len(scenario.model.infections) > 1 or "+" in meaning
        if cases > most and not (is_flow(meaning) and can_return):
            hint = ", or give cumulative=True for running totals" * is_flow(meaning)
            raise InputError(
                f"{name!r} counts {cases:,.0f} cases, and the population has only {n:,} people. "
                f"Give a larger network{hint}."
            )
    rows = table[list(heads.values())]
    is_whole = rows.notna().sum(axis=1) == len(set(count_columns(scenario)) - {QUARANTINED})
    total = rows.sum(axis=1)
    for time in (
        total.index[(total > n) | (is_whole & (total < n) & is_fixed)] if noise is None else ()
    ):
        raise InputError(
            f"At time {time:g}, {' + '.join(rows)} is {total[time]:,.0f}, and the population has "
            f"{n:,} people. Give a network of that size, or noise= if the counts are not exact."
        )


def _key(name: Any) -> str:
    """A column's name, but for the case of a long one and the marks between its words."""
    return re.sub(r"[\s_.]+", " ", str(name)).strip().casefold() if len(str(name)) > 1 else name


def _choices(scenario: Scenario) -> str:
    return (
        f"A count is one of {', '.join(map(repr, count_columns(scenario)))}, such a name after "
        f"'new ', or {INFECTIONS!r}."
    )


def _totals(cumulative: Any, flows: list[str]) -> list[str]:
    if cumulative is None or not isinstance(cumulative, Iterable):
        if cumulative is not None and checks.flag("cumulative", cumulative) and not flows:
            raise InputError(
                "cumulative=True is for running totals of new cases, and the data have only head "
                "counts. Say what is added up, as in observe={'cases': 'new I'}."
            )
        return flows if cumulative else []
    named = {_key(name): name for name in flows}
    return [
        named.get(_key(name)) or checks.one_of("column of new cases", name, flows)
        for name in ([cumulative] if isinstance(cumulative, str) else cumulative)
    ]


def _as_flow(table: pd.DataFrame, name: str, is_total: bool, *, suspect: bool) -> list[str]:
    """Make the column count what is new since the row before. Returns what is doubtful in it."""
    known, notes = table[name].dropna(), []
    steps, first_step = known.diff(), min(np.diff(table.index[:2]), default=np.inf)
    if is_total:
        for time in steps.index[steps < 0]:
            raise InputError(f"{name!r} falls at time {time:g}, so it is no running total.")
        table[name] = steps.fillna(known.iloc[0])
    elif suspect and len(known) >= 4 and (steps.iloc[1:] >= 0).all() and (steps > 0).sum() >= 2:
        notes.append(
            f"{name!r} never falls, so it may be cumulative. It was taken as new cases. "
            "Give cumulative=True if it is a running total, or cumulative=False if not."
        )
    if table.index[0] == 0:
        if table[name].iloc[0] > 0:
            notes.append(
                f"{name!r} is {table[name].iloc[0]:g} at time 0. Those are first cases, which "
                "initial= sets, so that cell was not fitted."
            )
        table.loc[0.0, name] = np.nan
    elif not is_total and known.index[0] == table.index[0] > 1.5 * first_step:
        notes.append(
            f"The first count of {name!r} was taken as all since time 0. If it covers less, "
            "put an empty row before it, at the time when counting began."
        )
    return notes
