import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public networks, which are not part of the project."""
    folder = os.environ.get("GILLESPIE_NET_DATA")
    if not folder:
        pytest.skip("GILLESPIE_NET_DATA is not set")
    return Path(folder)


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, and each worker must give a test the same name."""
    return argname if isinstance(val, bytes) else None
