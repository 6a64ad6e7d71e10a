"""`gn.validate`, and its result."""

from __future__ import annotations

import contextlib
import functools
import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ..._support.seeds import Rng, as_seed, run_seeds
from ...execution.executors import ExecutorLike
from ...models.structure import recurs
from ...scenario import Scenario
from ...scenario.resolved import Resolved, as_scenario
from ..base import ExperimentWarning, Findings, aligned, as_list, as_runs, warn
from ..ensembles import Ensemble, ensemble
from .causes import Diagnosis

if TYPE_CHECKING:
    import pandas as pd

    from ...theory import Solution

SIMULATION = "simulation"
THEORIES = (
    "message_passing",
    "households",
    "edge_based",
    "pairwise",
    "well_mixed",
    "individual",
    "degree_block",
)
_BAND = {"low": 0.05, "lower": 0.25, "median": 0.5, "upper": 0.75, "high": 0.95}
_NAMES = {"final_size": "final size", "peak": "peak", "prevalence": "prevalence at t_max"}


def validate(
    scenario: Scenario,
    *,
    runs: int = 1000,
    rng: Rng = None,
    theories: str | Iterable[str] | None = None,
    tolerance: float = 0.05,
    major: float | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
) -> Validation:
    """Simulate a scenario, and say which theory can be trusted on it and by how much others miss.

    A theory knows no extinction by chance, so from few first cases it is compared with the major
    outbreaks. It is judged by the final size or, if the disease recurs, by the share that is
    infectious at `t_max`.

    Args:
        scenario: What to simulate.
        runs: How many times.
        rng: None, a seed or a numpy Generator.
        theories: Names of functions in `gn.theory`. By default all that solve a scenario.
        tolerance: The relative error up to which a theory is trusted.
        major: The final size from which an outbreak is major. See `Ensemble.major_cutoff`.
        workers: As in `gn.ensemble`, like `executor` and `progress`.
    """
    import pandas as pd

    scenario, runs, seed = as_scenario(scenario), as_runs(runs, least=2), as_seed(rng)
    tolerance = checks.number("tolerance", tolerance, positive=True)
    names = THEORIES if theories is None else as_list("theories", theories)
    names = [checks.one_of("theory", name, THEORIES) for name in names]
    solutions, refused = _solve(scenario, names, seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The ensemble", ExperimentWarning)
        how: dict[str, Any] = {"workers": workers, "executor": executor, "progress": progress}
        found = ensemble(scenario, runs=runs, rng=seed, major=major, **how)
    if not found.complete:
        warn(f"The validation was stopped after {len(found):,} of {runs:,} runs, and uses those.")
        found = found.using(progress=progress)

    diagnosis = Diagnosis(Resolved(scenario, int(run_seeds(seed, 1)[0])))
    major_share, simulated = (
        float(found.is_major.mean()),
        functools.cache(functools.partial(_simulated, found)),
    )
    judged, notes = "prevalence" if recurs(scenario.model) else "final_size", list[str]()
    rows: dict[str, dict[str, Any]] = {}
    for name, solution in solutions.items():
        kind = diagnosis.outbreaks(name, solution.final_size >= found.major_cutoff, major_share)
        row = _row(_predicted(solution, found.n_nodes, notes), simulated(kind)[0], kind)
        row["within"] = _verdict(row[f"{judged}_error"], *simulated(kind)[0][judged], tolerance)
        misses = row["within"] != "yes" and abs(row[f"{judged}_error"]) > 2 * row[f"{judged}_se"]
        causes = diagnosis.causes(name, major_share) if misses else []
        rows[name] = row | {"likely_cause": "; ".join(causes)}
    kinds = [row["outbreaks"] for row in rows.values()]
    kind = kinds[0] if kinds else diagnosis.outbreaks(SIMULATION, True, major_share)
    measures, band = simulated(kind)
    own = _row({name: mean for name, (mean, _) in measures.items()}, measures, kind)
    table = pd.DataFrame({SIMULATION: own | {"within": "", "likely_cause": ""}} | rows).T
    if rows.get("pairwise", {}).get("likely_cause") and diagnosis.clustering:
        notes.append(_with_clustering(scenario, seed, found.n_nodes, judged))

    tables = {"table": table.infer_objects().rename_axis("source"), "band": band}
    tables |= {
        "curves": _curves(solutions, band.index, found.n_nodes),
        "risk": _risks(solutions, found, kind),
    }
    about = {"runs": len(found), "major_share": major_share, "judged": judged, "notes": notes}
    about |= {"tolerance": tolerance, "refused": refused, "complete": found.complete}
    return Validation(scenario, seed, about, tables)


def _solve(
    scenario: Scenario, names: list[str], seed: int
) -> tuple[dict[str, Solution], dict[str, str]]:
    """The theories that take the scenario, and the reasons of those that do not."""
    from ... import theory

    solutions, refused = {}, {}
    for name in names:
        try:
            solution = getattr(theory, name)(scenario, rng=seed)
            if math.isfinite(solution.final_size):
                solutions[name] = solution
        except InputError as error:
            refused[name] = str(error)
    return solutions, refused


def _infectious(solution: Solution, times: Any, n_nodes: float) -> pd.Series:
    return solution.counts(times)[list(solution.scenario.model.infectious)].sum(axis=1) / n_nodes


def _predicted(solution: Solution, n_nodes: float, notes: list[str]) -> dict[str, float]:
    scenario, values = solution.scenario, {"final_size": solution.final_size}
    try:
        values["peak"] = solution.peak
        if recurs(scenario.model):
            values["prevalence"] = _infectious(solution, [scenario.t_max], n_nodes).item()
    except InputError as error:
        notes.append(f"The {solution.name} theory has no curves here. {error}")
    return values


def _simulated(found: Ensemble, kind: str) -> tuple[dict[str, tuple[float, float]], pd.DataFrame]:
    """Each measure's mean and standard error over these outbreaks, and the infectious share."""
    import pandas as pd

    model, table = found.scenario.model, found.table
    table = table[found.is_major] if kind == "major" else table
    times, counts = found._counts(None, kind, None)
    shares = (
        counts[:, :, np.isin(found._columns, list(model.infectious))].sum(axis=2) / found.n_nodes
    )
    # A theory of the mean over all runs has the peak of that mean, not the mean of their peaks.
    peaks = table["peak"] if kind == "major" else shares[:, shares.mean(axis=0).argmax()]
    values = {"final_size": table["final_size"], "peak": peaks}
    if recurs(model):
        values["prevalence"] = shares[:, -1]
    columns = dict(zip(_BAND, np.quantile(shares, list(_BAND.values()), axis=0), strict=True))
    band = pd.DataFrame({"mean": shares.mean(axis=0)} | columns, pd.Index(times, name="time"))
    return {name: (x.mean(), pd.Series(x).sem()) for name, x in values.items()}, band


def _row(values: Mapping[str, float], simulated: Mapping[str, Any], kind: str) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, (mean, se) in simulated.items():
        value = values.get(name, math.nan)
        row |= {name: value, f"{name}_error": value - mean, f"{name}_se": se}
    return row | {"outbreaks": kind}


def _verdict(error: float, mean: float, se: float, tolerance: float) -> str:
    # Less than this share of all nodes makes no difference, even if the simulation has none.
    allowed = max(tolerance * mean, 1e-6)
    if abs(error) + 2 * se <= allowed:
        return "yes"
    return "no" if abs(error) - 2 * se > allowed else "unclear"


def _with_clustering(scenario: Scenario, seed: int, n_nodes: float, judged: str) -> str:
    from ... import theory

    try:
        value = _predicted(theory.pairwise(scenario, True, rng=seed), n_nodes, [])[judged]
    except InputError as error:
        return f"pairwise(clustering=True) failed. {error}"
    return f"With clustering=True, pairwise gives a {_NAMES[judged]} of {value:.4g}."


def _curves(solutions: Mapping[str, Solution], times: pd.Index, n_nodes: float) -> pd.DataFrame:
    import pandas as pd

    curves = pd.DataFrame(index=times)
    for name, solution in solutions.items():
        with contextlib.suppress(InputError):  # a note has said so
            curves[name] = _infectious(solution, times, n_nodes).to_numpy()
    return curves


def _risks(solutions: Mapping[str, Solution], found: Ensemble, kind: str) -> pd.DataFrame:
    import pandas as pd

    by_node = {name: x.risk.to_numpy() for name, x in solutions.items() if hasattr(x, "risk")}
    if not by_node or callable(found.scenario.network):
        return pd.DataFrame({SIMULATION: np.empty(0)})
    return found.risk(outbreaks=kind)["risk"].to_frame(SIMULATION).assign(**by_node)


class Validation(Findings):
    """Theories beside a simulation, as `gn.validate` returns them.

    Attributes:
        runs: The number of finished runs.
        tolerance: The relative error up to which a theory is trusted.
        judged: The measure that `within` is about: `"final_size"` or `"prevalence"`.
        refused: For each theory that does not take the scenario, its error message.
        notes: What else there is to know.
        band: The simulated share of infectious nodes by time: its `mean` and `median`, the
            quartiles `lower` and `upper`, and `low` and `high`, which hold 90% of the runs.
        curves: The same share by each theory.
        risk: A row per node: its chance to be infected in the simulation, and by each theory that
            has one. It is empty if none has, or if each run has a network of its own.
    """

    _kind = "validation"

    def __init__(self, source: Any, seed: int, about: dict[str, Any], tables: Mapping[str, Any]):
        super().__init__(source, seed, about["complete"])
        self._about, self._tables = about, dict(tables)
        self.runs: int = about["runs"]
        self.tolerance: float = about["tolerance"]
        self.judged: str = about["judged"]
        self.refused: dict[str, str] = dict(about["refused"])
        self.notes: list[str] = list(about["notes"])
        self.band, self.curves, self.risk = tables["band"], tables["curves"], tables["risk"]

    @property
    def table(self) -> pd.DataFrame:
        """A row for `"simulation"`, and for each theory by its function's name.

        `final_size` and `peak` are shares of all nodes. `final_size_error` and `peak_error` are
        the theory less the simulation, whose standard errors are `final_size_se` and `peak_se`.
        A disease that recurs has the same for its `prevalence` at `t_max`. `outbreaks` says
        whether the `"major"` or `"all"` runs are compared. `within` is `"yes"` or `"no"` if the
        error is inside or outside the tolerance by two standard errors, and else `"unclear"`.
        `likely_cause` says why a theory that is not within it misses by more than chance.
        """
        return self._tables["table"]

    @property
    def trusted(self) -> list[str]:
        """The theories that are within the tolerance, the closest first."""
        within = self.table[self.table["within"] == "yes"]
        return within[f"{self.judged}_error"].abs().sort_values(kind="stable").index.tolist()

    def _parts(self) -> dict[str, Any]:
        return {"metadata": self._about, "tables": self._tables}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        return cls(record.scenario, record.seed, record.metadata, record.tables)

    def _findings(self) -> dict[str, Any]:
        return self._about | {"trusted": self.trusted, "table": self.table.to_dict("index")}

    def _report(self) -> list[str]:
        table = self.table
        measures = [name for name in _NAMES if name in table]
        rows = [["", *(x for name in measures for x in (_NAMES[name], "error")), "runs", "within"]]
        for source, row in table.iterrows():
            cells = (x for name in measures for x in _cells(row, name, source == SIMULATION))
            rows.append([str(source), *cells, row["outbreaks"], row["within"]])
        causes, reasons = defaultdict(list), defaultdict(list)
        for source, cause in table["likely_cause"][table["likely_cause"] != ""].items():
            causes[cause].append(str(source))
        for name, message in self.refused.items():
            reason = message.removeprefix(f"gn.theory.{name} does not take ").split(". ")[0]
            reasons[reason].append(name)
        return [
            self._answer(),
            f"{self.runs:,} runs, seed {self.seed}. "
            f"{self._about['major_share']:.0%} were major outbreaks.",
            *aligned(rows),
            *(f"Likely cause for {', '.join(names)}: {cause}." for cause, names in causes.items()),
            *self.notes,
            *(f"Refused by {', '.join(names)}: {reason}." for reason, names in reasons.items()),
        ]

    def _answer(self) -> str:
        theories = self.table.drop(SIMULATION)
        what = f"within {100 * self.tolerance:.3g}% of the simulated {_NAMES[self.judged]}"
        if theories.empty:
            return "No theory takes this scenario."
        if self.trusted:
            rows = theories.loc[self.trusted]
            error, se = rows["peak_error"], rows["peak_se"]
            off = rows.index[error.abs() - 2 * se > self.tolerance * (rows["peak"] - error)]
            caveat = f" The peak is further off for {', '.join(off)}." if len(off) else ""
            return f"Trust {', '.join(self.trusted)}: {what}.{caveat}"
        closest = theories[f"{self.judged}_error"].abs().fillna(math.inf).idxmin()
        if (theories["within"] == "unclear").any():
            return f"No theory is clearly {what}. {closest} is closest; more runs may settle it."
        return f"No theory is {what}. {closest} is closest."


def _cells(row: pd.Series, name: str, is_simulation: bool) -> tuple[str, str]:
    """A measure and its relative error, or for the simulation its standard error."""
    value, error, se = row[name], row[f"{name}_error"], row[f"{name}_se"]
    if math.isnan(value):
        return "-", "-"
    if is_simulation:
        return f"{value:.4g}", "-" if math.isnan(se) else f"± {se:.2g}"
    return (
        f"{value:.4g}",
        f"{error / (value - error):+.1%}" if value - error > 1e-12 else f"{error:+.2g}",
    )
