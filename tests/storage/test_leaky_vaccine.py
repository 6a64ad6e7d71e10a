"""A scenario file in which most nodes start outside S, on a real network."""

import shutil

import numpy as np
import pytest

import gillespie_net as gn

SCENARIO = """\
initial = { I = 12, V = 0.7 }

[network]
file = "primaryschool.csv.gz"

[model]
type = "custom"
compartments = ["S", "V", "I", "R"]
infectious = "I"
beta = 0.02
transitions = [
    { type = "infection", old = "S", new = "I" },
    { type = "infection", old = "V", new = "I", susceptibility = 0.3 },
    { type = "progression", old = "I", new = "R", rate = 1 },
]
"""


@pytest.mark.parametrize(
    ("clock", "engine"),
    [
        ("", gn.reference.NextReaction),
        ('[clock]\ndt = 0.5\nrule = "node"', gn.reference.StepByStep),
    ],
    ids=["continuous", "per node"],
)
def test_a_leaky_vaccine_agrees_with_the_reference_engine(data, tmp_path, clock, engine):
    shutil.copy(data / "contacts/primaryschool.csv.gz", tmp_path)
    (tmp_path / "leaky.toml").write_text(SCENARIO + clock)
    scenario = gn.read_scenario(tmp_path / "leaky.toml")
    fast = gn.ensemble(scenario, runs=5000, rng=1).table["final_size"]
    slow = [engine(scenario, rng=seed).result().final_size for seed in range(150)]
    assert abs(fast.mean() - np.mean(slow)) < 3.5 * fast.std() * np.hypot(5000**-0.5, 150**-0.5)
