"""A quick part of the campaign on random scenarios. `make campaign` runs it all."""

import pytest

import gillespie_net as gn
from tests.exactness import campaign
from tests.exactness.campaign import against_master_equation, against_readable_engine, mismatches
from tests.exactness.engines import FAST, sample
from tests.exactness.invariance import CHANGES, against_itself
from tests.exactness.random_scenarios import random_scenario


def test_random_models_follow_the_master_equation():
    assert not mismatches(against_master_equation, range(100), 3000)


def test_policies_and_laws_agree_with_the_readable_engines():
    assert not mismatches(against_readable_engine, range(30), 200)


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
def test_the_distribution_is_invariant(change):
    numbers = range(CHANGES.index(change), 5 * len(CHANGES), len(CHANGES))
    assert not mismatches(against_itself, numbers, 2000)


def test_the_readable_engines_follow_the_master_equation():
    def readable(number, runs, *, seed=0):
        scenario = random_scenario(number, markov=True, scipy_laws=False)
        engine = "loop" if isinstance(scenario.clock, gn.Discrete) and number % 2 else "queue"
        return campaign.misfit(engine, scenario, runs, seed=seed)

    assert not mismatches(readable, range(25), 200)


def test_an_engine_whose_cases_miss_all_but_s_is_caught(monkeypatch):
    def faulty(engine, scenario, runs, **options):
        model = scenario.model
        steps = [*(way for way in model.infections if way.old == "S"), *model.progressions]
        model = model.replace(transitions=steps, infected=model.infected)
        return sample(FAST, scenario.replace(model=model), runs, **options)

    monkeypatch.setattr(campaign, "sample", faulty)
    assert mismatches(against_master_equation, range(15), 1000)
