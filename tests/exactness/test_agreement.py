"""The fast and the reference engines agree in distribution, on all measures and on the counts."""

import math

import numpy as np
import pytest
from scipy import stats

import gillespie_net as gn
from tests.exactness.campaign import TIMES
from tests.exactness.engines import FAST, difference, sample
from tests.exactness.p_values import LEVEL, alike

EDGES = [(0, 1), (0, 2), (1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (3, 5)]
KITE = gn.Network.from_edges(EDGES)
UNEQUAL = gn.Network.from_edges(EDGES, weights=[25, 0.3, 1, 0.02, 1, 6, 0.5, 0.001])

PAIR_OF_LAWS = {"transmission_delay": gn.Weibull(shape=2, mean=1), "infectious_period": gn.Fixed(2)}
SIR, HOT_SIR = gn.SIR(beta=1, gamma=0.6), gn.SIR(beta=8, infectious_period=gn.Fixed(2))
SI = gn.SIR(beta=1.5, gamma=0)
isolate, trace, ring = gn.quarantine.isolate, gn.quarantine.trace, gn.quarantine.ring


def case(model, *interventions, network=KITE, t_max=math.inf):
    return gn.Scenario(network, model, initial=[0], interventions=interventions, t_max=t_max)


# The fast engine saves work where it can. These lie on both sides of each of its conditions.
SHORTCUTS = {
    # A contact that is later than the target's earliest is dropped, if nothing can void that one.
    "nothing voids": case(SIR),
    "nothing voids, with laws": case(gn.SIR(**PAIR_OF_LAWS)),
    "isolation voids": case(SIR, isolate(delay=0.2, duration=0.5)),
    "isolation voids, with laws": case(gn.SIR(**PAIR_OF_LAWS), isolate(delay=0.5, duration=0.7)),
    "distancing voids": case(SIR, gn.Distancing(0.2, start=0.3, end=1.2)),
    "a later dose voids": case(SIR, gn.immunise.nodes([1, 4], time=0.4)),
    "turnover voids": case(SIR.replace(mu=0.7), t_max=4),
    # Contacts are drawn per case while they are rare, and per edge after that.
    "rare contacts": case(gn.SIR(beta=0.15, infectious_period=gn.Fixed(1))),
    "contacts at the switch": case(gn.SIR(beta=0.7, infectious_period=gn.Fixed(1.5))),
    "unequal weights": case(SIR, network=UNEQUAL),
    "unequal weights, with laws": case(gn.SIR(**PAIR_OF_LAWS), network=UNEQUAL),
    "unequal susceptibility": case(SIR.replace(susceptibility=[1, 30, 0.1, 1, 0.3, 5])),
    "a law with a last moment": case(
        gn.SIR(transmission_delay=stats.randint(1, 3), gamma=0.3), network=UNEQUAL
    ),
    # Contacts are skipped while they cannot infect.
    "quick SIS": case(gn.SIS(beta=6, gamma=2), t_max=2),
    "quick SIRS": case(gn.SIRS(beta=6, gamma=1, immune_period=gn.Fixed(0.5)), t_max=2),
    "stays run out": case(HOT_SIR, trace(delay=0, duration=gn.Exponential(1))),
    "stays are renewed": case(HOT_SIR, ring(duration=0.7, interval=0.5, case_probability=0.6)),
    "release on infection": case(HOT_SIR, ring(duration=3, leak=0.05)),
    "a leak is closed": case(
        HOT_SIR, ring(duration=3, leak=0.1), ring(duration=0.5, start=0.5, interval=9)
    ),
    "endless stays": case(SI, trace(delay=0.3, duration=math.inf, probability=0.3)),
    "no recovery": case(SI, isolate(delay=0.2, duration=1)),
    "a pause in contacts": case(HOT_SIR, gn.Distancing(0, start=0.1, end=1.9)),
    "an end to contacts": case(SI, gn.Distancing(0, start=0.8)),
}


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.25)], ids=["exact", "steps"])
@pytest.mark.parametrize("name", SHORTCUTS)
def test_both_sides_of_each_shortcut(name, clock):
    scenario = SHORTCUTS[name].replace(clock=clock)
    engine = "loop" if isinstance(clock, gn.Discrete) else "queue"
    p, words = difference(
        sample(engine, scenario, 200, times=TIMES), sample(FAST, scenario, 3000, times=TIMES)
    )
    assert p > LEVEL, words


def test_two_policies_in_rounds_do_not_keep_each_other_going():
    ways = [gn.Infection("S", "I"), *(gn.Progression(*way, rate=1) for way in ("SI", "IR"))]
    rounds = gn.Quarantine(duration=0.5, when="rounds")
    scenario = case(gn.Model(list("SIR"), ways, infectious="I", beta=1), rounds, rounds)
    p, words = difference(sample("queue", scenario, 200), sample(FAST, scenario, 3000))
    assert p > LEVEL, words


def test_the_comparison_tells_two_readings_of_a_policy_apart():
    left, renewed = (
        case(SIR, trace(delay=0.5, duration=1, act_in_quarantine=True, leak=0.5, renew=renew))
        for renew in (False, True)
    )
    assert difference(sample("queue", left, 600), sample(FAST, renewed, 3000))[0] < LEVEL


def test_the_comparison_raises_few_false_alarms():
    rng = np.random.default_rng(1)
    draws = (rng.poisson(0.05, 2200) * rng.exponential(size=2200) for _ in range(200))
    assert np.mean([alike(x[:200], x[200:]) < 0.05 for x in draws]) <= 0.05
