import math
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gillespie_net as gn
from gillespie_net.networks import Recipe
from gillespie_net.storage import digest, read_scenario, write_scenario

FIXTURES = Path(__file__).parent / "fixtures"
TOWN = gn.networks.households(40, size=4, mean_degree=3, rng=1)
FLU = gn.SIR(beta=0.3, gamma=1)
SMALL = """\
initial = 1
[network]
edges = [["Zoë", "Bo"], ["Bo", "Cy"]]
[model]
type = "SIR"
beta = 0.3
gamma = 1
"""

MODELS = [
    gn.SI(beta=1 / 3),
    gn.SIR(beta={"household": 0.36, "global": 0.16}, infectious_period=gn.Fixed(3)),
    gn.SIR(transmission_delay=gn.Weibull(shape=2, mean=1), gamma=0),
    gn.SIR(beta=1, infectious_period=gn.Fixed(math.inf), susceptibility={3: 0.5, 4: 0}),
    gn.SIR(beta=1, infectious_period=stats.lognorm(0.5, 0, 2), infectiousness=np.arange(40.0)),
    gn.SIR(beta=1, infectious_period=stats.poisson(3, loc=1), susceptibility="household"),
    gn.SEIR(beta=1, latent_period=gn.Gamma(shape=2, mean=3), gamma=np.float64(0.5)),
    gn.MSEIRS(beta=1, delta=1, sigma=1, gamma=1, immune_period=gn.LogNormal(mean=9, sd=2), mu=0.01),
    gn.SIR.per_step(p={"household": 0.3, "global": 0.1}, steps=3),
    gn.SEIS.per_step(p=0.1, latent_chance=0.5, q=1),
    gn.SEIQJRD(beta=1, k=1, sigma=1, gamma1=1, gamma2=2, delta=0.1, u1=0.2, q=0.1, mu=0.1),
    gn.Model(
        ["well", "law", "very ill", "R"],
        [
            gn.Infection("well", "law", susceptibility=0.5, by="law"),
            gn.Progression("law", {"very ill": 0.25, "R": 0.75}, after=gn.Exponential(2)),
            gn.Progression("very ill", "R", rate=1),
        ],
        infectious={"law": 1, "very ill": 0.5},
        beta=2,
    ),
    gn.Model(
        "SI", [gn.Infection("S", "I"), gn.Progression("I", "S", chance=0.5)], infectious="I", p=0.2
    ),
]
INTERVENTIONS = [
    gn.quarantine.isolate(delay=stats.uniform(1, 2), duration=math.inf),
    gn.quarantine.household(delay=1, duration=gn.Gamma(shape=2, mean=3), probability=0.4),
    gn.quarantine.trace(duration=3, probability=0.5, act_in_quarantine=True),
    gn.quarantine.ring(duration=3, leak=0.1, start=2, interval=0.5, end=9),
    gn.immunise.by_degree(0.1, accuracy=0.5, missed=0.1, time=2),
    gn.immunise.by_betweenness(0.1, samples=5),
    gn.immunise.by_score(0.1, "household"),
    gn.immunise.by_score(0.1, {node: -node for node in range(40)}),
    gn.immunise.nodes([1, 2]),
    gn.immunise.random_walk(0),
    gn.Distancing(0.5, layer="global", start=1, end=4),
]


def again(scenario, folder):
    write_scenario(scenario, folder / "s.toml")
    return read_scenario(folder / "s.toml")


def from_text(text, folder):
    (folder / "s.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_scenario(folder / "s.toml")


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_every_model_comes_back(model, tmp_path):
    scenario = gn.Scenario(TOWN, model, t_max=5)
    back = again(scenario, tmp_path)
    assert digest(back) == digest(scenario)
    assert (type(back.model), back.model.is_per_step) == (type(model), model.is_per_step)
    assert gn.simulate(back, rng=1).events.equals(gn.simulate(scenario, rng=1).events)


def test_every_intervention_comes_back(tmp_path):
    scenario = gn.Scenario(TOWN, FLU, interventions=INTERVENTIONS)
    back = again(scenario, tmp_path)
    assert back.interventions[1:] == scenario.interventions[1:]
    assert back.interventions[0].delay.mean == 2


@pytest.mark.parametrize("initial", [0, 3, 0.1, [], [5], [1, 2], {"I": [1], "R": 0.25}])
@pytest.mark.parametrize(
    "clock",
    [None, gn.Continuous(mapping="linear"), gn.Discrete(0.1, rule="node", mapping="matched")],
)
def test_first_cases_and_clocks_come_back(initial, clock, tmp_path):
    scenario = gn.Scenario(TOWN, FLU, initial=initial, clock=clock)
    back = again(scenario, tmp_path)
    assert (back.initial, type(back.initial)) == (scenario.initial, type(scenario.initial))
    per_step = gn.SIR.per_step(p=0.1, q=0.5)
    assert back.replace(model=per_step).clock == scenario.replace(model=per_step).clock


@pytest.mark.parametrize(
    ("network", "files"),
    [
        (gn.networks.barabasi_albert(50, 2), 1),
        (gn.networks.annealed([1, 2, 3]), 1),
        (gn.networks.well_mixed(9, density_dependent=True), 1),
        (Recipe("configuration", degrees=[1, 1, 2]), 1),
        (nx.grid_2d_graph(3, 3), 1),
        (TOWN.with_attributes(age=range(40)), 1),
        (
            gn.Network.from_edges([[2, 0], [0, 1]], weights=[0.1, 2], layers=[7, 3], directed=True),
            1,
        ),
        (gn.Network.from_edges([], names=['"', "e\u0301", "\n\ufeff", "007", 7]), 1),
        (TOWN.with_attributes(role={0: "nurse"}), 2),
        (gn.networks.well_mixed(3).with_attributes(age=[1, 2, 3]), 2),
        (nx.path_graph(3000), 2),
    ],
)
def test_every_network_comes_back(network, files, tmp_path):
    scenario = gn.Scenario(network, FLU)
    assert digest(again(scenario, tmp_path).network) == digest(scenario.network)
    assert len(list(tmp_path.iterdir())) == files


def test_nodes_with_tuples_for_names_can_be_named(tmp_path):
    model = FLU.replace(susceptibility={(0, 1): 0.5})
    scenario = gn.Scenario(nx.grid_2d_graph(2, 2), model, initial=[(1, 1)])
    assert digest(again(scenario, tmp_path)) == digest(scenario)


def test_paths_start_at_the_scenario_file(tmp_path, monkeypatch):
    (tmp_path / "old/data").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "old")
    Path("data/e.csv").write_text("from,to,hours,year\na,b,2,1\nb,c,3,2\n")
    Path("data/n.csv").write_text("id,age\na,1\nb,2\nc,3\n")
    network = gn.read_network("data/e.csv", weight="hours", layer="year", nodes="data/n.csv")
    scenario = gn.Scenario(network, gn.SIR(beta=dict.fromkeys(network.layers, 0.5), gamma=1))
    write_scenario(scenario, "s.toml")
    monkeypatch.chdir(tmp_path)
    shutil.move("old", "new")
    assert digest(read_scenario("new/s.toml")) == digest(scenario)


def test_the_file_of_version_1_keeps_its_meaning():
    expected = gn.Scenario(
        gn.networks.households(200, size=4, mean_degree=5, rng=3),
        gn.SEIR(
            beta={"household": 0.36, "global": 0.16},
            latent_period=stats.lognorm(s=0.5, scale=2),
            infectious_period=gn.Fixed(3),
        ),
        initial={"I": 5, "R": 0.1},
        clock=gn.Discrete(0.5, mapping="linear"),
        interventions=[
            gn.quarantine.household(delay=1, duration=3),
            gn.quarantine.ring(duration=gn.Gamma(shape=2, mean=4), leak=0.5, start=6),
            gn.immunise.by_degree(0.05, accuracy=0.8),
            gn.Distancing(0.5, layer="global", start=10, end=20),
        ],
        t_max=100,
    )
    assert digest(read_scenario(FIXTURES / "scenario-1.toml")) == digest(expected)


def test_numbered_layers_and_layers_by_attribute(tmp_path):
    text = SMALL.replace("[model]", "layers = [1, 2]\n[model]").replace(
        "0.3", "{ 1 = 0.1, 2 = 0.2 }"
    )
    assert from_text(text, tmp_path).model.beta == {1: 0.1, 2: 0.2}
    more = 'nodes = ["Zoë", "Bo", "Cy"]\nattributes.class = [1, 1, 2]\nlayers_by = "class"\n[model]'
    network = from_text(SMALL.replace("[model]", more), tmp_path).network
    assert network.edge_layers.tolist() == ["within", "between"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_and_line_end(encoding, line_end, tmp_path):
    scenario = from_text(SMALL.replace("\n", line_end).encode(encoding), tmp_path)
    assert scenario.network.names == ("Zoë", "Bo", "Cy")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("initial = 1", "version = 3", "version 3 .* newer .* Upgrade"),
        ("initial = 1", 'version = "1"', "not a version"),
        ("initial", "intial", "Did you mean 'initial'"),
        ("initial = 1", "initial = 1.0", "not a share"),
        ("initial = 1", 'initial = ["Zoe"]', "Did you mean 'Zoë'"),
        ("initial = 1", "runs = 5", "not part of a scenario"),
        ("initial = 1", "interventions = 3", "not a list"),
        ("initial = 1", "initial = " + "[" * 150 + "]" * 150, "nesting"),
        ("initial = 1", "initial = " + "[" * 10**5, "nested too deeply"),
        ("[model]", "[modle]", "Did you mean 'model'"),
        ("gamma = 1", "gama = 1", r"In \[model\].* Did you mean 'gamma'"),
        ("gamma = 1", "gamma = 1\nt_max = 9", r"t_max is inside \[model\]"),
        ("gamma = 1", "infectious_period = 3", 'a law is needed.*law = "fixed", t = 3'),
        ("gamma = 1", 'infectious_period = { law = "gama" }', "Did you mean 'gamma'"),
        ("gamma = 1", 'infectious_period = { law = "gamma", mean = 1 }', "'shape' is missing"),
        ("gamma = 1", 'infectious_period = { law = "scipy.stats.lognrm" }', "mean 'lognorm'"),
        ("gamma = 1", 'infectious_period = { law = "scipy.stats.test" }', "no scipy.stats law"),
        ("gamma = 1", 'infectious_period = { law = "scipy.stats.gamma" }', "'a' .* missing"),
        ("gamma = 1", 'gamma = 1\n[[interventions]]\ntype = "ring"', "1: .*'duration' is missing"),
        ("gamma = 1", "gamma = 1\n[clock]\ndt = 1\nrul = 1", "Did you mean 'rule'"),
        ('"SIR"', '"SRI"', "There is no model 'SRI'"),
        ('"SIR"', "SIR", "line 5.* double quotes"),
        ('"SIR"', "“SIR”", "straight quotes"),
        ("0.3", "0,3", "with a point"),
        ("0.3", "nan", "beta=nan"),
        ("edges", "edgse", "exactly one of"),
        ('edges = [["Zoë", "Bo"], ["Bo", "Cy"]]', 'file = "gone.csv"', "gone.csv.* no such file"),
        (
            'edges = [["Zoë", "Bo"], ["Bo", "Cy"]]',
            'generator = "well_mixed"\nn = 1e12',
            "limit",
        ),
    ],
)
def test_faults_are_named(old, new, message, tmp_path):
    with pytest.raises(gn.InputError, match=rf"s\.toml.*{message}"):
        from_text(SMALL.replace(old, new), tmp_path)


@given(st.data())
def test_a_mutated_file_is_a_scenario_or_a_clear_error(tmp_path, data):
    lines = (FIXTURES / "scenario-1.toml").read_text().splitlines()
    at = data.draw(st.sampled_from([i for i, line in enumerate(lines) if " = " in line]))
    odd = ['"x"', "[]", "{}", "[[1, 2]]", "true", "-1", "inf", "2020-01-01", "[{}]", "{ law = 1 }"]
    lines[at] = f"{lines[at].split(' = ')[0]} = {data.draw(st.sampled_from(odd))}"
    text = "\n".join(lines)
    try:
        scenario = from_text(text[: data.draw(st.sampled_from([None, None, 150, 333]))], tmp_path)
    except gn.InputError as error:
        assert str(error).startswith("Cannot read")
    else:
        assert scenario.network.n_nodes == 200


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (gn.Scenario(lambda rng: TOWN, FLU), "function <lambda>.*Recipe"),
        (gn.Scenario(TOWN, MODELS[10].replace(u1=lambda t: t)), "u1 holds the function <lambda>"),
        (
            gn.Scenario(TOWN, FLU.replace(infectious_period=stats.rv_histogram(([1], [1, 2])))),
            "infectious_period holds the law rv_histogram",
        ),
    ],
)
def test_what_cannot_be_stored_is_named_and_the_old_file_stays(scenario, message, tmp_path):
    (tmp_path / "s.toml").write_text(SMALL, encoding="utf-8")
    with pytest.raises(gn.InputError, match=message):
        write_scenario(scenario, tmp_path / "s.toml")
    assert [file.read_text("utf-8") for file in tmp_path.iterdir()] == [SMALL]


def test_digests_are_those_of_version_1():
    """A sweep resumes only if they are, so a new field must not count while it is unused."""
    digests = [digest(gn.Scenario(TOWN, model, t_max=5))[:6] for model in MODELS]
    assert " ".join(digests) == (
        "652fca a6493c 723823 0dfdeb 20b496 3b9f49 8169d1 621d20 f76b17 c55683 da067e b3266c 7589c5"
    )
    assert digest(INTERVENTIONS)[:12] == "682dd243778b"
