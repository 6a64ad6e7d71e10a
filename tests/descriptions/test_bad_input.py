"""Each message names the argument, the value and the way out."""

import math

import numpy as np
import pytest
from scipy import stats

import gillespie_net as gn

TOWN = gn.networks.households(40, size=4, mean_degree=3, rng=1)
SIR = gn.SIR(beta=1, gamma=1)
MATCHED = gn.Discrete(mapping="matched")


def run(model=SIR, network=TOWN, **options):
    return gn.simulate(gn.Scenario(network, model, **options), rng=1)


def own(*transitions, **options):
    return gn.Model("SIR", transitions, **{"infectious": "I", "beta": 1} | options)


BAD = {
    "beta=-1 .* 0 or more": lambda: gn.SIR(beta=-1, gamma=1),
    "gamma=nan .* finite": lambda: gn.SIR(beta=1, gamma=math.nan),
    "beta=inf .* finite": lambda: gn.SIR(beta=math.inf, gamma=1),
    r"beta\['global'\]=-2": lambda: gn.SIR(beta={"global": -2}, gamma=1),
    "beta='0.3' is not a number": lambda: gn.SIR(beta="0.3", gamma=1),
    "p=1.2 .* from 0 to 1": lambda: gn.SIR.per_step(p=1.2, q=1),
    "steps=2.5 .* integer": lambda: gn.SIR.per_step(p=0.2, steps=2.5),
    "'gama'. Did you mean 'gamma'": lambda: gn.SIR(beta=1, gama=1),
    "q=0.5 would mix rates and chances": lambda: gn.SIR(beta=1, q=0.5),
    "gamma=1 would mix rates and chances": lambda: gn.SIR.per_step(p=0.5, gamma=1),
    "exactly one of gamma= and infectious_period=": lambda: gn.SIR(beta=1),
    "exactly one of beta=": lambda: gn.SIR(gamma=1),
    r"infectious_period=3 .* gn.Fixed\(3\)": lambda: gn.SIR(beta=1, infectious_period=3),
    r"norm\(5\) .* truncate": lambda: gn.SIR(beta=1, infectious_period=stats.norm(5)),
    "is not a law. Give": lambda: gn.SIR(beta=1, infectious_period=stats.gamma),
    "shape=0 .* above 0": lambda: gn.Gamma(shape=0, mean=1),
    r"Fixed\(0\)": lambda: gn.SIR(beta=1, infectious_period=gn.Fixed(0)),
    r"susceptibility\[1\]=-1": lambda: SIR.replace(susceptibility=[1, -1]),
    "2 factors for 40 nodes": lambda: run(SIR.replace(infectiousness=[1, 1])),
    "compartment 'r'. Did you mean 'R'": lambda: own(gn.Infection("S", "r")),
    "no infection": lambda: own(gn.Progression("I", "R", rate=1)),
    "add up to 0.9": lambda: gn.Progression("I", {"R": 0.5, "S": 0.4}, rate=1),
    "mixes rates and chances": lambda: own(
        gn.Infection("S", "I"), gn.Progression("I", "R", chance=0.5)
    ),
    "no hazard for a factor": lambda: gn.SIR(beta=1, infectious_period=gn.Fixed(1), recovery=[1]),
    "plain function of time.* t_max": lambda: run(
        own(gn.Infection("S", "I"), gn.Progression("I", "R", rate=lambda t: t))
    ),
    "'houshold'. Did you mean 'household'": lambda: run(SIR.replace(beta={"houshold": 1})),
    "nothing for the layer 'global'": lambda: run(SIR.replace(beta={"household": 1})),
    "layer 'globl'. Did you mean 'global'": lambda: run(
        interventions=[gn.Distancing(0.5, layer="globl")]
    ),
    "layer 'household'. There are none": lambda: run(
        network=gn.Network.from_edges([(0, 1)]), interventions=[gn.quarantine.household(duration=1)]
    ),
    "compartment 'E'.* 'S', 'I', 'R'": lambda: run(initial={"E": 1}),
    "node 40": lambda: run(initial=[40]),
    "initial=1.0 .* integer": lambda: run(initial=1.0),
    "initial=-1": lambda: run(initial=-1),
    "41 nodes, but only 40": lambda: run(initial=41),
    "5 nodes, but only 4": lambda: run(initial=5, interventions=[gn.immunise.random(0.9)]),
    "39 nodes, but only 38": lambda: run(initial=39, interventions=[gn.immunise.nodes([0, 1])]),
    "node 3 in two compartments": lambda: run(initial={"I": [3], "R": [2, 3]}),
    "SIS.* finite t_max": lambda: run(gn.SIS(beta=1, gamma=1)),
    "SIRS.* finite t_max": lambda: run(gn.SIRS(beta=1, gamma=1, omega=1)),
    "mu=0.1.* finite t_max": lambda: run(SIR.replace(mu=0.1)),
    "may never end": lambda: run(own(gn.Infection("S", "R"), gn.Infection("R", "I"))),
    "rounds .* finite t_max": lambda: run(
        gn.SI(beta=1), interventions=[gn.quarantine.ring(duration=1)]
    ),
    "dt=0 .* above 0": lambda: gn.Discrete(0),
    "'hazzard'. Did you mean 'hazard'": lambda: gn.Discrete(mapping="hazzard"),
    "contact 2, which is above 1. Use dt=0.5": lambda: run(
        SIR.replace(beta=2), clock=gn.Discrete(mapping="linear")
    ),
    "leaving 'I' 3, which is above 1": lambda: run(
        SIR.replace(gamma=3), clock=gn.Discrete(mapping="linear")
    ),
    "contact 4, which is above 1": lambda: run(
        network=gn.Network.from_edges([(0, 1)], weights=[4]), clock=gn.Discrete(mapping="linear")
    ),
    "p=1 .* mapping='linear'": lambda: run(gn.SIR.per_step(p=1, q=1), clock=gn.Continuous()),
    "matched.* infected again": lambda: run(gn.SIS(beta=1, gamma=1), clock=MATCHED, t_max=1),
    "matched.* never recover": lambda: run(gn.SI(beta=1), clock=MATCHED),
    "matched.* transmission_delay": lambda: run(
        SIR.replace(transmission_delay=gn.Fixed(1)), clock=MATCHED
    ),
    "rule='node' needs fixed neighbours": lambda: run(
        network=gn.networks.well_mixed(9), clock=gn.Discrete(rule="node")
    ),
    "no fixed contacts": lambda: run(
        network=gn.networks.well_mixed(9), interventions=[gn.quarantine.trace(duration=1)]
    ),
    "probability=2 .* from 0 to 1": lambda: gn.quarantine.trace(duration=1, probability=2),
    "duration=-1": lambda: gn.quarantine.isolate(duration=-1),
    "renew='no' .* True or False": lambda: gn.Quarantine(duration=1, renew="no"),
    "interval=2 needs when='rounds'": lambda: gn.Quarantine(duration=1, interval=2),
    "end=1 is before start=2": lambda: gn.Distancing(0.5, start=2, end=1),
    "interventions has 'isolate'": lambda: run(interventions="isolate"),
    "limit on steps.* gn.limits.steps": lambda: run(clock=gn.Discrete(1e-9), t_max=1e9),
    "rng=-1": lambda: gn.simulate(gn.Scenario(TOWN, SIR), rng=-1),
    "is not a scenario": lambda: gn.simulate(TOWN),
    r"times=\[-1\]": lambda: run().counts([-1]),
    "'tmax'. Did you mean 't_max'": lambda: gn.Scenario(TOWN, SIR).replace(tmax=1),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_explained(message):
    with pytest.raises(gn.InputError, match=message):
        BAD[message]()


def test_the_limit_on_events_can_be_raised(monkeypatch):
    monkeypatch.setattr(gn.limits, "events", 10)
    result = run(gn.SIS(beta=5, gamma=1), initial=9, t_max=3)
    with pytest.raises(gn.InputError, match=r"gn\.limits\.events"):
        result.counts()
    monkeypatch.setenv("GILLESPIE_NET_LIMIT_EVENTS", "1e6")
    assert len(result.events) > 10


def test_descriptions_cannot_be_changed_after_their_checks():
    beta, factors = {"household": 1, "global": 1}, np.ones(40)
    scenario = gn.Scenario(TOWN, gn.SIR(beta=beta, gamma=1, susceptibility=factors))
    beta["global"] = factors[0] = -1
    assert scenario.model.beta["global"] == scenario.model.susceptibility[0] == 1
    with pytest.raises(AttributeError):
        scenario.t_max = -1
    with pytest.raises(AttributeError, match="replace"):
        scenario.model.beta = -1
    with pytest.raises(TypeError, match="replace"):
        scenario.model.beta["global"] = -1
