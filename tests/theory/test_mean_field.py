import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import gillespie_net as gn
from gillespie_net import theory

N = 1_000_000
MIXED = gn.networks.well_mixed(N)


def solve(model, **options):
    return theory.well_mixed(gn.Scenario(MIXED, model, **options))


@settings(max_examples=12)
@example(1e-300, 1.0, 1, 0.0)
@given(st.floats(0, 30), st.floats(0.01, 100), st.integers(1, N // 2), st.floats(0, 0.5))
def test_the_equations_end_at_the_final_size_equation(r0, gamma, cases, immune):
    dose = gn.immunise.random(immune)
    solution = solve(
        gn.SEIR(beta=r0 * gamma, sigma=1, gamma=gamma), initial=cases, interventions=dose
    )
    expected = theory.final_size_equation(r0, infected=cases / N, immune=round(immune * N) / N)
    assert solution.final_size == pytest.approx(expected, rel=1e-6)
    assert solution.r0 == pytest.approx(r0)


@pytest.mark.parametrize(("r0", "days"), [(17, 10), (3, 0.5)])
def test_a_century_of_measles_stays_positive(r0, days):
    model = gn.SEIR(beta=r0 / days, sigma=1 / days, gamma=1 / days, mu=1 / 25550)
    counts = solve(model, t_max=36500).counts(np.arange(36501))
    assert (counts.to_numpy() >= 0).all()
    np.testing.assert_allclose(counts.sum(axis=1), N, rtol=1e-7)
    assert counts["I"].min() < 1e-15
    # However deep the trough, the disease is back only after S has passed 1/R0 again.
    back = counts.loc[1000:].query("I > 1")
    assert back["S"].iloc[0] > N / r0


def test_the_trough_keeps_its_digits():
    beta, gamma, mu = 1.0, 0.1, 1 / 25550

    def in_logarithms(t, y):
        return [mu - (beta * math.exp(y[1]) + mu) * y[0], beta * y[0] - gamma - mu]

    times, start = [100, 2000, 4000, 8000], [1 - 1e-6, math.log(1e-6)]
    options = {"rtol": 1e-12, "atol": 1e-14, "max_step": 5}
    expected = solve_ivp(in_logarithms, (0, 8000), start, "DOP853", times, **options).y[1]
    found = solve(gn.SIR(beta=beta, gamma=gamma, mu=mu)).counts(times)["I"] / N
    assert expected.min() < -100
    np.testing.assert_allclose(np.log(found), expected, atol=1e-4)


def test_fixed_points_of_seir():
    beta, sigma, gamma, mu = 1.2, 0.125, 0.1, 0.001
    r0 = beta * sigma / ((mu + gamma) * (mu + sigma))
    solution = solve(gn.SEIR(beta=beta, sigma=sigma, gamma=gamma, mu=mu))
    healthy, endemic = solution.fixed_points()
    assert (healthy.kind, healthy.stable, healthy.shares["S"]) == ("disease-free", False, 1)
    assert (endemic.kind, endemic.stable) == ("endemic", True)
    s, e, i = 1 / r0, mu * (mu + gamma) * (r0 - 1) / (beta * sigma), mu * (r0 - 1) / beta
    assert endemic.shares == pytest.approx({"S": s, "E": e, "I": i, "R": 1 - s - e - i})
    jacobian = [
        [-beta * i - mu, 0, -beta * s],
        [beta * i, -mu - sigma, beta * s],
        [0, sigma, -mu - gamma],
    ]
    np.testing.assert_allclose(
        endemic.eigenvalues, np.sort_complex(np.linalg.eigvals(jacobian))[::-1]
    )
    assert solution.counts([math.inf])["I"].item() == pytest.approx(N * i)
    assert solution.herd_immunity == pytest.approx(1 - s)
    assert solution.replacement_number(math.inf) == pytest.approx(1)


def test_below_the_threshold_only_the_disease_free_point_is_left():
    doses = gn.immunise.random(0.6)
    solution = solve(gn.SIRS(beta=2, gamma=1, omega=0.1), interventions=doses)
    (point,) = solution.fixed_points()
    assert point.stable
    assert point.shares == pytest.approx({"S": 0.4, "I": 0, "R": 0, "immunised": 0.6})
    assert (solution.r0, solution.endemic_prevalence) == (pytest.approx(2), 0)
    with pytest.raises(gn.InputError, match="no endemic"):
        _ = solution.period


def test_reproduction_numbers():
    assert solve(gn.SI(beta=1)).r0 == math.inf
    assert solve(gn.SI(beta=0)).r0 == solve(gn.SIR(beta=0, gamma=1)).herd_immunity == 0
    mothers = solve(gn.MSEIR(beta=2, sigma=1, gamma=1, delta=0.3, mu=0.1))
    assert mothers.contact_number == pytest.approx(2 / 1.1**2)
    assert mothers.r0 == pytest.approx(mothers.contact_number * 0.3 / 0.4)
    sir = solve(gn.SIR(beta=3, gamma=1), initial=0.1)
    assert sir.replacement_number() == pytest.approx(2.7)
    assert sir.replacement_number(sir.peak_time) == pytest.approx(1, abs=1e-5)


def test_sars_with_controls_that_vary_in_time():
    beta, k, sigma, gamma1, gamma2, delta, q, epsilon, ell = (
        0.9,
        0.2,
        0.3,
        0.1,
        0.15,
        0.02,
        0.1,
        0.05,
        0.2,
    )

    def u1(t):
        return 0.3 * (20 <= t < 23)

    def u2(t):
        return 0.2 * t / (t + 10)

    def as_printed(t, y):
        s, e, i, held, j, _, _ = y
        new = beta * s * (i + q * e + epsilon * held + ell * j)
        return [
            -new,
            new - (u1(t) + k) * e,
            k * e - (u2(t) + gamma1 + delta) * i,
            u1(t) * e - sigma * held,
            u2(t) * i + sigma * held - (gamma2 + delta) * j,
            gamma1 * i + gamma2 * j,
            delta * (i + j),
        ]

    rates = {"k": k, "sigma": sigma, "gamma1": gamma1, "gamma2": gamma2, "delta": delta}
    solution = solve(
        gn.SEIQJRD(beta=beta, **rates, u1=u1, u2=u2, q=q, epsilon=epsilon, ell=ell), initial=0.001
    )
    times, start = [10, 22, 40, 400], [0.999, 0, 0.001, 0, 0, 0, 0]
    expected = solve_ivp(
        as_printed, (0, 400), start, t_eval=times, rtol=1e-10, atol=1e-13, max_step=1
    )
    np.testing.assert_allclose(solution.counts(times) / N, expected.y.T, atol=1e-7)
    assert solution.final_size == pytest.approx(1 - expected.y[0, -1])
    assert solution.r0 == pytest.approx(beta * (q / k + 1 / (gamma1 + delta)))
    with pytest.raises(gn.InputError, match="function of time"):
        solution.fixed_points()
    with pytest.raises(gn.InputError, match="out of range"):
        solve(gn.SEIQJRD(beta=beta, **rates, u1=lambda t: 1 - t)).counts([5])


def test_the_tanh_solution_fits_a_small_outbreak():
    solution = solve(gn.SIR(beta=1.02, gamma=1), initial=5)
    curve, times = solution.small_outbreak(), np.linspace(0, 600, 25)
    counts = solution.counts(times)
    # The first term left out is a third of R0·R, which is about 0.04 here.
    np.testing.assert_allclose(curve.removed(times), counts["R"], atol=0.02 * counts["R"].max())
    np.testing.assert_allclose(curve.rate(times), counts["I"], atol=0.03 * counts["I"].max())
    assert curve.rate(0) == pytest.approx(5)
    assert theory.SmallOutbreak(height=890, pace=0.2, phase=3.4).rate(17) == pytest.approx(890)
    with pytest.raises(gn.InputError, match="tanh"):
        solve(gn.SIS(beta=2, gamma=1)).small_outbreak()


def test_contact_rate():
    assert 1 - math.exp(-theory.contact_rate(3, 0.1)) == pytest.approx(1 - 0.9**3)
    with pytest.raises(gn.InputError, match="below 1"):
        theory.contact_rate(3, 1)


def test_with_reinfection_the_final_size_is_not_the_prevalence():
    sis = gn.SIS(beta=2, gamma=1)
    brief, endless = solve(sis, initial=0.5, t_max=1), solve(sis, initial=0.5)
    assert brief.final_size == pytest.approx(1 - 0.5 * math.exp(-1))
    assert endless.final_size == pytest.approx(1)
    assert brief.endemic_prevalence == pytest.approx(0.5)


def test_no_first_cases_no_outbreak():
    solution = solve(gn.SIR(beta=2, gamma=1), initial=0)
    assert solution.final_size == solution.peak == 0
    assert solution.counts()["S"].tolist() == [N]


def test_an_outbreak_waits_out_a_long_lockdown():
    lockdown = gn.Distancing(0, end=200)
    solution = solve(gn.SIR(beta=2, gamma=1), interventions=lockdown)
    assert solution.counts([200])["I"].item() == pytest.approx(math.exp(-200), rel=1e-6)
    assert solution.final_size == pytest.approx(theory.final_size_equation(2), rel=1e-4)


@pytest.mark.parametrize("classes", [1, 120])
def test_a_compartment_that_is_first_entered_late(classes):
    network = gn.networks.annealed(np.repeat(np.arange(1, classes + 1), 1200 // classes))
    model, lockdown = gn.SEIR(beta=0.05, sigma=1, gamma=1e-3), gn.Distancing(0, end=500)
    late = theory.degree_block(gn.Scenario(network, model, interventions=lockdown, t_max=501))
    counts = late.counts([500, 501])["E"]
    assert counts[500] == 0 < counts[501]


def test_a_dose_shows_at_its_own_instant():
    dose = gn.immunise.random(0.5, time=2)
    counts = solve(gn.SIR(beta=0, gamma=1), initial=0.2, interventions=dose, t_max=2).counts(
        [1.99, 2]
    )
    assert counts["immunised"].tolist() == pytest.approx([0, 0.4 * N])


def test_results_by_degree():
    degrees = np.repeat([0, 1, 4, 30], [100, 500, 300, 100])
    dose = gn.immunise.by_degree(0.05)
    scenario = gn.Scenario(
        gn.networks.annealed(degrees), gn.SIR(beta=0.3, gamma=1), interventions=dose
    )
    solution = theory.degree_block(scenario)
    table, start = solution.by_degree(), solution.by_degree(0)
    assert table["immunised"].to_dict() == pytest.approx({0: 0, 1: 0, 4: 0, 30: 0.5})
    assert table["nodes"] @ table["ever_infected"] / 1000 == pytest.approx(solution.final_size)
    escape = table["S"] / start["S"]
    np.testing.assert_allclose(escape, escape[1] ** escape.index.to_numpy(), rtol=1e-6)
    assert solution.threshold == pytest.approx(
        theory.thresholds(scenario)["degree-block"], rel=0.01
    )


def test_many_classes_with_large_hubs():
    degrees = np.arange(1, 201) ** 2
    network, beta = gn.networks.annealed(degrees), 0.002
    solution = theory.degree_block(gn.Scenario(network, gn.SIS(beta=beta, gamma=1), t_max=50))
    prevalence = solution.by_degree()["I"].to_numpy()
    force = beta * degrees * (degrees @ prevalence) / degrees.sum()
    np.testing.assert_allclose(prevalence, force / (1 + force), rtol=1e-6)
    assert solution.endemic_prevalence == pytest.approx(prevalence.mean())
