"""The households, the disease and the five types of quarantine."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import gillespie_net as gn

from .._report import CLOCKS, Report, Runner, drawing, proportion

TRACED = 0.4
TYPES = {
    0: "0: none",
    1: "1: the case",
    2: "2: household",
    3: "3: tracing",
    4: "4: some households",
}


def households(n: int) -> gn.networks.Recipe:
    return gn.networks.Recipe("households", n=n, size=4, mean_degree=10)


def policy(type: int, stay: float = 3) -> list[gn.Quarantine]:
    when: dict[str, Any] = {"delay": 1, "duration": stay}
    return [
        [],
        [gn.quarantine.isolate(**when)],
        [gn.quarantine.household(**when)],
        [gn.quarantine.trace(probability=TRACED, layer="global", **when)],
        [gn.quarantine.household(probability=TRACED, **when)],
    ][type]


def scenario(
    network: Any,
    *,
    type: int,
    p: float,
    p_global: float,
    clock: str = "steps",
    stay: float = 3,
    initial: int = 1,
) -> gn.Scenario:
    return gn.Scenario(
        network,
        gn.SIR.per_step(p={"household": p, "global": p_global}, steps=3),
        initial=initial,
        clock=gn.Discrete() if clock == "steps" else gn.Continuous(),
        interventions=policy(type, stay),
    )


# The theory reads only the sizes of the households and the mean degree off a network.
_PATTERN = households(400)(0)


def theory(type: int, p: float, p_global: float) -> gn.theory.Households:
    return gn.theory.households(scenario(_PATTERN, type=type, p=p, p_global=p_global))


def describe(report: Report, runner: Runner) -> None:
    report.chapter(
        "The model",
        "People live in households of four, and have on average ten further, global contacts. A "
        "case is infectious for three days. On each day it infects a housemate with chance p and a "
        "global contact with chance p_G. One day after it becomes infectious a policy acts, and "
        "sends people into a quarantine of three days, in which they neither infect nor are "
        "infected.",
        "Type 0 has no quarantine. Type 1 sends the case, and type 2 its whole household. Type 3 "
        "sends the case and traces 40% of its global contacts. Type 4 is type 2, but only 40% of "
        "the cases act.",
        "Ullsten goes in steps of one day. The continuous-time twin keeps all lengths of time, and "
        "turns each daily chance p into the rate −ln(1 − p). One thing changes: in steps, someone "
        "who is infected today cannot transmit before tomorrow, when the quarantine has begun. In "
        "continuous time they can transmit at once. Under types 0 and 1 that only changes when "
        "things happen, so both clocks have the same final sizes there.",
    )
    with report.figure(
        "After his figures 1, 2 and 4 to 6: the network, and a person's states."
    ) as panel:
        few = gn.networks.households(24, size=4, mean_degree=1, rng=runner.seed)
        drawing.groups(panel("Six households, with fewer global edges"), few, "household", "global")
        places = {"susceptible": (0, 1), "infectious": (1.5, 1), "immune": (3, 1)}
        places |= {"susceptible,\nin quarantine": (0, 0), "infected,\nin quarantine": (2.25, 0)}
        s, i, r, waiting, isolated = places
        arrows = [(s, i, ""), (i, r, ""), (i, isolated, "types 1 to 4"), (isolated, r, "")]
        arrows += [(waiting, s, ""), (s, waiting, "types 2 to 4")]
        drawing.diagram(panel("States"), places, arrows)
    within_household(report, runner)


def within_household(report: Report, runner: Runner) -> None:
    report.text(
        "His theory follows households. One case leads to W cases at home, who together infect on "
        "average R* people in other households. An epidemic is possible if R* is above 1."
    )
    home = gn.Network.from_edges([(a, b) for a in range(4) for b in range(a)])
    alone = gn.Scenario(home, gn.SIR.per_step(p=0.3, steps=3))
    runs = runner.grid(
        lambda clock: alone.replace(clock=gn.Discrete() if clock == "steps" else gn.Continuous()),
        runs=runner.size(100_000, quick=5000),
        clock=CLOCKS,
    )
    law, rows = gn.theory.household_outbreak(4, 1 - 0.7**3), []
    for cases in range(1, 5):
        rows.append({"cases": cases, "published": law[cases]})
        for clock in CLOCKS:
            rows[-1] |= report.columns(clock, proportion(runs.of(clock=clock) == cases / 4))
    with report.figure("After his figure 3. A box has the new cases of one generation.") as panel:
        chain_tree(panel("The ways to each W"))
    headers = {"cases": "W", "published": "Equation 16"} | drawing.CLOCK_NAMES
    caption = "The chance of W cases in a household without quarantine, at p = 0.3."
    report.table("within_household", caption, rows, headers, shares=("published", *CLOCKS))


def chain_tree(ax: Axes) -> None:
    """Every chain of generations from one case in a household of four."""
    places: dict[str, tuple[float, float]] = {}
    arrows: list[tuple[str, str, str]] = []
    leaves = []

    def grow(chain: tuple[int, ...]) -> str:
        over = chain[-1] == 0 or sum(chain) == 4
        name = f"{chain[-1]}{f'  (W = {sum(chain)})' * over}#{chain}"
        children = [] if over else [grow((*chain, new)) for new in range(5 - sum(chain))]
        if over:
            leaves.append(name)
        heights = [places[child][1] for child in children] or [-len(leaves)]
        places[name] = (len(chain), float(np.mean(heights)))
        arrows.extend((name, child, "") for child in children)
        return name

    grow((1,))
    drawing.diagram(ax, places, arrows)
