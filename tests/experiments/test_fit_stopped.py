"""Ctrl-C during a fit."""

import pandas as pd
import pytest

import gillespie_net as gn


def test_a_stopped_fit_has_the_posterior_of_its_finished_runs(ctrl_c):
    scenario = gn.Scenario(gn.networks.well_mixed(60), gn.SIR(beta=2, gamma=0.7), initial=3)
    data = pd.DataFrame({"I": [9, 17, 18, 12]}, [1, 2, 3, 4])
    ctrl_c(9)
    with pytest.warns(gn.experiments.ExperimentWarning) as caught:
        found = gn.fit(scenario, data, priors={"beta": (0, 20)}, runs=10**6, rng=1, workers=1)
    assert f"stopped after {found.runs:,} of 1,000,000 runs" in str(caught[0].message)
    assert not found.complete and "Partial" in str(found)
    assert 1 < found.samples["beta"].median() < 4
