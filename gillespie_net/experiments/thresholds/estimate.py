"""The epidemic threshold from simulation, beside what theory says."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, Self

from ..._support import checks
from ..._support.checks import InputError
from ..._support.lazy import pd
from ..._support.seeds import Rng, as_seed, run_seeds
from ...execution.executors import ExecutorLike
from ...execution.scheduling import Runner
from ...models import SIR, SIS, Model
from ...networks import NetworkLike
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from ...theory import Thresholds, thresholds
from ..base import Findings, Source, aligned, as_list, as_runs, warn
from ..statistics import standard_error
from . import search_scenario
from .scaling import ScalingScan, shape_of
from .scan import Peak, Scan, variability, variability_error
from .strength import Strength

_DEFAULT_RUNS = 20_000
# Under this height, the largest outbreaks are not much larger than the usual ones.
_SHARP_PEAK = 2.0


def estimate_threshold(
    scenario: Scenario | NetworkLike | Callable[..., NetworkLike],
    *,
    model: Model | str | None = None,
    runs: int | None = None,
    values: Iterable[float] | None = None,
    horizon: float | None = None,
    rng: Rng = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
) -> ThresholdEstimate:
    """Find by simulation the `beta` (or `p`) from which outbreaks take off.

    The threshold is taken to be where the sizes of outbreaks from one random case vary most,
    relative to their mean (Shu, Wang, Tang and Do 2015). A size is the nodes ever infected.
    On a lattice or another low-dimensional network, it is where the sizes follow a power law.

    Args:
        scenario: A scenario, or just a network. Its own `beta`, first cases and `t_max` play no
            part. Where `beta` differs by layer or is a schedule, a common factor is varied.
        model: With a network: `"SIR"` (the default), `"SIS"`, both with `gamma=1`, or a model.
        runs: The runs at each value near the peak; by default 20,000. A value at which they
            average over 250 infections gets fewer. Four times the runs halve the interval.
        values: The values to try, at least three, in place of a search.
        horizon: The time at which runs are cut off. A model with reinfection needs one, by
            default 100 times the mean length of an infection.
        rng: None, a seed or a numpy Generator.
        workers: As in `ensemble`.
        executor: As in `ensemble`.
        progress: As in `ensemble`.
    """
    runs, seed = as_runs(_DEFAULT_RUNS if runs is None else runs, least=10, sets=50), as_seed(rng)
    given = _as_scenario(scenario, model)
    searched, notes = search_scenario.from_one_case(given, horizon, int(run_seeds(seed, 1)[0]))
    quick, more = search_scenario.with_doses_drawn(searched, seed)
    strength = Strength(quick)
    chosen = None if values is None else _as_values(values, strength)
    shape = shape_of(Resolved(searched))
    with Runner("threshold", None, workers, executor, progress) as runner:
        scan = (Scan if shape == "tree" else ScalingScan)(strength, seed, runs, runner)
        scan.search() if chosen is None else scan.take(chosen)
    if not scan.values:
        runner.raise_if_interrupted()
    peak = scan.peak()
    if shape == "chain" and not strength.recurs and not math.isnan(peak.value):
        peak = peak._replace(zone_high=strength.most)
        more.append(
            "The network is like a chain, where one gap stops an outbreak for good. The value "
            "rises with the chain's length, and an endless chain has no threshold."
        )
    analytic, remarks = _analytic_thresholds(searched, seed)
    tables = {"scan": _scan_table(scan, strength), "summary": _summary(peak, analytic, strength)}
    notes += (
        more + remarks + scan.short_record_caveats() + _remarks_on(peak, scan, runner.interrupted)
    )
    kept = {
        "parameter": strength.name,
        "peak": peak._asdict(),
        "notes": notes,
        "method": scan.method,
    }
    result = ThresholdEstimate(given, seed, not runner.interrupted, tables, kept)
    if runner.interrupted:
        way_on = f"The table keeps those. The same call with rng={seed} gives them and the rest."
        warn(runner.stopped("The search for the threshold", f"{runner.finished:,} runs", way_on))
    elif math.isnan(peak.value):
        warn(notes[-1])
    return result


class ThresholdEstimate(Findings):
    """A simulated threshold, as `gn.estimate_threshold` returns it.

    Attributes:
        parameter: What was varied: `"beta"`, `"p"`, or a `"factor"` on all layers and times.
        threshold: Its value at the threshold. NaN if no peak was found; `notes` then says why.
        low: The lower end of the 95% interval, which is for the peak on this very network.
        high: The upper end.
        zone: The values between which the transition is blurred. A finite network has no sharp
            threshold, and that of the infinite one is to be sought in this range.
        method: How the threshold was found.
        transmissibility: The chance that a case ever transmits along an edge, at the threshold.
        beta_over_gamma: `beta` times the mean infectious period there; p/q for a per-step model.
            Where `beta` differs by layer or time, it is the largest.
        notes: What to know when reading the result.
    """

    _kind = "threshold"

    def __init__(
        self,
        source: Source,
        seed: int,
        complete: bool,
        tables: dict[str, Any],
        kept: dict[str, Any],
    ) -> None:
        super().__init__(source, seed, complete)
        self._tables, self._kept, peak = tables, kept, Peak(**kept["peak"])
        self.parameter: str = kept["parameter"]
        self.method: str = kept.get("method", Scan.method)
        self.notes: tuple[str, ...] = tuple(kept["notes"])
        self.threshold, self.low, self.high = peak.value, peak.low, peak.high
        self.zone = (peak.zone_low, peak.zone_high)
        simulated = tables["summary"].loc["simulation"]
        self.transmissibility = float(simulated["transmissibility"])
        self.beta_over_gamma = float(simulated["beta_over_gamma"])

    @property
    def table(self) -> pd.DataFrame:
        """A row per value tried, with the mean `final_size` and the `variability` of its `runs`.

        Each has a standard error. `fitted` marks the values that the estimate rests on. On a
        low-dimensional network, `bend` says how far the sizes are from a power law.
        """
        return self._tables["scan"]

    def summary(self) -> pd.DataFrame:
        """The simulated threshold and the analytic ones, each in all three units.

        `low` and `high` are in the unit of `parameter`. `ratio` is to the simulated threshold, in
        that unit too. `bounds` is the quantity that a theory speaks of; the others are converted.
        `left_out` is what a theory ignores of this scenario. Such a theory has no `ratio`.
        """
        return self._tables["summary"].copy()

    def _parts(self) -> dict[str, Any]:
        return {"metadata": self._kept, "tables": self._tables}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        kept = record.metadata
        return cls(record.scenario, record.seed, kept["complete"], record.tables, kept)

    def _findings(self) -> dict[str, Any]:
        named = "parameter threshold low high zone transmissibility beta_over_gamma notes"
        return {name: getattr(self, name) for name in named.split()} | {
            "method": self.method,
            "thresholds": self.summary().to_dict("index"),
            "scan": self.table,
        }

    def _report(self) -> list[str]:
        name = self.parameter
        lines = [f"No threshold for {name} was found, seed {self.seed}."]
        if not math.isnan(self.threshold):
            lines = [
                f"Threshold: {name} = {self.threshold:.4g} (95% interval {self.low:.4g} to "
                f"{self.high:.4g}), seed {self.seed}.",
                f"Method: {self.method}.",
                f"The transition is blurred from {self.zone[0]:.3g} to {self.zone[1]:.3g}.",
            ]
        units = [name, "beta_over_gamma", "transmissibility", "ratio"]
        rows = [["", name, "p/q" if name == "p" else "beta/gamma", *units[2:], "theory is for"]]
        for source, row in self.summary().iterrows():
            numbers = ["-" if math.isnan(row[unit]) else f"{row[unit]:.4g}" for unit in units]
            left_out = f", and leaves out {row['left_out']}" if row.get("left_out") else ""
            rows.append([str(source), *numbers, row["bounds"] + left_out])
        return [*lines, *aligned(rows), *(textwrap.fill(note, 96) for note in self.notes)]


def _as_scenario(given: Any, model: Model | str | None) -> Scenario:
    if isinstance(given, Scenario):
        if model is not None:
            raise InputError("The scenario has its model. Give model= only with a bare network.")
        return given
    if model is None or isinstance(model, str):
        presets = {"SIR": SIR, "SIS": SIS}
        name = checks.one_of("model", (model or "SIR").upper(), presets)
        model = presets[name](beta=1.0, gamma=1.0)
    return Scenario(given, model)


def _analytic_thresholds(searched: Scenario, seed: int) -> tuple[Thresholds | None, list[str]]:

    try:
        return thresholds(searched, partial=True, rng=seed), []
    except InputError as error:
        return None, [f"There are no analytic thresholds. {error}"]


def _as_values(values: Any, strength: Strength) -> list[float]:
    chosen = sorted(
        {checks.number("values", value, positive=True) for value in as_list("values", values)}
    )
    if len(chosen) < 3:
        raise InputError(f"values={values!r} are too few to show a peak. Give three or more.")
    if chosen[-1] > strength.most:
        raise InputError(
            f"values has {chosen[-1]:g}, a chance above 1. Stay up to {strength.most:g}."
        )
    return chosen


def _remarks_on(peak: Peak, scan: Scan, interrupted: bool) -> list[str]:
    if math.isnan(peak.value):
        if interrupted:
            return ["The search was stopped before it had measured the peak."]
        lack = "The variability has no peak"
        if isinstance(scan, ScalingScan):
            lack = "The network is low-dimensional, and outbreak sizes come to no power law"
        return [
            f"{lack} between {scan.values[0]:.3g} and {scan.values[-1]:.3g}. "
            "Either no outbreak can take off here, or more runs or other values are needed."
        ]
    if isinstance(scan, ScalingScan):
        return [
            "The network is low-dimensional, so its size and its border move the estimate by more "
            "than the interval shows. Look for an infinite network's threshold in the blurred zone."
        ]
    if peak.height < _SHARP_PEAK:
        return [
            f"The peak is low ({peak.height:.2g}): the network is too small or too broken up for "
            "a sharp threshold, so take the value as a rough guide."
        ]
    return []


def _scan_table(scan: Scan, strength: Strength) -> pd.DataFrame:
    return pd.DataFrame(
        {
            strength.name: value,
            "transmissibility": strength.transmissibility(value),
            "runs": len(sizes := scan.sizes(value)),
            "final_size": sizes.mean(),
            "final_size_se": standard_error(sizes),
            "variability": variability(sizes),
            "variability_se": variability_error(sizes),
            "fitted": value in scan.fitted,
        }
        | scan.columns(value)
        for value in scan.values
    )


def _summary(peak: Peak, analytic: Thresholds | None, strength: Strength) -> pd.DataFrame:
    def row(value: float, bounds: str = "", left_out: str = "") -> dict[str, Any]:
        return {
            strength.name: value,
            "low": math.nan,
            "high": math.nan,
            "beta_over_gamma": strength.beta_over_gamma(value),
            "transmissibility": strength.transmissibility(value),
            "ratio": math.nan if left_out else value / peak.value,
            "bounds": bounds,
            "left_out": left_out,
        }

    rows = {"simulation": row(peak.value) | {"low": peak.low, "high": peak.high}}
    if analytic is not None:
        for name, bounds in analytic.quantities.items():
            value = strength.for_largest(analytic.beta[name])
            rows[name] = row(value, bounds, ", ".join(analytic.left_out[name]))
            if not math.isnan(analytic[name]):
                rows[name][bounds.replace("/", "_over_")] = analytic[name]
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("source")
