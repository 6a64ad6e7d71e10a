"""A blocked contact does not use up its edge: closed forms on two nodes."""

import math

import numpy as np
import pytest
from scipy import stats

import gillespie_net as gn
from tests.exactness.engines import FAST, sample
from tests.exactness.p_values import LEVEL, fits

PAIR = gn.Network.from_edges([(0, 1)], weights=[0.7])
START, END, RECOVERY = 0.5, 1.5, 3
TIMES = np.array([START, 1, END, 2, 2.5, RECOVERY])

# How contacts are made, and their cumulative hazard at weight 1.
TRANSMISSIONS = {
    "slow": ({"beta": 0.3}, lambda t: 0.3 * t),
    "quick": ({"beta": 3}, lambda t: 3 * t),
    "rising": (
        {"transmission_delay": gn.Weibull(shape=2, mean=math.gamma(1.5))},
        lambda t: t**2,
    ),
    "falling": (
        {"transmission_delay": gn.Gamma(shape=0.5, mean=1)},
        lambda t: -stats.gamma(0.5, scale=2).logsf(t),
    ),
}

# A block from START to END, and the share of contacts that it lets through.
BLOCKS = {
    "isolation": (gn.quarantine.isolate(delay=START, duration=END - START), 0),
    "leak": (gn.quarantine.isolate(delay=START, duration=END - START, leak=0.4), 0.4),
    "both ends": (gn.quarantine.trace(delay=START, duration=END - START, leak=0.6), 0.36),
    "target": (gn.Quarantine(delay=START, duration=END - START, case=False, contacts=1), 0),
    "distancing": (gn.Distancing(0, start=START, end=END), 0),
    "less": (gn.Distancing(0.3, start=START, end=END), 0.3),
}


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("transmission", TRANSMISSIONS)
@pytest.mark.parametrize(
    ("engine", "dt"), [(FAST, None), (FAST, 0.5), ("queue", None), ("queue", 0.5), ("loop", 0.5)]
)
def test_the_time_of_infection_has_the_closed_form(engine, dt, transmission, block):
    (options, hazard), (policy, passes) = TRANSMISSIONS[transmission], BLOCKS[block]
    scenario = gn.Scenario(
        PAIR,
        gn.SIR(infectious_period=gn.Fixed(RECOVERY), **options),
        initial=[0],
        clock=dt and gn.Discrete(dt),
        interventions=[policy],
    )
    found = sample(engine, scenario, 20_000 if engine == FAST else 150, times=TIMES)
    halves_escaped = sum(found["S", time] for time in TIMES)

    pressure = 0.7 * np.diff(hazard(TIMES), prepend=0)
    share = np.where((TIMES > START) & (TIMES <= END), passes, 1)
    # A block multiplies the rate in continuous time, and the chance in a step.
    escapes = 1 + share * np.expm1(-pressure) if dt else np.exp(-share * pressure)
    exact = -np.diff([1, *np.cumprod(escapes), 0])
    assert fits(halves_escaped, exact) > LEVEL


@pytest.mark.parametrize("engine", [FAST, "queue"])
def test_markov_transmission_goes_on_after_the_stay(engine):
    rate, gamma = 0.7 * 2, 0.4
    scenario = gn.Scenario(
        PAIR, gn.SIR(beta=2, gamma=gamma), initial=[0], interventions=[BLOCKS["isolation"][0]]
    )
    ever, nothing_yet = rate / (rate + gamma), math.exp(-(rate + gamma) * START)
    before, after = ever * (1 - nothing_yet), ever * nothing_yet * math.exp(-gamma * (END - START))
    sizes = 2 * sample(engine, scenario, 200_000 if engine == FAST else 2000)["final_size"]
    assert fits(sizes, [0, 1 - before - after, before + after]) > LEVEL
    # An edge that is used up by a blocked contact would give this.
    used_up = before + after * math.exp(-rate * (END - START))
    assert fits(sizes, [0, 1 - used_up, used_up]) < LEVEL


@pytest.mark.parametrize("engine", [FAST, "queue"])
@pytest.mark.parametrize(("delay", "size"), [(0.5, 1), (1, 0.5), (1.5, 0.5), (2, 1)])
def test_a_fixed_delay_makes_one_contact_that_is_judged_just_before_its_instant(
    engine, delay, size
):
    model = gn.SIR(transmission_delay=gn.Fixed(delay), infectious_period=gn.Fixed(RECOVERY))
    scenario = gn.Scenario(PAIR, model, initial=[0], interventions=[BLOCKS["isolation"][0]])
    assert set(sample(engine, scenario, 5)["final_size"]) == {size}
