import math
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from scipy import stats

import gillespie_net as gn
from gillespie_net import engine
from gillespie_net.cli import main, options
from gillespie_net.results import MEASURES
from gillespie_net.storage import digest, read_scenario

ER = "--generate erdos_renyi:n=100,mean_degree=5"
FLU = f"{ER} --beta 0.5 --gamma 1 --initial 3"
HOMES = "--generate households:n=40,size=4,mean_degree=3,seed=2"
TOWN = gn.networks.households(40, size=4, mean_degree=3, rng=2)
SIR = gn.SIR(beta=0.5, gamma=1)


def flu():
    return gn.Scenario(gn.networks.erdos_renyi(100, mean_degree=5, rng=0), SIR, initial=3)


def is_png(name):
    return Path(name).read_bytes().startswith(b"\x89PNG")


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from gillespie_net.cli import main;"
        "[main([name, '--help'], standalone_mode=False) for name in main.commands];"
        "assert not {'numpy', 'pandas', 'matplotlib', 'numba'} & set(sys.modules)"
    )
    assert "--both-clocks" in subprocess.check_output([sys.executable, "-c", code], text=True)


def test_the_module_is_the_command():
    printed = subprocess.check_output([sys.executable, "-m", "gillespie_net", "--version"])
    assert printed.decode().split() == ["gillespie-net", gn.__version__]


def test_the_manual_has_every_option():
    page = (Path(__file__).parents[2] / "docs/reference/command.md").read_text("utf-8")
    flags = {name for c in main.commands.values() for p in c.params for name in p.opts}
    assert [name for name in flags if name.startswith("--") and f"`{name}" not in page] == []
    assert options.MEASURES == MEASURES


@pytest.mark.parametrize("source", [FLU, "s.toml"])
def test_run_is_the_ensemble_of_the_library(cli, source):
    found = cli.json(f"run {source} --runs 30 --seed 4 --csv r.csv --output r.gnz --summary m.csv")
    expected = gn.ensemble(flu(), runs=30, rng=4)
    assert found["final_size"]["mean"] == pytest.approx(expected.table["final_size"].mean())
    assert (found["runs"], found["nodes"], found["clock"]["type"]) == (30, 100, "continuous")
    assert gn.load("r.gnz").table.equals(expected.table)
    written = pd.read_csv("r.csv", converters={"peak": float})
    assert written["peak"].tolist() == expected.table["peak"].tolist()
    assert pd.read_csv("m.csv")["measure"].tolist() == list(MEASURES)
    assert cli.json("info r.gnz")["final_size"] == found["final_size"]


def test_the_printed_seed_repeats_a_run_on_any_number_of_workers(cli):
    first = cli.json(f"run {FLU} --fresh --runs 10 --workers 2")
    assert cli.json(f"run {FLU} --fresh --runs 10 --workers 1 --seed {first['seed']}") == first


@pytest.mark.parametrize(
    ("line", "model", "more"),
    [
        ("--p 0.7 --q 0.3 --initial 0.1", gn.SIR.per_step(p=0.7, q=0.3), {"initial": 0.1}),
        (
            "--p household=0.3,global=0.1 --steps 3 --continuous --mapping linear",
            gn.SIR.per_step(p={"household": 0.3, "global": 0.1}, steps=3),
            {"clock": gn.Continuous(mapping="linear")},
        ),
        (
            "--model seirs --beta 1 --latent-period gamma:shape=2,mean=3"
            " --infectious-period fixed:3"
            " --omega 0.1 --mu 0.01 --t-max 9 --dt 0.5 --rule node --initial E=2,R=0.5",
            gn.SEIRS(
                beta=1,
                latent_period=gn.Gamma(shape=2, mean=3),
                infectious_period=gn.Fixed(3),
                omega=0.1,
                mu=0.01,
            ),
            {"t_max": 9, "clock": gn.Discrete(0.5, rule="node"), "initial": {"E": 2, "R": 0.5}},
        ),
        (
            "--transmission-delay scipy.stats.lognorm:s=0.5,scale=2 --gamma 1"
            " --parameter susceptibility=household",
            gn.SIR(
                transmission_delay=stats.lognorm(s=0.5, scale=2),
                gamma=1,
                susceptibility="household",
            ),
            {},
        ),
        (
            "--beta 0.5 --gamma 1 --isolate 'duration=inf,delay=weibull(shape=2,mean=1)'"
            " --household delay=1,duration=3 --trace duration=2,probability=0.4,layer=global"
            " --ring duration=5,leak=0.1,renew=false --immunise by-degree:0.1,accuracy=0.5"
            " --immunise nodes:nodes=[1,2],time=1 --distancing 0.5,start=2,end=9",
            SIR,
            {
                "interventions": [
                    gn.quarantine.isolate(duration=math.inf, delay=gn.Weibull(shape=2, mean=1)),
                    gn.quarantine.household(delay=1, duration=3),
                    gn.quarantine.trace(duration=2, probability=0.4, layer="global"),
                    gn.quarantine.ring(duration=5, leak=0.1, renew=False),
                    gn.immunise.by_degree(0.1, accuracy=0.5),
                    gn.immunise.nodes([1, 2], time=1),
                    gn.Distancing(0.5, start=2, end=9),
                ]
            },
        ),
    ],
)
def test_options_mean_what_their_arguments_mean(cli, line, model, more):
    found = cli.json(f"run {HOMES} {line} --runs 3 --seed 1 --write-scenario w.toml")
    scenario = gn.Scenario(TOWN, model, **more)
    assert digest(read_scenario("w.toml")) == digest(scenario)
    assert found["absence"] == gn.ensemble(scenario, runs=3, rng=1).to_dict()["absence"]


def test_options_add_to_a_scenario_file(cli):
    cli("run s.toml --dt 0.5 --t-max 9 --distancing 0.5 --runs 1 --write-scenario w.toml")
    expected = flu().replace(clock=gn.Discrete(0.5), t_max=9, interventions=[gn.Distancing(0.5)])
    assert digest(read_scenario("w.toml")) == digest(expected)


def test_events_of_one_run_keep_their_names(cli):
    cli("run e.csv --p 1 --q 1 --initial-node 007 --runs 1 --events v.csv --plot one.png")
    events = pd.read_csv("v.csv").query("new == 'I'")
    assert events["node"].tolist() == ["'007", "'=b", "c"]
    assert events["time"].tolist() == [0, 1, 2]
    assert is_png("one.png")


def test_layers_by_an_attribute_of_the_node_table(cli):
    line = "run e.csv --nodes n.csv --layers-by class --p within=1,between=0 --q 1"
    assert cli.json(f"{line} --initial-node 007")["final_size"]["mean"] == pytest.approx(2 / 3)


def test_both_clocks_are_the_two_single_ones(cli):
    both = cli.json(f"run {FLU} --seed 1 --runs 20 --dt 0.5 --both-clocks --csv b.csv")
    assert both["continuous"] == cli.json(f"run {FLU} --seed 1 --runs 20")
    assert both["discrete"] == cli.json(f"run {FLU} --seed 1 --runs 20 --dt 0.5")
    assert both["final_size"] == both["discrete"]["final_size"]
    assert pd.read_csv("b.csv")["clock"].value_counts().tolist() == [20, 20]


def test_both_clocks_print_a_short_table_and_draw(cli):
    lines = cli(f"run {ER} --p 0.3 --q 0.5 --seed 1 --both-clocks --plot b.png").stdout.splitlines()
    assert lines[2].split() == ["continuous", "time", "steps", "of", "1"]
    assert len(lines) < 16
    assert is_png("b.png")


def test_a_bar_goes_to_standard_error(cli):
    result = cli(f"run {FLU} --progress --json")
    assert result.stdout.startswith("{")
    assert "runs" in result.stderr


def test_info(cli):
    line = "info e.csv --weight hours --layer place --nodes n.csv --read separator=,"
    found = cli.json(f"{line} --csv d.csv --plot d.svg")
    assert (found["nodes"], found["edges"], found["layers"]) == (3, 2, {"home": 1, "work": 1})
    assert found["report"]["self_loops"] == 1
    assert found["thresholds"]["spectral"] == pytest.approx((2**2 + 3**2) ** -0.5)
    assert found["thresholds"]["non-backtracking"] is None  # infinite on a tree
    assert pd.read_csv("d.csv")["degree"].tolist() == [1, 2]
    assert "<svg" in Path("d.svg").read_text("utf-8")
    for part in ("Self-loops dropped: 1", "mean clustering", "for an edge of weight 1"):
        assert part in cli(line).stdout
    assert cli.json("info s.toml")["nodes"] == cli.json("info --generate well_mixed:n=1e2")["nodes"]


def test_compare(cli):
    line = "compare s.toml --dt 1,0.5 --mapping hazard --mapping matched --runs 20 --seed 2"
    expected = gn.compare(flu(), dt=[1, 0.5], mappings=["hazard", "matched"], runs=20, rng=2)
    assert cli.json(f"{line} --plot c.png --output c.gnz") == expected.to_dict()
    assert gn.load("c.gnz").table.equals(expected.table)
    assert is_png("c.png")


def test_compare_windows(cli):
    Path("t.csv").write_text("time,from,to\n0,b,c\n1,a,b\n2,c,d\n")
    line = "compare t.csv --replay --period 4 --beta 2 --gamma 1 --window 1,4 --runs 20 --seed 2"
    scenario = gn.Scenario(gn.read_contacts("t.csv").repeat(4), gn.SIR(beta=2, gamma=1))
    for option, clock in (("", None), ("--dt 0.5", gn.Discrete(0.5))):
        expected = gn.compare(scenario.replace(clock=clock), window=[1, 4], runs=20, rng=2)
        assert cli.json(f"{line} {option}") == expected.to_dict()
    assert "one value beside --window" in cli(f"{line} --dt 1,2", 2).stderr


def test_a_warning_is_given_once_and_never_in_the_json(cli):
    line = "compare s.toml --dt 0.5 --rule node --runs 5"
    warning = cli.json(line)["warnings"][0]
    assert f"Warning: {warning}" in cli(f"{line} --json").stderr
    assert " ".join(cli(line).output.split()).count(warning) == 1


@pytest.mark.parametrize(
    ("line", "model"),
    [("", "SIR"), ("--q 0.5", gn.SIR.per_step(p=0.1, q=0.5))],
)
def test_threshold(cli, line, model):
    found = cli.json(f"threshold {ER} {line} --runs 200 --seed 1 --values 0.05:0.45:5 --plot t.png")
    values = [0.05, 0.15, 0.25, 0.35, 0.45]
    expected = gn.estimate_threshold(flu().network, model=model, values=values, runs=200, rng=1)
    assert found == expected.to_dict()
    assert is_png("t.png")


def test_sweep(cli):
    line = f"sweep {ER} --gamma 1 --initial 3 --vary beta=0.1:0.3:3 --vary dt=0,1 --seed 1 --runs 5"
    expected = gn.sweep(flu(), beta=[0.1, 0.2, 0.3], dt=[0, 1], runs=5, rng=1)
    assert cli.json(f"{line} --plot s.png --heatmap --measure peak") == expected.to_dict()
    assert is_png("s.png")


def test_sweep_over_laws(cli):
    laws = "fixed(1),gamma(shape=2,mean=1)"
    found = cli.json(f"sweep {ER} --beta 1 --vary 'infectious-period={laws}' --runs 2")
    assert ",".join(point["infectious_period"] for point in found["points"]) == laws


@pytest.mark.parametrize(
    ("short", "whole", "vary"),
    [
        ("--generate erdos_renyi:n=100", ER, "mean_degree=2,3"),
        (f"{ER} --isolate delay=1", f"{ER} --isolate delay=1,duration=9", "duration=1,2"),
        (f"{ER} --immunise random", f"{ER} --immunise random:0.5", "fraction=0:0.2:3"),
        (f"{ER} --distancing end=3", f"{ER} --distancing 0.1,end=3", "distancing.factor=0.5,1"),
    ],
)
def test_what_is_varied_need_not_be_given_twice(cli, short, whole, vary):
    rest = f"--beta 1 --gamma 1 --vary {vary} --runs 5 --seed 1"
    assert cli.json(f"sweep {short} {rest}") == cli.json(f"sweep {whole} {rest}")


def test_reproduce_hands_its_options_to_the_study(cli, monkeypatch):
    calls = []

    def reproduce(name, **options):
        calls.append({"name": name, **options})
        files = {"html": Path("out/milos.html"), "tables": {"cost": Path("out/milos-cost.csv")}}
        return SimpleNamespace(**files, answer="No.", notes=["Small."], to_dict=lambda: {"x": 1})

    monkeypatch.setattr(gn.studies, "reproduce", reproduce)
    printed = cli("reproduce milos --quick --data in --output out --seed 0 --workers 2").stdout
    assert printed.split()[:4] == ["No.", "Small.", "Report:", str(Path("out/milos.html"))]
    assert cli.json("reproduce lie") == {"x": 1}
    assert calls == [
        {"name": "milos", "output": "out", "quick": True, "data": "in", "rng": 0, "workers": 2},
        {"name": "lie", "output": "lie"},
    ]


def interrupt_after(runs, monkeypatch):
    """Act as if Ctrl-C came when this many runs are finished."""
    from gillespie_net.execution.progress import Bar

    advance, seen = Bar.advance, []

    def counting(bar, more):
        seen.append(more)
        advance(bar, more)
        if sum(seen) >= runs:
            monkeypatch.setattr(Bar, "advance", advance)
            raise KeyboardInterrupt

    monkeypatch.setattr(Bar, "advance", counting)


@pytest.mark.parametrize("more", ["", "--dt 1 --both-clocks"])
def test_ctrl_c_keeps_the_finished_runs(cli, monkeypatch, more):
    interrupt_after(5, monkeypatch)
    found = cli.json(f"run {FLU} {more} --runs 100000 --csv r.csv --plot r.png", status=130)
    assert not found["complete"]
    assert 5 <= found["runs"] == len(pd.read_csv("r.csv")) < 100_000
    assert not Path("r.png").exists()


def test_a_stopped_sweep_resumes_with_the_same_command(cli, monkeypatch):
    line = "sweep s.toml --vary beta=0.1,0.5 --runs 300 --workers 1"
    interrupt_after(5, monkeypatch)
    seed = cli.json(f"{line} --output s.gnz", status=130)["seed"]
    assert cli.json(f"{line} --output s.gnz") == cli.json(f"{line} --seed {seed}")


def test_a_cluster_gives_the_same_result(cli):
    from distributed import LocalCluster

    engine.warm_up(gn.read_scenario("s.toml"))
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with LocalCluster(n_workers=1, processes=False, **local) as cluster:
        found = cli.json(f"run {FLU} --seed 1 --scheduler {cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks > 0
    assert found == cli.json(f"run {FLU} --seed 1")


@pytest.mark.parametrize(
    ("model", "expected"), [("--p 0.7 --q 0.3", 0.868), ("--beta 1.204 --gamma 0.3567", 0.840)]
)
def test_final_sizes_on_a_real_network(cli, data, model, expected):
    file = data / "networks/cond-mat-2003.gml.gz"
    size = cli.json(f"run '{file}' {model} --initial 10 --runs 40 --seed 1")["final_size"]
    assert size["mean"] == pytest.approx(expected, abs=0.0005 + 4 * size["se"])
