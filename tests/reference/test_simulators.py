"""Stepping through the reference engines, and the rules of an instant, on runs without chance."""

import math

import pytest

import gillespie_net as gn
from gillespie_net.reference import Change, DirectMethod, NextReaction, StepByStep

CHAIN = gn.Network.from_edges([(0, 1), (1, 2), (2, 3)], names=list("abcd"))
MARKOV = gn.Scenario(CHAIN, gn.SIR(beta=2, gamma=0.5), initial=["b"])
CLOCKWORK = gn.Scenario(
    CHAIN, gn.SIR(transmission_delay=gn.Fixed(1), infectious_period=gn.Fixed(2)), initial=["a"]
)
EVERY_KIND = [
    (NextReaction, MARKOV),
    (DirectMethod, MARKOV),
    (StepByStep, MARKOV.replace(clock=gn.Discrete(0.1))),
]


def test_the_queue_shows_what_is_ahead_and_a_step_says_what_it_did():
    run = NextReaction(CLOCKWORK, rng=1)
    assert run.queue().values.tolist() == [[1, "contact", "b", "a"], [2, "progression", "a", None]]
    step = run.step()
    assert step.changes == (Change("b", "S", "I"),)
    assert str(step) == "t = 1.000  contact from a to b: infects (b: S → I)"
    assert run.time == 1
    assert run.counts().to_dict() == {"S": 2, "I": 2, "R": 0}
    assert list(run.state()["compartment"]) == list("IISS")


def test_a_blocked_contact_is_a_step():
    isolated = CLOCKWORK.replace(interventions=[gn.quarantine.isolate(duration=1)])
    run = NextReaction(isolated, rng=1)
    assert run.step().kind == "action"
    assert run.state().loc["a", "quarantined"]
    assert run.counts()["quarantined"] == 1
    assert [(step.time, step.kind, step.outcome) for step in run] == [
        (1, "contact", "blocked by quarantine"),
        (1, "expiry", "leaves quarantine"),
        (2, "progression", "moves on"),
    ]
    assert run.finished
    assert run.step() is None


def test_the_direct_method_lists_what_can_happen():
    assert sorted(DirectMethod(MARKOV, rng=1).rates().values.tolist()) == [
        ["a", "S", "I", "b", 2],
        ["b", "I", "R", None, 0.5],
        ["c", "S", "I", "b", 2],
    ]


@pytest.mark.parametrize(("engine", "scenario"), EVERY_KIND)
def test_a_stepped_run_is_the_run_of_its_seed(engine, scenario):
    stepped = engine(scenario, rng=3)
    changes = [(step.time, *change) for step in stepped for change in step.changes]
    result = engine(scenario, rng=3).result()
    assert changes == list(result.events.iloc[1:, :4].itertuples(index=False, name=None))
    assert stepped.result().measures == result.measures
    assert result.counts().iloc[-1].to_dict() == stepped.counts().to_dict()


@pytest.mark.parametrize(
    ("engine", "clock"),
    [(NextReaction, None), (NextReaction, gn.Discrete(0.1)), (StepByStep, gn.Discrete(0.1))],
)
class TestMeasures:
    def test_stays_count_in_full_and_overlap_once(self, engine, clock):
        policy = gn.quarantine.isolate(delay=1.5, duration=2)
        result = engine(CLOCKWORK.replace(clock=clock, interventions=[policy])).result()
        assert list(result.measures.values()) == pytest.approx([1, 0.5, 1, 5, 2, 3.5])

    def test_endless_stays_count_until_the_last_recovery(self, engine, clock):
        policy = gn.quarantine.isolate(delay=0.5, duration=math.inf)
        result = engine(CLOCKWORK.replace(clock=clock, interventions=[policy])).result()
        assert list(result.measures.values()) == pytest.approx([0.25, 0.25, 0, 2, 1.5 / 4, 0.5])

    def test_t_max_cuts(self, engine, clock):
        result = engine(CLOCKWORK.replace(clock=clock, t_max=1.5)).result()
        assert (result.stopped_by, result.duration, result.absence) == ("t_max", 1.5, 0.5)

    def test_without_recovery_they_stop_at_the_last_infection(self, engine, clock):
        model = gn.SI(transmission_delay=gn.Fixed(1))
        result = engine(CLOCKWORK.replace(clock=clock, model=model)).result()
        assert (result.stopped_by, result.duration, result.absence) == ("last infection", 3, 1.5)

    def test_sums_of_waits_that_should_be_equal_are_one_instant(self, engine, clock):
        model = gn.SI(transmission_delay=gn.Fixed(0.8))
        policy = gn.quarantine.isolate(delay=0.1, duration=0.7)
        assert 0.1 + 0.7 < 0.8
        scenario = CLOCKWORK.replace(clock=clock, model=model, interventions=[policy])
        assert engine(scenario).result().final_size == 0.25

    def test_the_ring_is_two_hops_away(self, engine, clock):
        scenario = CLOCKWORK.replace(clock=clock, interventions=[gn.quarantine.ring(duration=5)])
        events = engine(scenario).result().events
        assert events[events["new"] == "quarantined"].values.tolist() == [
            [0, "c", "free", "quarantined", "a"],
            [1, "d", "free", "quarantined", "b"],
        ]


@pytest.mark.parametrize(
    ("engine", "scenario", "words"),
    [
        (DirectMethod, CLOCKWORK, "Fixed"),
        (DirectMethod, MARKOV.replace(clock=gn.Discrete()), "Discrete"),
        (DirectMethod, MARKOV.replace(interventions=[gn.Distancing(0.5)]), "Distancing"),
        (DirectMethod, MARKOV.replace(interventions=[gn.immunise.random(0.3, time=1)]), "time=1"),
        (DirectMethod, gn.Scenario(gn.networks.well_mixed(5000), MARKOV.model), "5,000 nodes"),
        (StepByStep, MARKOV, "needs steps"),
        (NextReaction, MARKOV.replace(model=gn.SIS(beta=1, gamma=1)), "t_max"),
        (NextReaction, CHAIN, "not a scenario"),
    ],
)
def test_an_engine_refuses_what_it_cannot_do(engine, scenario, words):
    with pytest.raises(gn.InputError, match=words):
        engine(scenario)
