"""Rules that are easy to misread, in the reference engines."""

import math

import pytest

import gillespie_net as gn
from gillespie_net.reference import DirectMethod, MasterEquation, NextReaction, StepByStep
from tests.exactness.random_models import Uniform

PAIR = gn.Network.from_edges([(0, 1)])
SIR = gn.SIR(beta=1, gamma=1)


def runs(engine, scenario, count=100):
    return [engine(scenario, rng=seed).result() for seed in range(count)]


@pytest.mark.parametrize("engine", [NextReaction, StepByStep, MasterEquation])
def test_a_later_dose_passes_over_named_first_cases_only(engine):
    scenario = gn.Scenario(
        gn.Network.from_edges([(0, 1)], n_nodes=3),
        gn.SIRS.per_step(p=0, q=1, immune_chance=1),
        initial={"I": [0], "R": [1]},
        interventions=[gn.immunise.nodes([0, 1, 2], time=5)],
        t_max=6,
    )
    solved = engine(scenario) if engine is MasterEquation else engine(scenario, rng=1).result()
    assert solved.counts([5])[["S", "immunised"]].values.tolist() == [[1, 2]]


def after_a_random_onset(*policies, delay=None):
    delay = delay or gn.Fixed(math.inf)
    model = gn.SEIR(transmission_delay=delay, sigma=0.1, infectious_period=gn.Fixed(9))
    scenario = gn.Scenario(PAIR, model, initial={"E": [0]}, interventions=policies)
    return runs(NextReaction, scenario)


def test_fixed_times_that_add_up_are_one_instant_after_a_random_onset():
    isolation = gn.quarantine.isolate(delay=2, duration=5)
    second = gn.Quarantine(delay=7, duration=5, leak=0.5, act_in_quarantine=True)
    for result in after_a_random_onset(isolation, second):
        assert 2 * result.quarantine_time == pytest.approx(10)
    for result in after_a_random_onset(isolation, gn.quarantine.trace(delay=7, duration=1)):
        assert 2 * result.quarantine_time == pytest.approx(5)
    assert {run.final_size for run in after_a_random_onset(isolation, delay=gn.Fixed(7))} == {0.5}


@pytest.mark.parametrize(
    "policy", [gn.Distancing(0.02), gn.quarantine.isolate(duration=5, leak=0.02)], ids=repr
)
@pytest.mark.parametrize(
    ("delay", "low", "high"), [(Uniform(0, 1), 1, 1), (gn.Fixed(1), 0.5, 0.55)]
)
def test_a_factor_acts_like_a_weight_but_thins_a_contact_at_a_fixed_time(policy, delay, low, high):
    model = gn.SIR(transmission_delay=delay, infectious_period=gn.Fixed(2))
    scenario = gn.Scenario(PAIR, model, initial=[0], interventions=[policy])
    assert low <= sum(run.final_size for run in runs(NextReaction, scenario)) / 100 <= high


@pytest.mark.parametrize(
    ("chances", "second"),
    [((0.9, 0.3), math.log(0.7) / math.log(0.07)), ((1, 0.3), 0), ((0.3, 1), 1), ((1, 1), 0.5)],
)
def test_competing_chances_act_as_hazards_and_a_chance_of_one_always_wins(chances, second):
    ways = [gn.Progression("I", new, chance=q) for new, q in zip("RD", chances, strict=True)]
    model = gn.Model(list("SIRD"), [gn.Infection("S", "I"), *ways], infectious="I", p=0)
    scenario = gn.Scenario(PAIR, model, initial=[0])
    assert MasterEquation(scenario).counts([math.inf])["D"].item() == pytest.approx(second)
    for engine in (NextReaction, StepByStep):
        share = sum(run.events["new"].iloc[-1] == "D" for run in runs(engine, scenario)) / 100
        assert abs(share - second) <= 4 * math.sqrt(second * (1 - second) / 100)


def spike(t):
    return 50 if 0.0002 < t % 0.001 < 0.0008 else 1


INSTANT = gn.TemporalNetwork.from_spells([(0, 1)], [1], [1])
REPEATED = gn.TemporalNetwork.from_spells([(0, 1)], [0], [1]).repeat(2)


@pytest.mark.parametrize(
    ("solve", "scenario", "words"),
    [
        (DirectMethod, gn.Scenario(REPEATED, SIR), "TemporalNetwork"),
        (DirectMethod, gn.Scenario(PAIR, SIR.replace(gamma=lambda t: t), t_max=1), "lambda"),
        (
            DirectMethod,
            gn.Scenario(PAIR, SIR.replace(beta=gn.Schedule.steps([0], [1]))),
            "Schedule",
        ),
        (
            NextReaction,
            gn.Scenario(INSTANT, gn.SIR(transmission_delay=gn.Fixed(1), gamma=1)),
            "no hazard",
        ),
        (MasterEquation, gn.Scenario(REPEATED.repeat(2, "random"), SIR), "offset random"),
        (lambda s: MasterEquation(s).final_size, gn.Scenario(REPEATED, SIR), "finite t_max"),
        (
            lambda s: runs(NextReaction, s),
            gn.Scenario(PAIR, SIR.replace(beta=spike), t_max=2),
            "too narrow",
        ),
    ],
)
def test_what_changes_in_time_is_refused_where_it_cannot_be_followed(solve, scenario, words):
    with pytest.raises(gn.InputError, match=words):
        solve(scenario)
