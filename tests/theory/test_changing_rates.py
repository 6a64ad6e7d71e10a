"""Schedules, distancing, co-infection and values by node in the differential equations."""

import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import gillespie_net as gn
from gillespie_net import Infection, Progression, theory
from gillespie_net.reference import MasterEquation

RING = gn.networks.watts_strogatz(100, 4, 0)
TERM = gn.Schedule.steps([0, 0.5, 0.52], [0.4, 9, 0], period=1.7)
SEASON = gn.Schedule.seasonal(0.5, 0.8, period=3, peak=1)
TIMES = np.linspace(0, 12, 7)
# Each of these is the same equation, in which a case makes 4 beta contacts.
ALIKE = [
    (theory.well_mixed, gn.networks.well_mixed(100), 4),
    (theory.degree_block, RING, 1),
    (theory.individual, RING, 1),
]


def piece_by_piece(slope, state, jumps=()):
    """The solution at TIMES. `slope` is also given a time in the middle of the piece."""
    found = [state]
    for begin, end in itertools.pairwise(np.union1d(TIMES, jumps)):
        middle = ((begin + end) / 2,)
        state = solve_ivp(slope, (begin, end), state, args=middle, rtol=1e-10, atol=1e-13).y[:, -1]
        found += [state] * int(end in TIMES)
    return 100 * np.array(found)


@pytest.mark.parametrize(("solve", "network", "scale"), ALIKE)
def test_schedules_and_distancing_above_one(solve, network, scale):
    def slope(t, x, middle):
        new = 4 * TERM(middle) * (2.5 if 2 < middle < 5 else 1) * x[0] * x[1]
        return [-new, new - SEASON(t) * x[1], SEASON(t) * x[1]]

    beta = gn.Schedule.steps(TERM.times, scale * np.array(TERM.values), TERM.period)
    festival = gn.Distancing(2.5, start=2, end=5)
    scenario = gn.Scenario(
        network, gn.SIR(beta=beta, gamma=SEASON), initial=2, interventions=festival
    )
    expected = piece_by_piece(slope, [0.98, 0.02, 0], [2, 5, *TERM.changes(12)])
    np.testing.assert_allclose(solve(scenario).counts(TIMES), expected, atol=1e-5)


@pytest.mark.parametrize("clustering", [False, True])
def test_pairwise_is_keelings_on_a_regular_graph(clustering):
    phi = 0.5 * clustering

    def slope(t, x, middle):
        s, i, _, ss, si, ii = x
        beta, gamma = TERM(middle), SEASON(t)
        ssi = 0.75 * ss * si / s * (1 - phi + phi * si / (4 * s * i))
        isi = 0.75 * si * si / s * (1 - phi + phi * ii / (4 * i * i))
        pairs = [
            -2 * beta * ssi,
            beta * (ssi - isi - si) - gamma * si,
            2 * beta * (isi + si) - 2 * gamma * ii,
        ]
        return [-beta * si, beta * si - gamma * i, gamma * i, *pairs]

    start = [0.98, 0.02, 0, 4 * 0.98**2, 4 * 0.98 * 0.02, 4 * 0.02**2]
    solution = theory.pairwise(
        gn.Scenario(RING, gn.SIR(beta=TERM, gamma=SEASON), initial=2), clustering
    )
    assert solution.clustering == pytest.approx(phi)
    expected = piece_by_piece(slope, start, TERM.changes(12))[:, :3]
    np.testing.assert_allclose(solution.counts(TIMES), expected, atol=1e-5)


def test_each_layer_has_its_own_schedule_and_distancing():
    def slope(t, x, middle):
        new = 2 * (TERM(middle) + 0.3 * (0.2 if middle > 3 else 1)) * x[0] * x[1]
        return [x[1] - new, new - x[1]]

    near = np.isin(np.diff(RING.edges).ravel(), [1, 99])
    network = gn.Network.from_edges(RING.edges, layers=np.where(near, "home", "school"))
    model, masks = (
        gn.SIS(beta={"school": TERM, "home": 0.3}, gamma=1),
        gn.Distancing(0.2, start=3, layer="home"),
    )
    solution = theory.individual(gn.Scenario(network, model, initial=20, interventions=masks))
    expected = piece_by_piece(slope, [0.8, 0.2], [3, *TERM.changes(12)])
    np.testing.assert_allclose(solution.counts(TIMES), expected, atol=1e-5)
    with pytest.raises(gn.InputError, match="finite t_max"):
        _ = solution.final_size


@pytest.mark.parametrize(
    ("solve", "network", "scale"),
    [*ALIKE, (theory.pairwise, RING, 1), (theory.edge_based, RING, 1)],
)
def test_an_outbreak_that_starts_late(solve, network, scale):
    late = gn.Schedule.steps([0, 500], [0, scale])
    model = gn.SIR(beta=late, gamma=gn.Schedule.steps([0, 500], [0, 1]))
    delayed = solve(gn.Scenario(network, model))
    at_once = solve(gn.Scenario(network, gn.SIR(beta=scale, gamma=1)))
    assert delayed.final_size == pytest.approx(at_once.final_size)
    assert delayed.peak_time == pytest.approx(500 + at_once.peak_time)


def test_the_edge_based_equations_stay_equal_to_the_pairwise_ones():
    model = gn.SEIR(beta=TERM, sigma=gn.Schedule.steps([0, 3], [2, 1]), gamma=SEASON)
    network, festival = (
        gn.networks.barabasi_albert(100, 2, rng=1),
        gn.Distancing(2.5, start=2, end=5),
    )
    scenario = gn.Scenario(
        network, model, initial={"E": 2, "I": 1}, interventions=festival, t_max=12
    )
    ours = theory.edge_based(scenario)
    np.testing.assert_allclose(
        ours.counts(TIMES), theory.pairwise(scenario).counts(TIMES), atol=1e-5
    )
    with pytest.raises(gn.InputError, match="change in time"):
        _ = ours.outbreak_probability


@pytest.mark.parametrize("directed", [False, True])
def test_message_passing_stays_exact_on_a_tree(directed):
    edges, weights = [(0, 1), (0, 1), (1, 2), (1, 3)], [1, 2, 0.5, 3]
    tree = gn.Network.from_edges(edges, weights=weights, layers=list("abab"), directed=directed)
    model = gn.SIR(beta={"a": TERM, "b": 0.3}, gamma=gn.Schedule.steps([0, 2], [0.2, 1]))
    scenario = gn.Scenario(
        tree, model, initial=[0], interventions=gn.Distancing(2, start=1, layer="b")
    )
    ours, exact = theory.message_passing(scenario), MasterEquation(scenario.replace(t_max=30))
    np.testing.assert_allclose(ours.counts(TIMES), exact.counts(TIMES), atol=1e-7)
    assert ours.final_size == pytest.approx(exact.final_size)


def test_closed_forms_refuse_a_schedule():
    town = gn.Scenario(gn.networks.well_mixed(100), gn.SIR(beta=SEASON, gamma=0.1))
    solution = theory.well_mixed(town)
    assert solution.r0 == pytest.approx(SEASON(0) / 0.1)
    for method in (solution.fixed_points, solution.small_outbreak):
        with pytest.raises(gn.InputError, match="schedule"):
            method()


def two_diseases(beta):
    """Two SIR diseases that do not interact. A compartment names a node's state in each."""
    steps = []
    for other in "SIR":
        steps += [Infection(f"S{other}", f"I{other}", by=["IS", "II", "IR"])]
        steps += [Infection(f"{other}S", f"{other}I", by=["SI", "II", "RI"], susceptibility=0.7)]
        steps += [Progression(f"I{other}", f"R{other}", rate=1)]
        steps += [Progression(f"{other}I", f"{other}R", rate=1)]
    names = [a + b for a in "SIR" for b in "SIR"]
    return gn.Model(names, steps, infectious=[name for name in names if "I" in name], beta=beta)


@pytest.mark.parametrize(("solve", "network", "scale"), ALIKE)
def test_diseases_that_do_not_interact(solve, network, scale):
    both = solve(gn.Scenario(network, two_diseases(0.6 * scale), initial={"IS": 2, "SI": 5}))
    counts = both.counts(TIMES)
    for place, beta, first in [(0, 0.6, 2), (1, 0.42, 5)]:
        alone = solve(gn.Scenario(network, gn.SIR(beta=beta * scale, gamma=1), initial=first))
        summed = counts.T.groupby(counts.columns.str[place]).sum().T[["S", "I", "R"]]
        np.testing.assert_allclose(summed, alone.counts(TIMES), atol=1e-5)


@pytest.mark.parametrize(("solve", "network", "scale"), ALIKE)
def test_a_dose_does_not_cure_a_case_that_is_open_to_another_disease(solve, network, scale):
    doses = gn.immunise.random(1.0, time=1)
    scenario = gn.Scenario(network, two_diseases(0), initial={"IS": 50}, interventions=doses)
    assert solve(scenario).counts([2])["IS"].item() == pytest.approx(50 * np.exp(-2))


@pytest.mark.parametrize(("solve", "network", "scale"), ALIKE)
def test_a_later_dose_exempts_only_named_cases(solve, network, scale):
    model = gn.SIRS(beta=0, gamma=1, omega=50)
    doses = gn.immunise.random(0.3, time=5)
    scenario = gn.Scenario(network, model, initial={"R": range(50)}, interventions=doses)
    assert solve(scenario).counts([6])["immunised"].item() == pytest.approx(30)


def test_a_later_dose_by_name():
    start, doses = {"I": [0], "R": range(1, 51)}, gn.immunise.nodes(range(100), time=5)
    scenario = gn.Scenario(
        RING, gn.SIRS(beta=0, gamma=50, omega=50), initial=start, interventions=doses
    )
    assert theory.individual(scenario).counts([6])["immunised"].item() == pytest.approx(99)


@pytest.mark.parametrize("initial", [{"I": [0], "V": [1]}, {"V": [1], "I": [0]}])
def test_a_first_case_reaches_a_neighbour_that_starts_outside_s(initial):
    steps = [
        Infection("S", "I"),
        Infection("V", "I", susceptibility=0.5),
        Progression("I", "R", rate=1),
    ]
    model = gn.Model(["S", "V", "I", "R"], steps, infectious="I", beta=10)
    scenario = gn.Scenario(gn.Network.from_edges([(0, 1)]), model, initial=initial)
    assert theory.pairwise(scenario).final_size == pytest.approx((1 + 5 / 6) / 2)
    assert theory.individual(scenario).risk[1] == pytest.approx(1 - np.exp(-5))


def test_progressions_by_node():
    deadly, pace = np.linspace(0, 1, 100), np.linspace(0.5, 2, 100)
    steps = [Infection("S", "I"), Progression("I", {"D": deadly, "R": None}, rate=0.5, factor=pace)]
    model = gn.Model(["S", "I", "R", "D"], steps, infectious="I", beta=1)
    counts = theory.individual(gn.Scenario(RING, model, initial=range(100))).counts([2])
    assert counts["D"].item() == pytest.approx(deadly @ -np.expm1(-pace))


def test_competing_chances_share_as_in_the_engine():
    steps = [
        Infection("S", "I"),
        Progression("I", "R", chance=0.9),
        Progression("I", "D", chance=0.3),
    ]
    scenario = gn.Scenario(
        RING, gn.Model(["S", "I", "R", "D"], steps, infectious="I", p=0), initial=50
    )
    for solve in (theory.edge_based, theory.message_passing):
        assert solve(scenario).counts([50])["D"].item() / 50 == pytest.approx(0.134, abs=5e-4)
