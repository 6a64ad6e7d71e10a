"""Spells and schedules on one edge, where the chance of transmitting has a closed form."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import gillespie_net as gn
from gillespie_net.engine.lowering.schedules import tabulated
from tests.engine.known import PAIR, assert_second_case, assert_share, pairs

INF = math.inf
# start, end, weight: overlapping spells, instants, and one with no end.
SPELLS = [
    (0, 0, 0.1),
    (0.2, 0.7, 0.5),
    (0.5, 1.25, 0.25),
    (1, 1, 0.2),
    (1.9, 2, 1),
    (2.5, INF, 0.1),
]
LASTS = 4.5
TERM = gn.Schedule.steps([0, 0.6, 1], [0.5, 0, 0.25], period=1.5)
PACES = {
    "constant": ({"beta": 0.4}, lambda t: 0.4),
    "steps": ({"beta": TERM}, TERM),
    "function": ({"beta": lambda t: t / 10}, lambda t: t / 10),
    "delay": ({"transmission_delay": gn.Weibull(shape=2, mean=2 * math.pi**0.5)}, lambda t: t / 8),
}


def edge(spells, **options):
    start, end, weights = zip(*spells, strict=True)
    return gn.TemporalNetwork.from_spells(
        [(0, 1)] * len(start), start, end, weights=weights, **options
    )


def exposure(spells, low, high, rate=lambda t: 1):
    """The integral of rate times weight, with the instants after `low` or at 0."""
    total = 0
    for start, end, weight in spells:
        if start == end:
            total += weight * rate(start) * (low < start <= high or low == start == 0)
        elif min(end, high) > max(start, low):
            ends = max(start, low), min(end, high)
            total += weight * integrate.quad(rate, *ends, points=np.arange(0, 5, 0.1), limit=200)[0]
    return total


@pytest.mark.parametrize("factor", [1, 0.5, 1.5])
@pytest.mark.parametrize("clock", ["exact", "hazard", "linear", "node"])
@pytest.mark.parametrize("pace", PACES)
@pytest.mark.parametrize("kind", ["static", "once", "finite", "repeated", "offset"])
def test_an_edge_transmits_with_its_exposure(kind, pace, clock, factor):
    spells = SPELLS[:-1] if kind in ("finite", "offset") else SPELLS
    network, (options, rate) = edge(spells), PACES[pace]
    if kind == "static":
        network, spells = PAIR, [(0, INF, 1)]
    elif kind in ("repeated", "offset"):
        offset = 1 if kind == "offset" else 0
        network, shifts = network.repeat(2, offset), np.arange(0, 8, 2) - offset
        spells = [(s + k, e + k, w) for s, e, w in SPELLS[:-1] for k in shifts] + spells[5:]
    clocks = {"hazard": {}, "linear": {"mapping": "linear"}, "node": {"rule": "node"}}
    scenario = gn.Scenario(
        network,
        gn.SIR(infectious_period=gn.Fixed(LASTS), **options),
        initial=[0],
        clock=gn.Discrete(0.75, **clocks[clock]) if clock in clocks else None,
        interventions=[gn.Distancing(factor)] if factor != 1 else [],
        t_max=5,
    )
    if clock == "exact":
        escape = math.exp(-factor * exposure(spells, 0, LASTS, rate))
    else:
        steps = [(t, t + 0.75) for t in np.arange(0, LASTS, 0.75)]
        means = [exposure(spells, *step) * exposure([(0, INF, 1)], *step, rate) for step in steps]
        hazards = np.array(means) / 0.75 * max(factor, 1)
        chances = hazards if clock == "linear" and pace != "delay" else -np.expm1(-hazards)
        escape = np.prod(1 - min(factor, 1) * chances)
    assert_second_case(scenario, 1 - escape)


def test_a_random_offset_is_uniform_over_the_period():
    model = gn.SIR(beta=1e6, infectious_period=gn.Fixed(1))
    network = edge([(3, 3.5, 1)]).repeat(6, "random")
    assert_second_case(gn.Scenario(network, model, initial=[0]), 1.5 / 6)


@pytest.mark.parametrize("clock", [None, gn.Discrete(1), gn.Discrete(1, rule="node")])
@pytest.mark.parametrize("policies", [[], [gn.Distancing(1)]])
def test_infection_moves_one_edge_per_instant(clock, policies):
    chain = gn.TemporalNetwork.from_spells([(0, 1), (1, 2), (2, 3)], 0, 0).repeat(2)
    scenario = gn.Scenario(chain, gn.SI(beta=100), initial=[0], clock=clock, interventions=policies)
    times = gn.simulate(scenario, rng=1).outcomes["infected_at"]
    assert list(times) == [0, 1 if clock else 0, 2, 4]


def test_a_case_transmits_at_the_instant_of_its_recovery():
    times = np.arange(1, 200) * 864 / 4320 + 7 / 4320
    chain = gn.TemporalNetwork.from_spells([(i, i + 1) for i in range(199)], times, times)
    model = gn.SEIR(beta=100, latent_period=gn.Fixed(0.15), infectious_period=gn.Fixed(0.05))
    early = gn.Simulation(gn.Scenario(chain, model, initial=0), rng=1)
    assert early.run_until(0.19).move([0], "I").result().final_size == 1


@pytest.mark.parametrize("dt", [1, 0.1])
def test_a_certain_contact_stays_within_its_snapshot(dt):
    graphs = [
        gn.Network.from_edges([pair], n_nodes=5)
        for pair in [(3, 4), (1, 2), (0, 1), (1, 2), (2, 3)]
    ]
    network = gn.TemporalNetwork.from_snapshots(graphs, dt)
    model = gn.SI.per_step(p=1) if dt == 1 else gn.SI(beta=1e12)
    run = gn.simulate(gn.Scenario(network, model, initial=[0], clock=gn.Discrete(dt)), rng=1)
    assert list(run.outcomes["infected_at"].fillna(-dt) / dt) == pytest.approx([0, 3, 4, 5, -1])


def test_a_rare_contact_is_found_after_millions_of_periods():
    n = 2000
    network = gn.TemporalNetwork.from_spells(pairs(n).edges, 0.25, 0.5).repeat(1)
    run = gn.simulate(gn.Scenario(network, gn.SI(beta=4e-7), initial=range(0, 2 * n, 2)), rng=1)
    times = run.outcomes["infected_at"].to_numpy()[1::2]
    assert ((times % 1 >= 0.25) & (times % 1 <= 0.5)).all()
    assert_share((times > 1e7).sum(), n, math.exp(-1))


@pytest.mark.parametrize(
    ("start", "end", "period", "is_traced"),
    [
        (1, 3.5, None, True),
        (3, 3, None, True),
        (5, 5, None, True),
        (5, INF, None, True),
        (1, 3, None, False),
        (5, 6, None, False),
        (0, 1, 3, True),
        (0, 1, 6, False),
    ],
)
def test_tracing_looks_back(start, end, period, is_traced):
    network = edge([(start, end, 1)])
    policy = gn.quarantine.trace(delay=5, duration=1, lookback=2)
    scenario = gn.Scenario(
        network.repeat(period) if period else network,
        gn.SIR(beta=0, gamma=1),
        initial=[0],
        interventions=[policy],
    )
    assert gn.simulate(scenario, rng=1).state(5)["quarantined"][1] == is_traced


def test_a_ring_goes_by_recent_contacts():
    # 2 is two recent hops away. 3 is too, but met the case itself. 4 did so only long ago.
    edges, times = [(0, 1), (1, 2), (1, 3), (0, 3), (1, 4), (0, 4), (1, 5)], [4, 4, 4, 4, 4, 1, 1]
    policy = gn.quarantine.ring(duration=1, start=5, end=6, lookback=2)
    network = gn.TemporalNetwork.from_spells(edges, times, times)
    run = gn.simulate(
        gn.Scenario(network, gn.SI(beta=0), initial=[0], interventions=[policy]), rng=1
    )
    assert list(np.flatnonzero(run.state(5)["quarantined"])) == [2, 4]


@pytest.mark.parametrize("clock", [None, gn.Discrete(0.5), gn.Discrete(0.5, mapping="linear")])
@pytest.mark.parametrize(
    "gamma", [TERM, gn.Schedule.seasonal(0.5, 1, 2, peak=0.3), lambda t: t / 4]
)
def test_recovery_follows_its_schedule(gamma, clock):
    n, times = 20_000, np.arange(0.5, 4.1, 0.5)
    scenario = gn.Scenario(
        pairs(n // 2), gn.SIR(beta=0, gamma=gamma), initial=n, clock=clock, t_max=4
    )
    hazards = np.array([exposure([(0, INF, 1)], t - 0.5, t, gamma) for t in times])
    left = np.cumprod(1 - hazards if clock and clock.mapping == "linear" else np.exp(-hazards))
    for count, chance in zip(gn.simulate(scenario, rng=1).counts(times)["I"], left, strict=True):
        assert_share(count, n, chance)


def test_exits_compete_with_their_mean_rates_in_a_step():
    early, late = (gn.Schedule.steps([0, 0.5], values, period=1) for values in ([9, 0], [0, 9]))
    steps = [
        gn.Infection("S", "I"),
        gn.Progression("I", "R", rate=early),
        gn.Progression("I", "D", rate=late),
    ]
    model = gn.Model(list("SIRD"), steps, infectious="I", beta=0)
    run = gn.simulate(gn.Scenario(pairs(2000), model, initial=4000, clock=gn.Discrete(1)), rng=1)
    assert_share(run.counts([INF])["D"].item(), 4000, 0.5)


@pytest.mark.parametrize("clock", [None, gn.Discrete(0.5), gn.Discrete(0.5, mapping="linear")])
def test_a_well_mixed_pair_follows_its_schedule(clock):
    model = gn.SIR(beta=TERM, infectious_period=gn.Fixed(3))
    scenario = gn.Scenario(
        gn.networks.well_mixed(2), model, clock=clock, interventions=[gn.Distancing(3)]
    )
    hazards = 1.5 * np.diff(TERM.integral(np.arange(0, 3.1, 0.5)))
    escapes = 1 - hazards if clock and clock.mapping == "linear" else np.exp(-hazards)
    assert_second_case(scenario, 1 - escapes.prod())


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        (gn.Schedule.seasonal(2, 1, 10, peak=1), gn.Schedule.seasonal(2, 1, 10, peak=1).integral),
        (lambda t: math.exp(-t), lambda t: -np.expm1(-t)),
        (lambda t: 3 if t < math.pi else 1, lambda t: t + 2 * np.minimum(t, math.pi)),
    ],
)
def test_a_tabulated_rate_has_nine_digits(rate, integral):
    knots, times = tabulated(rate, 10).knots, np.linspace(0, 10, 5003)
    knot = knots[np.searchsorted(knots["time"], times, "right") - 1]
    since = times - knot["time"]
    found = knot["passed"] + since * (knot["rate"] + since * knot["slope"] / 2)
    assert np.abs(found - integral(times)).max() < 1e-9 * integral(10)


@given(
    st.lists(
        st.tuples(
            st.integers(0, 3),
            st.integers(0, 3),
            st.integers(0, 9),
            st.integers(0, 4),
            st.integers(0, 3),
        ),
        min_size=1,
        max_size=12,
    ),
    st.sampled_from([0.7, 1, 5, 100]),
)
def test_aggregating_and_shuffling_keep_each_pairs_exposure(rows, window):
    one, other, start, length, weight = np.array(rows).T
    network = gn.TemporalNetwork.from_spells(
        np.column_stack([one, other]), start, start + length, weights=weight, n_nodes=4
    ).repeat(14)
    total = np.zeros((4, 4))
    np.add.at(total, (one, other), weight * np.maximum(length, 1) * (one != other))
    for same in (network, network.aggregate(window), network.shuffled(rng=1)):
        assert same.aggregate().to_scipy().toarray() * 14 == pytest.approx(total + total.T)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: edge([(2, 1, 1)]), "no earlier than its start"),
        (lambda: edge([(0, math.nan, 1)]), "no earlier than its start"),
        (lambda: edge([(-1, 1, 1)]), "0 or more"),
        (lambda: edge(SPELLS).repeat(1), "shorter than the span"),
        (lambda: gn.Schedule.steps([0, 1], [1, -1]), r"values\[1\]=-1"),
        (lambda: gn.Schedule.steps([1, 2], [1, 1]), "start at 0"),
        (lambda: gn.Schedule.seasonal(1, 1.5, 1), "amplitude=1.5"),
        (lambda: gn.SIR.per_step(p=TERM, q=0.5), "not a number"),
        (lambda: gn.Scenario(PAIR, gn.SI(beta=lambda t: 1)), "plain function.*t_max"),
        (lambda: gn.Scenario(PAIR, gn.SI(beta=lambda t: 1 - t), t_max=2), r"rate\(1.*out of range"),
        (lambda: gn.Scenario(edge(SPELLS).repeat(2), gn.SIS(beta=1, gamma=1)), "never end"),
        (lambda: gn.Scenario(edge(SPELLS).repeat(2), gn.SI(beta=TERM)), "never end"),
        (
            lambda: gn.Scenario(edge(SPELLS), gn.SI(transmission_delay=stats.poisson(2))),
            "no hazard",
        ),
        (
            lambda: gn.Scenario(
                edge(SPELLS), gn.SIR(beta=1, gamma=1), clock=gn.Discrete(mapping="matched")
            ),
            "matched",
        ),
        (
            lambda: gn.Scenario(edge(SPELLS), gn.SI(beta=2), clock=gn.Discrete(mapping="linear")),
            "above 1",
        ),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(gn.InputError, match=message):
        gn.simulate(make(), rng=1)
