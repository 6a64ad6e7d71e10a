"""The eight workloads. Each gives its result too, to show that the work is equal."""

import functools
import math
import os
from collections.abc import Callable
from pathlib import Path

import gillespie_net as gn

from . import peers
from .timing import Row, least_times, search, seconds, target

SIR = gn.SIR(beta=0.3, gamma=1)


@functools.lru_cache(maxsize=1)
def hubs(n: int = 100_000) -> gn.Network:
    return gn.networks.barabasi_albert(n, 5, rng=1)


def one_run(scenario: gn.Scenario) -> Callable[[], float]:
    """A task that simulates the scenario with its events recorded, warmed up."""
    gn.simulate(scenario, rng=1, progress=False)
    return lambda: gn.simulate(scenario, rng=1, progress=False).final_size


def w1() -> list[Row]:
    return _sir("W1 SIR", hubs(), repeats=3)


def w2() -> list[Row]:
    return _sir("W2 SIR, a million nodes", hubs(1_000_000), repeats=1)


def w3() -> list[Row]:
    scenario = gn.Scenario(hubs(), gn.SIS(beta=0.3, gamma=1), initial=0.01, t_max=10)
    at_end = gn.simulate(scenario, rng=1).counts([10])["I"].iloc[0] / hubs().n_nodes
    eon = peers.eon_sis(hubs(), 0.3, 1, 10)
    return [_beside("W3 SIS, share infectious at the end", scenario, "EoN", eon, 200, 2, at_end)]


def w4() -> list[Row]:
    scenario = gn.Scenario(hubs(), gn.SIR.per_step(p=0.1, q=0.3), initial=10)
    cascade = scenario.replace(model=gn.SIR.per_step(p=0.25, q=1))
    cynetdiff = peers.cynetdiff_cascade(hubs(), 0.25)
    return [
        _beside_search("W4 per-step SIR", scenario),
        _beside("W4b per-step SIR, q = 1", cascade, "cynetdiff", cynetdiff, 2, 15),
    ]


def w5() -> list[Row]:
    delay, period = gn.Gamma(shape=3, mean=2), gn.Gamma(shape=5, mean=2)
    model = gn.SIR(transmission_delay=delay, infectious_period=period)
    eon = peers.eon_gamma_laws(hubs(), delay, period)
    return [
        _beside("W5 SIR, gamma laws", gn.Scenario(hubs(), model, initial=10), "EoN", eon, 50, 3)
    ]


def w6() -> list[Row]:
    town = gn.networks.households(100_000, size=4, mean_degree=10, rng=1)
    model = gn.SIR.per_step(p={"household": 0.4, "global": 0.2}, steps=3)
    policy = gn.quarantine.household(delay=1, duration=3)
    return [
        _with_and_without(
            f"W6 household quarantine, {name}",
            gn.Scenario(town, model, initial=20, clock=clock, interventions=[policy]),
            runs=3,
        )
        for name, clock in (("per step", gn.Discrete()), ("continuous", gn.Continuous()))
    ]


def w7() -> list[Row]:
    path = Path(os.environ.get("GILLESPIE_NET_DATA", "")) / "networks" / "cond-mat-2003.gml.gz"
    if not path.exists():
        return [
            ("W7 rings", "not run: $GILLESPIE_NET_DATA/networks has no cond-mat-2003.gml.gz", "")
        ]
    scenario = gn.Scenario(
        gn.read_network(path),
        gn.SIR.per_step(p=0.7, q=0.3),
        initial=[11067],
        interventions=[gn.quarantine.ring(duration=10, case_probability=0.5)],
    )
    return [_with_and_without("W7 rings on cond-mat-2003, per step", scenario, runs=200)]


def w8() -> list[Row]:
    model = gn.SIR(beta=0.01, gamma=1)
    large, small = (gn.Scenario(hubs(n), model) for n in (1_000_000, 10_000))
    cases = [_mean_size(s, 10_000) * s.network.n_nodes for s in (large, small)]
    one, other = least_times(*(_task(s, 10_000) for s in (large, small)), repeats=7)
    return [
        (
            "W8 10,000 small outbreaks, a million nodes against 10,000",
            f"{one / other:.1f} × ({seconds(one)} against {seconds(other)}); "
            f"{cases[0]:.2f} and {cases[1]:.2f} cases each",
            target("within 3 ×", one <= 3 * other),
        )
    ]


def _sir(name: str, network: gn.Network, repeats: int) -> list[Row]:
    scenario = gn.Scenario(network, SIR, initial=10)
    floor = _beside_search(name, scenario)
    return [_beside(name, scenario, "EoN", peers.eon_sir(network, 0.3, 1), 100, repeats), floor]


def _beside(
    name: str,
    scenario: gn.Scenario,
    peer: str,
    task: peers.Task,
    wanted: int,
    repeats: int,
    result: float | None = None,
) -> Row:
    run, sizes = one_run(scenario), []
    ours = theirs = math.inf
    for _ in range(repeats):
        before = least_times(run, repeats=5)
        theirs = min(theirs, *least_times(lambda: sizes.append(task()), repeats=1))
        ours = min(ours, *before, *least_times(run, repeats=5))
    return (
        name,
        f"{theirs / ours:.3g} × as fast as {peer} ({seconds(ours)} against {seconds(theirs)}); "
        f"{result or run():.1%} and {sizes[-1]:.1%}",
        target(f"{wanted} ×", theirs >= wanted * ours),
    )


def _beside_search(name: str, scenario: gn.Scenario) -> Row:
    run = one_run(scenario)
    ours, floor = least_times(run, search(scenario.network), repeats=10)
    return (
        name,
        f"{ours / floor:.1f} searches ({seconds(ours)} against {seconds(floor)}); {run():.1%}",
        target("within 6", ours <= 6 * floor),
    )


def _with_and_without(name: str, scenario: gn.Scenario, runs: int) -> Row:
    plain = scenario.replace(interventions=[])
    sizes = _mean_size(scenario, runs), _mean_size(plain, runs)
    one, other = least_times(_task(scenario, runs), _task(plain, runs), repeats=2)
    return (
        name,
        f"{one / other:.2f} × no quarantine "
        f"({seconds(one / runs)} against {seconds(other / runs)}); "
        f"{sizes[0]:.1%} and {sizes[1]:.1%}",
        target("within 3 ×", one <= 3 * other),
    )


def _task(scenario: gn.Scenario, runs: int) -> Callable[[], float]:
    return functools.partial(_mean_size, scenario, runs)


def _mean_size(scenario: gn.Scenario, runs: int) -> float:
    many = gn.ensemble(scenario, runs=runs, rng=1, workers=1, progress=False)
    return many.table["final_size"].mean()
