"""Contacts and rates that change in time, from the command line and from scenario files."""

import shutil
from pathlib import Path

import pytest

import gillespie_net as gn
from gillespie_net.storage import digest, read_record

LIST = "t.csv --replay --tick 1s --unit 1min"
SIR = "--beta 9 --gamma 0.5 --runs 5 --seed 1"
DRIVEN = "--generate activity_driven:n=30,steps=5,activity=0.3"
TERM = gn.Schedule.steps([0, 5], [0.4, 0], period=7)
SEASONS = gn.Schedule.seasonal(0.5, 0.3, 365)


@pytest.fixture
def ward(cli):
    Path("t.csv").write_text("t,i,j\n100,a,b\n120,a,b\n160,b,c\n200,c,d\n")
    return gn.read_contacts("t.csv", tick="1s", unit="1min")


def test_info_gives_the_span_the_resolution_and_the_spells(cli, ward):
    found = cli.json(f"info {LIST} --period 3")
    assert (found["spells"], found["span"], found["period"]) == (ward.n_spells, 2, 3)
    assert found["resolution"] == pytest.approx(1 / 3)
    text = cli(f"info {LIST} --plot p.png").stdout
    assert all(f"\n{row} " in text for row in ("spells", "span", "resolution"))
    assert Path("p.png").stat().st_size > 5000
    assert cli.json("info t.csv --replay --resolution 0")["span"] == 100


def test_a_replay_is_the_ensemble_of_the_library_and_can_be_stored(cli, ward):
    more = "--period 3 --offset random --trace duration=1,lookback=0.5"
    found = cli.json(f"run {LIST} {SIR} {more} --write-scenario w.toml --output w.gnz")
    policy = gn.quarantine.trace(duration=1, lookback=0.5)
    scenario = gn.Scenario(
        ward.repeat(3, "random"), gn.SIR(beta=9, gamma=0.5), interventions=[policy]
    )
    many = gn.ensemble(scenario, runs=5, rng=1)
    assert found["final_size"]["mean"] == many.table["final_size"].mean()
    assert 'file = "t.csv"\nreplay = true' in Path("w.toml").read_text()
    assert digest(gn.read_scenario("w.toml")) == digest(scenario)
    assert gn.load("w.gnz").replay(2).events.equals(many.replay(2).events)


def test_windows_of_a_file_are_stored_as_a_reference_to_it(ward):
    model = gn.SIR(beta=9, gamma=0.5)
    for network, key in [
        (ward.repeat(3, 1).aggregate(0.8), "window = 0.8"),
        (ward.aggregate(0.8), "window = 0.8"),
        (ward.aggregate(0.8).repeat(3), ""),  # its last window is shorter than that of the first
    ]:
        gn.write_scenario(gn.Scenario(network, model), "w.toml")
        assert key in Path("w.toml").read_text()
        assert gn.read_scenario("w.toml").network.fingerprint == network.fingerprint


def test_a_node_can_be_named_by_several_columns(cli):
    Path("p.csv").write_text("h1,m1,h2,m2,t\nA,1,A,2,0\nA,1,B,1,20\n")
    found = cli.json("info p.csv --replay --read source=[h1,m1] --read target=[h2,m2]")
    assert (found["nodes"], found["spells"]) == (3, 2)


def test_a_saved_run_needs_no_file(ward):
    run = gn.simulate(gn.Scenario(ward.repeat(3, "random"), gn.SIR(beta=9, gamma=0.5)), rng=1)
    gn.save(run, "run.gnz")
    Path("t.csv").unlink()
    back = gn.load("run.gnz")
    assert back.events.equals(run.events)
    assert gn.simulate(back.scenario, rng=back.seed).events.equals(run.events)


@pytest.mark.parametrize(
    ("options", "model"),
    [
        ("--beta steps:times=[0,5],values=[0.4,0],period=7 --gamma 1", gn.SIR(beta=TERM, gamma=1)),
        ("--beta 1 --gamma 'seasonal(0.5,0.3,365)'", gn.SIR(beta=1, gamma=SEASONS)),
        (
            "--beta 'household=1,global=steps([0,5],[0.4,0],period=7)' --gamma 1",
            gn.SIR(beta={"household": 1, "global": TERM}, gamma=1),
        ),
        ("--beta 1 --gamma 1 --recovery household", gn.SIR(beta=1, gamma=1, recovery="household")),
    ],
)
def test_rates_can_be_schedules(cli, options, model):
    homes = "--generate households:n=20,size=4,mean_degree=2"
    cli(f"run {homes} {options} --t-max 9 --distancing 2,end=1 --runs 2 --write-scenario w.toml")
    assert digest(gn.read_scenario("w.toml").model) == digest(model)


def test_a_sweep_over_schedules_and_over_a_generator_that_repeats(cli):
    vary = "--vary 'beta=1,seasonal(0.5,0.3,365)' --vary m=1,2"
    cli(f"sweep {DRIVEN} --period 6 --gamma 1 {vary} --runs 2 --output s.gnz")
    last = gn.load("s.gnz").ensemble(beta="seasonal(0.5,0.3,365)", m=2).scenario
    assert (last.model.beta, last.network.period) == (SEASONS, 6)


def test_each_run_can_have_a_fresh_list(cli):
    assert cli.json(f"run {DRIVEN} --fresh --period 6 {SIR}")["final_size"]["mean"] > 0.5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("t.csv --tick 1s", "Add --replay"),
        ("t.csv --read tick=1s", "Add --replay"),
        ("t.csv --period 200", "Add --replay"),
        (f"{LIST} --offset 1", "Add --period"),
        (f"{LIST} --period 1", "shorter than the span"),
        (f"{LIST} --period 5D", "plain number"),
        (f"{DRIVEN} --tick 1s", "for a network file"),
        (f"{DRIVEN},period=6 --period 6", "Give it once"),
        ("--generate well_mixed:n=9 --period 3", "these have none"),
        ("s.toml --replay", "conflicts with s.toml"),
    ],
)
def test_options_that_do_not_fit(cli, ward, line, message):
    assert message in cli(f"info {line}", status=2).stderr


def test_a_function_as_a_rate_costs_no_tables(cli):
    model = gn.SIR(beta=lambda t: 1 + t, gamma=1)
    scenario = gn.Scenario(gn.networks.well_mixed(20), model, initial=3, t_max=2)
    many = gn.ensemble(scenario, runs=3, rng=1)
    many.save("many.gnz")
    gn.save(many.replay(0), "run.gnz")
    assert gn.load("many.gnz").summary().equals(many.summary())
    assert gn.load("run.gnz").counts([1]).equals(many.replay(0).counts([1]))
    assert "final_size" in cli("info many.gnz").stdout
    with pytest.raises(gn.InputError, match="could not be stored"):
        read_record("many.gnz").scenario.load()
    with pytest.raises(gn.InputError, match="could not be stored"):
        gn.simulate(gn.load("run.gnz").scenario)


def test_the_hospital_list_is_replayed(cli, data):
    shutil.copy(data / "contacts/tij_hospital.dat.gz", ".")
    line = "tij_hospital.dat.gz --replay --tick 1s --unit 1D --period 5 --beta 640 --gamma 8"
    size = cli.json(f"run {line} --runs 2000 --seed 1 --plot run.png")["final_size"]
    assert size["mean"] == pytest.approx(0.076, abs=0.0005 + 4 * size["se"])
