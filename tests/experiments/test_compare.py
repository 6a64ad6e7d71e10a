import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq

import gillespie_net as gn
from gillespie_net.experiments import ExperimentWarning
from gillespie_net.experiments.comparisons import bias

pytestmark = pytest.mark.filterwarnings("error::gillespie_net.experiments.ExperimentWarning")

PAIR = gn.Scenario(gn.Network.from_edges([(0, 1)]), gn.SIR(beta=1, gamma=1), initial=[0])


def transmissibility(beta, dt):
    """Under the hazard mapping, with gamma = 1."""
    p, q = -math.expm1(-beta * dt), -math.expm1(-dt)
    return p / (p + q - p * q)


def rows(comparison, measure, mapping="hazard"):
    table = comparison.table
    return table[(table["measure"] == measure) & (table["mapping"] == mapping)].set_index("dt")


def test_a_tiny_step_gives_the_continuous_runs(flu):
    table = gn.compare(flu, dt=1e-6, runs=400, rng=1).run_table
    sizes = table.pivot(index="run", columns="dt", values="final_size")
    assert sizes[0].nunique() > 20
    assert (sizes[0] == sizes[1e-6]).mean() >= 0.95


@pytest.fixture(scope="module")
def regular():
    net = gn.networks.configuration([5] * 10_000, rng=1)
    scenario = gn.Scenario(net, gn.SIR(beta=0.6, gamma=1), initial=20)
    steps, mappings = [1, 0.2, 0.1, 0.05], ["hazard", "matched"]
    return gn.compare(scenario, dt=steps, mappings=mappings, runs=60, rng=1)


def test_hazard_has_the_bias_of_the_edge_based_theory(regular):
    def size(t, seeds=0.002):
        theta = brentq(lambda x: 1 - t + t * (1 - seeds) * x**4 - x, 0, 1)
        return 1 - (1 - seeds) * theta**5

    scenario = regular.scenario
    for dt, row in rows(regular, "major_size").iterrows():
        stepped = gn.theory.edge_based(scenario.replace(clock=gn.Discrete(dt))).final_size
        predicted = stepped - gn.theory.edge_based(scenario).final_size
        assert predicted == pytest.approx(size(transmissibility(0.6, dt)) - size(0.375), rel=0.01)
        assert row["bias"] == pytest.approx(predicted, abs=3.5 * row["se"])
        assert row["bias"] > 8 * row["se"]


def test_matched_keeps_the_size_of_major_outbreaks(regular):
    sizes = rows(regular, "major_size", "matched")
    assert (sizes["bias"].abs() < 3.5 * sizes["se"]).all()
    assert (sizes["se"] < 0.002).all()
    assert rows(regular, "peak", "matched").loc[1, "high"] < 0


def test_the_order_the_largest_step_and_the_verdict(regular):
    summary = regular.summary().set_index(["mapping", "measure"])
    hazard = summary.loc["hazard", "final_size"]
    assert 0.7 < hazard["order_low"] < hazard["order"] < hazard["order_high"] < 1.1
    assert math.isnan(summary.loc[("matched", "final_size"), "order"])
    assert summary.loc[("matched", "final_size"), "largest_dt"] == 1
    sizes = rows(regular, "final_size")
    assert hazard["largest_dt"] == sizes.index[sizes["relative_high"] <= 0.05].max()
    assert "hazard mapping" in regular.verdict
    assert "too high" in regular.verdict
    assert regular.verdict.split()[-1] in str(regular)
    assert json.loads(json.dumps(regular.to_dict(), allow_nan=False))["largest_dt"].keys() == {
        "hazard",
        "matched",
    }


def test_pairing_narrows_the_interval(flu):
    comparison = gn.compare(flu, dt=0.01, runs=400, rng=1)
    sd = comparison.run_table.groupby("dt")["final_size"].std()
    unpaired = math.sqrt((sd**2).sum() / 400)
    assert rows(comparison, "final_size")["se"].item() < unpaired / 3


def test_intervals_cover_the_exact_bias():
    steps, runs, repeats = [1, 0.25, 0.002], 150, 400
    swept = gn.sweep(PAIR, dt=[0, *steps], runs=runs * repeats, rng=1)
    measures = swept.table.iloc[:, 2:8].to_numpy().reshape(4, repeats, runs, 6)
    coverage = []
    for dt, stepped in zip(steps, measures[1:], strict=True):
        exact = (transmissibility(1, dt) - 0.5) / 2
        found = [
            bias.paired(a, b, "final_size", 1).estimate
            for a, b in zip(measures[0], stepped, strict=True)
        ]
        coverage.append(np.mean([bias.low <= exact <= bias.high for bias in found]))
        relative = np.mean([b.relative_low <= exact / 0.75 <= b.relative_high for b in found])
        assert relative > 0.95 - 3 * math.sqrt(0.95 * 0.05 / repeats)
    assert coverage[:2] == pytest.approx([0.95] * 2, abs=3 * math.sqrt(0.95 * 0.05 / repeats))
    assert coverage[2] >= 0.95  # nearly all pairs agree here, and the interval must not be empty


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_the_orders_interval_covers_the_true_order(power):
    rng, steps, covered = np.random.default_rng(1), [1, 0.5, 0.25], []
    for _ in range(200):
        exact = 5 + rng.normal(size=(400, 6))
        stepped = [exact + dt**power + rng.normal(size=(400, 6)) / 2 for dt in steps]
        fit = bias.order(steps, [bias.paired(exact, x, "duration", 0) for x in stepped])
        covered.append(fit.order_low <= power <= fit.order_high)
    assert np.mean(covered) > 0.95 - 3 * math.sqrt(0.95 * 0.05 / 200)


@pytest.mark.parametrize("runs", [5, 30])
def test_too_few_runs_give_no_verdict(flu, runs):
    comparison = gn.compare(flu, dt=[0.02, 0.001], runs=runs, rng=1)
    assert comparison.largest_dt == {"hazard": None}
    assert "too few to tell" in comparison.verdict
    assert set(rows(comparison, "final_size")["within"]) == {"unclear"}


@pytest.fixture(scope="module")
def hidden_core():
    """Large outbreaks happen only in a dense core, in which one first case in 200 lies."""
    core = gn.networks.erdos_renyi(1000, mean_degree=20, rng=1).edges
    net = gn.Network.from_edges(np.concatenate([core, np.arange(1000, 200_000).reshape(-1, 2)]))
    return gn.Scenario(net, gn.SIR(beta=0.055, gamma=1))


@pytest.mark.parametrize("seed", range(6))
def test_a_step_is_not_called_safe_while_large_outbreaks_went_unseen(hidden_core, seed):
    comparison = gn.compare(hidden_core, dt=0.5, rng=seed)
    assert rows(comparison, "final_size")["within"].item() == "unclear"
    assert comparison.largest_dt == {"hazard": None}
    assert "too few" in comparison.verdict
    assert not np.isinf(comparison.table["relative_low"]).any()


def test_the_advice_is_kept_in_the_file(hidden_core, tmp_path):
    gn.compare(hidden_core, dt=0.5, runs=50, rng=1).save(tmp_path / "core.gnz")
    assert "Large outbreaks are possible" in gn.load(tmp_path / "core.gnz").verdict


def test_safe_steps_are_still_called_safe(hidden_core, flu):
    out_of_reach = hidden_core.replace(initial=[5000])
    below_threshold = flu.replace(model=gn.SIR(beta=0.03, gamma=1))
    for scenario, dt in ((out_of_reach, 0.5), (below_threshold, 0.05), (hidden_core, 1e-5)):
        runs = 20_000 if scenario is hidden_core else 2000
        found = gn.compare(scenario, dt=dt, runs=runs, tolerance=0.1, rng=1)
        assert found.largest_dt == {"hazard": dt}


def test_a_bias_on_a_mean_of_zero_has_a_finite_lower_end():
    stepped = np.tile(np.arange(100)[:, None] % 2, 6).astype(float)
    found = bias.paired(np.zeros((100, 6)), stepped, "quarantine_time", 1)
    assert 5 < found.estimate.relative_low < found.estimate.relative_high == math.inf
    assert found.within(0.05) == "no"


def test_the_node_rule_has_no_common_limit(flu):
    scenario = flu.replace(initial=10, clock=gn.Discrete(0.08, rule="node"))
    with pytest.warns(ExperimentWarning) as caught:
        comparison = gn.compare(scenario, runs=100, rng=1)
    assert [str(warning.message) for warning in caught] == list(comparison.warnings)
    assert "no common limit" in comparison.warnings[0]
    assert "hardly falls down to dt=0.01" in comparison.warnings[1]
    assert comparison.largest_dt == {"hazard": None}


def test_a_policy_that_only_works_in_steps_is_warned_of():
    net = gn.networks.erdos_renyi(1000, mean_degree=6, rng=1)
    ring = gn.quarantine.ring(duration=10, start=1)
    scenario = gn.Scenario(net, gn.SIR.per_step(p=0.9, q=0.3), interventions=[ring])
    with pytest.warns(ExperimentWarning, match="different stories"):
        gn.compare(scenario, dt=1, runs=20, rng=1)


def test_rounding_a_fixed_time_is_warned_of(flu):
    scenario = flu.replace(model=gn.SIR(beta=0.5, infectious_period=gn.Fixed(1)))
    with pytest.warns(ExperimentWarning, match="dt=0.3 rounds the time in I of 1 up to 1.2"):
        assert len(gn.compare(scenario, dt=[0.3, 0.25, 0.1], runs=20, rng=1).warnings) == 1


def test_refused_steps_are_reported(flu):
    heavy = gn.Network.from_edges([(0, 1), (1, 2)], weights=[1, 8])
    for scenario, step in ((flu, 2), (flu.replace(network=heavy), 0.5)):
        comparison = gn.compare(scenario, dt=[step, 0.1], mapping="linear", runs=10, rng=1)
        assert comparison.refused[["mapping", "dt"]].to_numpy().tolist() == [["linear", step]]
        assert set(comparison.table["dt"]) == {0.1}
        assert comparison.complete
        assert "above 1" in " ".join(str(comparison).split())
        with pytest.raises(gn.InputError, match="No step can be compared"):
            gn.compare(scenario, dt=step, mapping="linear")


def test_each_mapping_of_a_per_step_model_has_its_own_continuous_twin(flu):
    scenario = flu.replace(model=gn.SIR.per_step(p=0.2, q=0.5), initial=10)
    comparison = gn.compare(scenario, mappings=["hazard", "linear"], runs=20, rng=1)
    for mapping in ("hazard", "linear"):
        twin = gn.ensemble(scenario.replace(clock=gn.Continuous(mapping=mapping)), runs=20, rng=1)
        peaks = rows(comparison, "peak", mapping)
        assert peaks["continuous"].to_dict() == pytest.approx(
            dict.fromkeys([1, 0.5, 0.25, 0.125], twin.table["peak"].mean())
        )


def test_default_steps_follow_the_model(flu):
    for model, first in [(flu.model, 0.5), (gn.SIR(beta=0.1, gamma=0.25, mu=0.01), 2)]:
        table = gn.compare(flu.replace(model=model, t_max=5), runs=5, rng=1).table
        assert sorted(set(table["dt"])) == [first / 8, first / 4, first / 2, first]
    with pytest.raises(gn.InputError, match="dt="):
        gn.compare(flu.replace(model=gn.SI(beta=1)))


def test_nothing_happens_under_any_clock(flu):
    comparison = gn.compare(flu.replace(model=gn.SIR(beta=0, gamma=1)), dt=[1, 0.1], rng=1)
    assert comparison.largest_dt == {"hazard": 1}
    assert rows(comparison, "major_size")["bias"].isna().all()


def test_ctrl_c_keeps_the_finished_pairs(flu, ctrl_c):
    whole = gn.compare(flu, dt=[0.2, 0.1], runs=600, rng=1).run_table
    ctrl_c(18)
    with pytest.warns(ExperimentWarning, match="stopped after"):
        part = gn.compare(flu, dt=[0.2, 0.1], runs=600, rng=1, workers=1)
    assert not part.complete
    assert len(part.run_table) == len(part.run_table.merge(whole)) == 3 * part.runs < 1800


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dt": []}, "empty"),
        ({"dt": [1, 0]}, "dt=0"),
        ({"dt": "1"}, "not a number"),
        ({"mappings": ["hazzard"]}, "Did you mean 'hazard'"),
        ({"mappings": "linear", "mapping": "hazard"}, "one option"),
        ({"rule": "vertex"}, "rule"),
        ({"measures": "size"}, "measure"),
        ({"tolerance": 0}, "tolerance=0"),
        ({"runs": 1}, "runs=1"),
    ],
)
def test_bad_options(flu, options, message):
    with pytest.raises(gn.InputError, match=message):
        gn.compare(flu, **options)
