"""An error quotes only the start of a large value, so that its advice can be seen."""

import numpy as np
import pytest

import gillespie_net as gn

TOWN = gn.networks.well_mixed(10)
SIR = gn.SIR(beta=1, gamma=1)


@pytest.mark.parametrize(
    "large",
    [np.linspace(0, 1, 900), [[0.5, 1.5]] * 10**4, [{"a": [1, (2, 3)]}] * 500, "x" * 10**5],
    ids=["array", "pairs", "nested", "text"],
)
@pytest.mark.parametrize(
    "use",
    [
        lambda x: gn.SIR(beta=1, gamma=x),
        lambda x: gn.SIR(beta=1, infectious_period=x),
        lambda x: gn.Scenario(TOWN, x),
        lambda x: gn.Scenario(TOWN, SIR, clock=x),
        lambda x: gn.simulate(x),
        lambda x: gn.simulate(gn.Scenario(TOWN, SIR), rng=x),
        lambda x: gn.Discrete(rule=x),
        lambda x: gn.Network.from_edges([], directed=x),
        lambda x: gn.write_scenario(x, "unwritten.toml"),
    ],
)
def test_a_large_value_is_cut_short(use, large):
    with pytest.raises(gn.InputError, match=r"(Give|Choose|Call) ") as caught:
        use(large)
    assert len(str(caught.value)) < 850
