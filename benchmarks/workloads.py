"""The workloads. Each gives its result too, to show that the work is equal."""

import functools
import math
import os
import timeit
from collections.abc import Callable
from pathlib import Path

import gillespie_net as gn

from . import baselines, peers
from .timing import Row, least_times, seconds, target

Task = Callable[[], object]

_DATA = Path(os.environ.get("GILLESPIE_NET_DATA", ""))
SIR = gn.SIR(beta=0.3, gamma=1)


@functools.lru_cache(maxsize=1)
def hubs(n: int = 100_000) -> gn.Network:
    return gn.networks.barabasi_albert(n, 5, rng=1)


def one_run(scenario: gn.Scenario) -> Callable[[], float]:
    """A task that simulates the scenario with its events recorded, warmed up."""
    gn.simulate(scenario, rng=1, progress=False)
    return lambda: gn.simulate(scenario, rng=1, progress=False).final_size


def w1() -> list[Row]:
    return _sir("W1 SIR", hubs(), 3, repeats=2)


def w2() -> list[Row]:
    return _sir("W2 SIR, a million nodes", hubs(1_000_000), 1.5, repeats=1)


def w3() -> list[Row]:
    scenario = gn.Scenario(hubs(), gn.SIS(beta=0.3, gamma=1), initial=0.01, t_max=10)
    at_end = gn.simulate(scenario, rng=1).counts([10])["I"].iloc[0] / hubs().n_nodes
    name, eon = "W3 SIS, share infectious at the end", peers.eon_sis(hubs(), 0.3, 1, 10)
    return [_searches(name, scenario, 20, at_end), _beside(name, scenario, "EoN", eon, 1, at_end)]


def w4() -> list[Row]:
    scenario = gn.Scenario(hubs(), gn.SIR.per_step(p=0.1, q=0.3), initial=10)
    cascade = scenario.replace(model=gn.SIR.per_step(p=0.25, q=1))
    cynetdiff = peers.cynetdiff_cascade(hubs(), 0.25)
    return [
        _searches("W4 per-step SIR", scenario, 3),
        _beside("W4b per-step SIR, q = 1", cascade, "cynetdiff", cynetdiff, 15, wanted=3),
    ]


def w5() -> list[Row]:
    delay, period = gn.Gamma(shape=3, mean=2), gn.Gamma(shape=5, mean=2)
    scenario = gn.Scenario(
        hubs(), gn.SIR(transmission_delay=delay, infectious_period=period), initial=10
    )
    name, eon = "W5 SIR, gamma laws", peers.eon_gamma_laws(hubs(), delay, period)
    return [_searches(name, scenario, 7), _beside(name, scenario, "EoN", eon, 2)]


def w6() -> list[Row]:
    town = gn.networks.households(100_000, size=4, mean_degree=10, rng=1)
    model = gn.SIR.per_step(p={"household": 0.4, "global": 0.2}, steps=3)
    policy = gn.quarantine.household(delay=1, duration=3)
    return [
        _with_and_without(
            f"W6 household quarantine, {name}",
            gn.Scenario(town, model, initial=20, clock=clock, interventions=[policy]),
            runs=3,
            most=1.5,
        )
        for name, clock in (("per step", gn.Discrete()), ("continuous", gn.Continuous()))
    ]


def w7() -> list[Row]:
    path = _DATA / "networks" / "cond-mat-2003.gml.gz"
    if not path.exists():
        return [("W7 rings", f"not run: $GILLESPIE_NET_DATA/networks has no {path.name}", "")]
    scenario = gn.Scenario(
        gn.read_network(path),
        gn.SIR.per_step(p=0.7, q=0.3),
        initial=[11067],
        interventions=[gn.quarantine.ring(duration=10, case_probability=0.5)],
    )
    return [_with_and_without("W7 rings on cond-mat-2003, per step", scenario, runs=100, most=1)]


def w8() -> list[Row]:
    model = gn.SIR(beta=0.01, gamma=1)
    large, small = (gn.Scenario(hubs(n), model) for n in (1_000_000, 10_000))
    cases = (f"{_mean_size(s, 10_000) * s.network.n_nodes:.2f}" for s in (large, small))
    name, tasks = "W8 small outbreaks, a million nodes", [_task(s, 10_000) for s in (large, small)]
    return [_ratio(name, *tasks, "× 10,000 nodes", 1.5, " and ".join(cases) + " cases each")]


def w9() -> list[Row]:
    path, rows = _DATA / "contacts" / "primaryschool.csv.gz", []
    if not path.exists():
        return [("W9 replay", f"not run: $GILLESPIE_NET_DATA/contacts has no {path.name}", "")]
    for kind, resolution, beta, most in (("instants", 0, 0.00723, 0.5), ("spells", 20, 31, 0.75)):
        school = gn.read_contacts(path, tick="1s", unit="1D", resolution=resolution)
        ours = _task(gn.Scenario(school, gn.SIR(beta=beta, gamma=1)), 2000)
        one_pass = baselines.one_pass(school)
        passes = functools.partial(timeit.timeit, one_pass, number=2000)
        name = f"W9 a school's contacts as {kind}, 2,000 runs"
        rows.append(_ratio(name, ours, passes, "passes a run", most, f"{ours():.1%}"))
    return rows


def w11() -> list[Row]:
    seasonal = gn.SIR(beta=gn.Schedule.seasonal(0.3, 0.5, 2), gamma=1)
    ours, plain = (one_run(gn.Scenario(hubs(), model, initial=10)) for model in (seasonal, SIR))
    return [
        _ratio("W11 SIR, seasonal β", ours, plain, "× W1", 2, f"{ours():.1%} and {plain():.1%}")
    ]


def w13() -> list[Row]:
    rows = []
    for beta in (2, 15):
        model = gn.SIR(beta=beta, gamma=1)
        ours = one_run(gn.Scenario(gn.networks.well_mixed(1_000_000), model, initial=10))
        loop = baselines.direct_loop(1_000_000, beta, 1.0, 10)
        name = f"W13 a well-mixed million, β = {beta}"
        rows.append(_ratio(name, ours, loop, "direct loops", 5, f"{ours():.1%} and {loop():.1%}"))
    return rows


def w14() -> list[Row]:
    network = gn.networks.barabasi_albert(75, 2, rng=1)
    ours = _task(gn.Scenario(network, gn.SIR(beta=0.6, gamma=1)), 50_000)
    loop = baselines.heap_loop(network, 0.6, 1.0, 50_000)
    name = "W14 75 nodes, 50,000 runs"
    return [_ratio(name, ours, loop, "heap loops", 0.45, f"{ours():.1%} and {loop():.1%}")]


def w15() -> list[Row]:
    network, doses = gn.networks.barabasi_albert(5000, 3, rng=1), [gn.immunise.random(0.1)]
    scenario = gn.Scenario(network, gn.SIR(beta=0.15, gamma=1), interventions=doses)
    return [_with_and_without("W15 random immunisation", scenario, runs=5000, most=1.5)]


def _sir(name: str, network: gn.Network, most: float, repeats: int) -> list[Row]:
    scenario, eon = gn.Scenario(network, SIR, initial=10), peers.eon_sir(network, 0.3, 1)
    return [_searches(name, scenario, most), _beside(name, scenario, "EoN", eon, repeats)]


def _ratio(name: str, ours: Task, other: Task, unit: str, most: float, work: str) -> Row:
    one, base = least_times(ours, other, repeats=7)
    measured = f"{one / base:.2f} {unit} ({seconds(one)} against {seconds(base)}); {work}"
    return name, measured, target(f"{most}", one <= most * base)


def _searches(name: str, scenario: gn.Scenario, most: float, result: float | None = None) -> Row:
    run, search = one_run(scenario), baselines.search(scenario.network)
    return _ratio(name, run, search, "searches", most, f"{result or run():.1%}")


def _with_and_without(name: str, scenario: gn.Scenario, runs: int, most: float) -> Row:
    ours, plain = _task(scenario, runs), _task(scenario.replace(interventions=[]), runs)
    return _ratio(name, ours, plain, "× without", most, f"{ours():.1%} and {plain():.1%}")


def _beside(
    name: str,
    scenario: gn.Scenario,
    peer: str,
    task: Task,
    repeats: int,
    result: float | None = None,
    wanted: float | None = None,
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
        target(f"{wanted} ×", theirs >= wanted * ours) if wanted else "",
    )


def _task(scenario: gn.Scenario, runs: int) -> Callable[[], float]:
    return functools.partial(_mean_size, scenario, runs)


def _mean_size(scenario: gn.Scenario, runs: int) -> float:
    many = gn.ensemble(scenario, runs=runs, rng=1, workers=1, progress=False)
    return many.table["final_size"].mean()
