"""What must hold in the event table of every run, of every engine."""

import dataclasses
import math
from collections import defaultdict
from itertools import groupby, pairwise

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net.scenario.resolved import Resolved
from tests.exactness.engines import FAST, one_run
from tests.exactness.random_scenarios import random_scenario

numbers = st.integers(0, 10**6)
scenarios = numbers.map(lambda number: random_scenario(number, scipy_laws=False))
engines = pytest.mark.parametrize("engine", [FAST, "queue"])

FLAGS = ("free", "quarantined")


def instants(result):
    """Yield each instant's time and rows, with the compartments and the quarantined before it."""
    state, quarantined = defaultdict(lambda: result.scenario.model.susceptible), set()
    for time, group in groupby(result.events.itertuples(), key=lambda row: row.time):
        rows = list(group)
        yield time, rows, state, quarantined
        for row in rows:
            if row.new in FLAGS:
                quarantined ^= {row.node}
            else:
                state[row.node] = row.new
    yield math.inf, [], state, quarantined


def infections(rows):
    return [row for row in rows if row.new not in FLAGS and not pd.isna(row.source)]


def changed(scenario, **changes):
    """The scenario with these changes in each quarantine policy."""
    return scenario.replace(
        interventions=[
            dataclasses.replace(item, **changes) if isinstance(item, gn.Quarantine) else item
            for item in scenario.interventions
        ]
    )


@engines
@given(scenarios, numbers)
def test_nothing_passes_through_a_quarantine_that_does_not_leak(engine, scenario, seed):
    isolation = gn.quarantine.isolate(delay=0.5, duration=1)
    scenario = scenario.replace(interventions=[*scenario.interventions, isolation])
    for _, rows, _, quarantined in instants(one_run(engine, changed(scenario, leak=0), seed)):
        for row in infections(rows):
            assert not {row.node, row.source} & quarantined


@engines
@given(scenarios, numbers)
def test_only_cases_infect_and_only_their_susceptible_neighbours(engine, scenario, seed):
    model, network = scenario.model, scenario.network
    for time, rows, state, _ in instants(one_run(engine, scenario, seed)):
        if time == 0:  # the starting states are in place for an instant of contact at time 0
            starts = [row for row in rows if pd.isna(row.source) and row.new not in FLAGS]
            state = state.copy()
            state.update({row.node: row.new for row in starts})
        for row in infections(rows):
            assert state[row.source] in model.infectious
            assert not network.n_edges or row.node in network.neighbours(row.source)
            assert any(
                (way.old, way.new) == (state[row.node], row.new)
                and state[row.source] in (way.by or model.infectious)
                for way in model.infections
            )
        for row in rows:
            if row.old == "immunised":
                assert model.mu
                assert (row.new, pd.isna(row.source)) == (model.newborn, True)


@engines
@given(scenarios, numbers)
def test_each_row_goes_on_from_the_last_and_each_stay_has_at_most_one_end(engine, scenario, seed):
    events = one_run(engine, scenario, seed).events
    assert events["time"].is_monotonic_increasing
    assert (events["time"] <= scenario.t_max * (1 + 1e-9)).all()
    last = {}
    for row in events.itertuples():
        is_flag = row.new in FLAGS
        assert row.old == last.get((row.node, is_flag), "free" if is_flag else "S")
        last[row.node, is_flag] = row.new


@engines
@given(scenarios, numbers)
def test_the_measures_follow_from_the_events(engine, scenario, seed):
    result, model = one_run(engine, scenario, seed), scenario.model
    history = [
        (time, dict(state), set(quarantined)) for time, _, state, quarantined in instants(result)
    ]
    # The state after each instant lasts until the next.
    spans = [(start, *later) for (start, _, _), later in pairwise(history)]
    ill = [{i for i, name in s.items() if name in model.infectious} for _, _, s, _ in spans]
    infected = [{i for i, name in s.items() if name in model.infected} for _, _, s, _ in spans]
    t_max = scenario.t_max
    if result.stopped_by == "last infection":
        t_max = result.events["time"][
            result.events[["old", "new"]].isin(model.infected).any(axis=1)
        ].max()
    duration = min(max(s[1] for s, nodes in zip(spans, infected, strict=True) if nodes), t_max)
    assert (result.stopped_by == "extinction") == (not infected[-1])

    peak = max(map(len, ill))
    expected = {
        "final_size": len(set().union(*infected)) / result.network.n_nodes,
        "peak": peak / result.network.n_nodes,
        "peak_time": spans[list(map(len, ill)).index(peak)][0],
        "duration": duration,
    }
    # The table does not say whether a stay without an end is endless, or ends after t_max.
    endless = [policy.duration == math.inf for policy in Resolved(scenario).quarantines]
    if not (any(endless) and spans[-1][3] and duration < t_max):
        lengths = [
            max(min(end, t_max) - start, 0) / result.network.n_nodes for start, end, *_ in spans
        ]
        for name, others in (("quarantine_time", [set()] * len(ill)), ("absence", ill)):
            heads = [len(span[3] | nodes) for span, nodes in zip(spans, others, strict=True)]
            expected[name] = sum(k * length for k, length in zip(heads, lengths, strict=True) if k)
    assert {name: result.measures[name] for name in expected} == pytest.approx(expected)


def assert_same_run(one, other):
    pd.testing.assert_frame_equal(one.events, other.events, check_exact=True)
    assert one.measures == pytest.approx(other.measures, rel=1e-12)
    assert one.stopped_by == other.stopped_by


@given(scenarios, numbers)
def test_policies_whose_cases_act_with_chance_zero_change_nothing(scenario, seed):
    others = [item for item in scenario.interventions if not isinstance(item, gn.Quarantine)]
    idle = scenario.replace(interventions=[*scenario.interventions, gn.Quarantine(duration=1)])
    assert_same_run(
        gn.simulate(changed(idle, case_probability=0), rng=seed),
        gn.simulate(scenario.replace(interventions=others), rng=seed),
    )


@given(scenarios, numbers, st.lists(st.sampled_from([0, 0.3, 0.5, 1, 1.25, 2, 5]), max_size=4))
def test_a_paused_or_copied_run_equals_an_unbroken_one(scenario, seed, pauses):
    unbroken, paused = gn.simulate(scenario, rng=seed), gn.Simulation(scenario, rng=seed)
    copies = [paused.run_until(time).copy() for time in sorted(pauses)]
    for simulation in (paused, *copies):
        assert_same_run(simulation.result(), unbroken)


@given(scenarios, numbers)
def test_what_is_done_to_a_copy_leaves_the_original_alone(scenario, seed):
    original = gn.Simulation(scenario, rng=seed).run_until(0.5)
    steered = original.copy()
    assume(not steered.finished)
    steered.quarantine([0, 1], 1)
    steered.immunise([2])
    steered.result()
    assert_same_run(original.result(), gn.simulate(scenario, rng=seed))
