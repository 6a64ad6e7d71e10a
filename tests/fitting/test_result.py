"""What a fit says, predicts, stores and refuses."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import gillespie_net as gn
from gillespie_net.cli import main

from .exact import village

pytestmark = pytest.mark.filterwarnings("ignore::gillespie_net.experiments.ExperimentWarning")
VILLAGE, BETA = village(60, 3), {"beta": (0.5, 4)}
DATA = gn.simulate(VILLAGE, rng=2).counts([1, 2, 3, 4])[["S", "I"]]


def fit(scenario=VILLAGE, data=DATA, **options):
    return gn.fit(scenario, data, **{"priors": BETA, "runs": 1000, "rng": 1} | options)


@pytest.fixture(scope="module")
def found():
    return fit(runs=6000)


def test_a_seed_repeats_a_fit_on_any_number_of_workers():
    one, two = (fit(noise="poisson", workers=workers) for workers in (1, 2))
    assert one.samples.equals(two.samples)
    assert not one.samples.equals(fit(noise="poisson", rng=2).samples)


def test_bands_go_through_the_data_and_on(found):
    bands = found.predict([1, 2, 3, 4, 60], columns=["S", "I", "infections"])
    assert DATA["I"].between(bands["I"][0.05][:4].to_numpy(), bands["I"][0.95][:4].to_numpy()).all()
    assert bands["I"].loc[60].eq(0).all()
    assert bands["infections"]["mean"].sum() == pytest.approx(57 - bands["S"]["mean"].loc[60])
    widths = [np.ptp(found.predict(3, anew=anew)["S"][[0.05, 0.95]]) for anew in (False, True)]
    assert widths[0] < widths[1]
    with pytest.raises(gn.InputError, match="rising"):
        found.predict([2, 1])


def test_a_saved_fit_is_the_same(found, tmp_path):
    found.save(tmp_path / "fit.gnz")
    again = gn.load(tmp_path / "fit.gnz")
    assert (str(again), again.to_dict()) == (str(found), found.to_dict())
    assert again.samples.equals(found.samples)
    assert again.predict([5, 6]).equals(found.predict([5, 6]))
    again._alike.seeds.flags.writeable = True
    again._alike.seeds[:] += 1
    with pytest.raises(gn.InputError, match="another run"):
        again.predict()


def test_figures_show_the_data_and_the_draws(found):
    ax = gn.plot.fit(found, times=range(1, 8))
    assert any(np.array_equal(line.get_ydata(), DATA["I"]) for line in ax.lines)
    assert [text.get_text() for text in ax.get_legend().texts] == ["S", "I", "end of the data"]
    assert gn.plot.posterior(found).get_xlabel() == "beta"
    cloud = gn.plot.posterior(found, "beta", "R0").collections[0].get_offsets()
    assert np.allclose(cloud[:, 1], cloud[:, 0] / 0.7)


def test_r0_follows_the_clock_and_the_network():
    in_steps = fit(VILLAGE.replace(clock=gn.Discrete(1)))
    assert np.allclose(in_steps.r0, in_steps.samples["beta"][:1000] / -np.expm1(-0.7))
    ring = fit(VILLAGE.replace(network=gn.networks.watts_strogatz(60, 4, 0)), data=DATA[["I"]])
    beta = ring.samples["beta"][:1000]
    assert np.allclose(ring.r0, 3 * beta / (beta + 0.7))
    seasons = gn.SIR(beta=gn.Schedule.seasonal(1, 0.5, 3), gamma=1)
    timed = VILLAGE.replace(network=gn.networks.activity_driven(60, rng=1), model=seasons)
    assert "R0" not in fit(timed, priors={"gamma": (0.1, 2)}).summary().index


def test_a_function_may_make_the_scenario(tmp_path):
    def make(r0):
        return VILLAGE.replace(model=gn.SIR(beta=0.7 * r0, gamma=0.7))

    found = fit(make, priors={"r0": (1, 6)}, runs=500)
    assert np.allclose(found.r0, found.samples["r0"][:1000])
    found.save(tmp_path / "fit.gnz")
    with pytest.raises(gn.InputError, match="function"):
        gn.load(tmp_path / "fit.gnz").predict()


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"priors": {"beta": (0.5, 1.6)}}, "'beta' presses on the upper edge"),
        (
            {
                "scenario": VILLAGE.replace(interventions=[gn.Distancing(0.5, start=9)]),
                "priors": BETA | {"factor": (0, 1)},
            },
            "say little about 'factor'",
        ),
        ({"data": DATA.assign(S=[40, 30, 31, 10], I=np.nan)}, "'S' rises in the data"),
        ({"data": pd.DataFrame({"I": [5, 9]})}, "'I' starts at 5, and at 3"),
        ({"runs": 500}, "rough"),
    ],
)
def test_it_says_what_limits_the_fit(options, note):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = fit(**{"runs": 3000} | options)
    assert any(note in text for text in found.notes)
    assert sorted(found.notes) == sorted(str(warning.message) for warning in caught)


def test_the_far_tail_of_a_prior_is_cut_off():
    assert fit(priors={"beta": stats.norm(2, 0.5)}).samples["beta"].min() > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {}}, "names no parameter"),
        ({"priors": {"bta": (0, 1)}}, "Did you mean 'beta'"),
        ({"priors": {"beta": 2}}, "no law"),
        ({"priors": {"beta": stats.gamma}}, "no law"),
        ({"priors": {"beta": (2, 1)}}, "a low and a higher end"),
        ({"priors": {"beta": stats.norm(1, 1)}}, "prior of 'beta' reaches"),
        ({"priors": {"t_max": (1, 2)}}, "t_max cannot be fitted"),
        (
            {"priors": {"reporting": (0.5, 2)}, "noise": "binomial"},
            "prior of 'reporting'|reporting=",
        ),
        ({"priors": {"reporting": (0, 1)}, "reporting": 0.5}, "both given and"),
        ({"noise": "poison"}, "Did you mean 'poisson'"),
        ({"noise": "binomial"}, "needs the share"),
        ({"reporting": 0.5}, "needs a noise"),
        ({"noise": "poisson", "dispersion": 2}, "go together"),
        ({"runs": 10}, "runs=10"),
        ({"strat": 1}, "Did you mean 'start'"),
        ({"scenario": VILLAGE.replace(t_max=2)}, "ends at t_max=2"),
        ({"data": DATA * 2}, "only 60 people"),
        ({"data": DATA + 5}, "S \\+ I is"),
        ({"data": DATA / 60}, "whole numbers"),
        ({"data": DATA.assign(I=-1)}, "negative"),
        ({"data": pd.DataFrame({"infections": [30, 20, 20]}, [1, 2, 3])}, "70 cases"),
        ({"data": DATA.add_prefix("n")}, "observe=\\{'nS'"),
        ({"data": [1, 2]}, "no table"),
        ({"observe": {"bed": "I"}}, "no column 'bed'"),
        ({"observe": {"I": "E"}}, "cannot be counted"),
        ({"cumulative": True}, "only head counts"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(gn.InputError, match=message):
        fit(**options)


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gn.write_scenario(VILLAGE, "s.toml")
    dated = DATA.set_axis(pd.date_range("2020-03-14", periods=4, name="Date"))
    dated.rename(columns={"I": "ill"}).to_csv("c.csv", sep=";", date_format="%d.%m.%Y")
    line = "fit s.toml c.csv --prior beta=0.5:4 --observe ill=I --runs 1000 --seed 1"

    def typed(more):
        return CliRunner().invoke(main, f"{line} {more}".split(), catch_exceptions=False)

    done = typed("--start 2020-03-13 --forecast 6 --json --output f.gnz --plot f.png")
    assert gn.load("f.gnz").samples.equals(fit().samples)
    assert [row["time"] for row in json.loads(done.stdout)["forecast"]] == [5, 6, 5, 6]
    for more, message in [
        ("", "start= is --start"),
        ("--start 2020-03-15", "before time 0"),
        ("--start 2020-03-13 --csv c.csv", "is also an input"),
        ("--prior gamma=1", "LOW:HIGH"),
    ]:
        refused = typed(more)
        assert (refused.exit_code, message in refused.stderr) == (2, True), refused.stderr
