"""What a comparison comes to, in words."""

from __future__ import annotations

import math
from typing import Any

from ..._support.lazy import pd
from ...clocks import Discrete, first_tick
from ...models import Fixed
from ...scenario.resolved import Resolved
from .bias import FEWEST_RUNS
from .pairs import Treatment


def name_of(mapping: str) -> str:
    """What the column `dt` holds in the rows of this mapping."""
    return "window" if mapping == "window" else "dt"


def largest_step(table: pd.DataFrame) -> float | None:
    """The largest step at which all these rows are within the tolerance, below any that is not."""
    largest = None
    for dt, rows in table.groupby("dt"):
        if (rows["within"] == "no").any():
            break
        if (rows["within"] == "yes").all():
            largest = float(dt)
    return largest


def verdict(mapping: str, table: pd.DataFrame, measures: tuple[str, ...], tolerance: float) -> str:
    """A paragraph on one mapping, from its rows of the table."""
    rows = table[table["measure"].isin(measures)]
    what, name = " and ".join(measures), name_of(mapping)
    lead, kind, exact = f"With the {mapping} mapping", "step", "continuous time"
    if name == "window":
        lead, kind, exact = "When contacts are added up", "window", "their replay"
    band, best = f"within {100 * tolerance:.3g}% of {exact}", largest_step(rows)
    if best is None:
        sentences = [f"{lead}, no {kind} tried is shown to keep {what} {band}."]
    else:
        sentences = [f"{lead}, {name}={best:g} keeps {what} {band}."]
    beyond = rows[rows["dt"] > (best or 0)]
    failed = beyond[beyond["within"] == "no"]
    first_failure = failed["dt"].min() if len(failed) else math.inf
    if len(open_rows := beyond[(beyond["within"] == "unclear") & (beyond["dt"] < first_failure)]):
        sentences.append(_too_few(open_rows, tolerance, name))
    if len(failed):
        worst = failed[failed["dt"] == first_failure].to_dict("records")
        sentences.append(f"At {name}={first_failure:g}, {' and '.join(map(_off, worst))}.")
    others = table[(table["dt"] == best) & (table["within"] == "no")].to_dict("records")
    if others:
        sentences.append(f"Even at {name}={best:g}, {' and '.join(map(_off, others))}.")
    return " ".join(sentences)


def warnings_from_runs(table: pd.DataFrame, summary: pd.DataFrame, period: float) -> list[str]:
    """Where a step changes the kind of outcome, and where the bias will not go away."""
    found = []
    for mapping, rows in table[table["measure"] == "final_size"].groupby("mapping", sort=False):
        wrong = rows[rows["within"] == "no"]
        apart = wrong[(wrong["relative_high"] < -0.5) | (wrong["relative_low"] > 1)]
        if len(apart):
            row = apart.loc[apart["dt"].idxmin()]
            coarse, exact = f"{row['discrete']:.1%} are infected", f"{row['continuous']:.1%}"
            found.append(
                f"The networks tell different stories: {coarse} at window={row['dt']:g}, and "
                f"{exact} when the contacts are replayed."
                if mapping == "window"
                else f"The clocks tell different stories: {coarse} at dt={row['dt']:g} "
                f"({mapping}), and {exact} in continuous time."
            )
        fit = summary[(summary["mapping"] == mapping) & (summary["measure"] == "final_size")]
        smallest = rows["dt"].min()
        stuck = fit["order_high"].iloc[0] < 0.25 and smallest in wrong["dt"].to_numpy()
        if stuck and mapping != "window" and not smallest > period / 10:
            found.append(
                f"The bias of final_size ({mapping}) hardly falls down to dt={smallest:g}. "
                "The clocks may have no common limit here; try smaller steps."
            )
    return found


def warnings_from_rules(resolved: Resolved, treatments: list[Treatment]) -> list[str]:
    """What can be said before any run."""
    found, clocks = [], [clock for clock in treatments if isinstance(clock, Discrete)]
    if any(clock.rule == "node" for clock in clocks):
        found.append(
            "The clocks have no common limit: rule='node' gives a node one chance however many "
            "neighbours are infectious, so its bias stays as dt goes to 0."
        )
    for dt in sorted({clock.dt for clock in clocks}, reverse=True):
        clock = Discrete(dt)
        for name, length in _fixed_lengths(resolved):
            rounded = first_tick(clock, length) * dt
            if rounded > length * 1.05:
                found.append(
                    f"dt={dt:g} rounds {name} of {length:g} up to {rounded:g}. The bias jumps with "
                    "such rounding; steps that divide the fixed times avoid it."
                )
                break
    return found


def _fixed_lengths(resolved: Resolved) -> list[tuple[str, float]]:
    model = resolved.model
    waits = [(f"the time in {step.old}", step.after) for step in model.progressions]
    waits.append(("the transmission delay", model.transmission_delay))
    lengths = [(name, law.t) for name, law in waits if isinstance(law, Fixed)]
    for policy in resolved.quarantines:
        timed = ["duration", "interval" if policy.when == "rounds" else "delay"]
        lengths += [(f"the quarantine's {name}", getattr(policy, name)) for name in timed]
    return [(name, t) for name, t in lengths if isinstance(t, float) and 0 < t < math.inf]


def _off(row: Any) -> str:
    if not math.isfinite(row["relative"]):
        return f"{row['measure']} is {row['discrete']:.3g} in place of 0"
    low, high = sorted(100 * abs(row[end]) for end in ("relative_low", "relative_high"))
    side = "high" if row["bias"] > 0 else "low"
    return f"{row['measure']} is {abs(row['relative']):.1%} too {side} ({low:.1f} to {high:.1f}%)"


def _too_few(rows: pd.DataFrame, tolerance: float, name: str) -> str:
    """Says that the runs are too few, and how many would settle the smallest of these steps."""
    dt = rows["dt"].min()
    steps = ", ".join(f"{step:g}" for step in sorted(set(rows["dt"])))
    sentence, needed = f"The runs are too few to tell at {name}={steps}", float(FEWEST_RUNS)
    advice = ""
    if rows["unseen"].any():
        advice = (
            " Large outbreaks are possible here, and too few came up. Use more runs, or start "
            "from more first cases."
        )
    for row in rows[rows["dt"] == dt].to_dict("records"):
        half = (row["relative_high"] - row["relative_low"]) / 2
        room = abs(tolerance - abs(row["relative"]))
        if not math.isfinite(half) or room == 0:
            return f"{sentence}.{advice}"
        # The allowance for unseen outbreaks falls as 1 / runs, and a standard error as its root.
        needed = max(needed, 2 * row["runs"] * max(half / room, 1) ** (1 if row["unseen"] else 2))
    scale = 10 ** math.floor(math.log10(needed))
    about = math.ceil(needed / scale) * scale
    return f"{sentence}; about {about:,} may settle {name}={dt:g}.{advice}"
