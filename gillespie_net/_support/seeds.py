"""From a user's `rng` argument to seeds and generators. No global random state is touched."""

import numbers
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .checks import InputError, brief

Rng: TypeAlias = int | np.random.Generator | None

# A seed has at most 15 digits, so that it survives a float column, JSON and a spreadsheet.
_SEED_BITS = 49


def as_seed(rng: Rng) -> int:
    """One integer that stands for `rng`. An integer stands for itself; a Generator is advanced."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    # pandas turns the seed in a row of measures into a float.
    whole = isinstance(rng, numbers.Integral) or (isinstance(rng, float) and rng % 1 == 0)
    if isinstance(rng, bool) or not whole or rng < 0:
        raise InputError(
            f"rng={brief(rng)} cannot be used. "
            "Give None, an integer of 0 or more, or a numpy Generator."
        )
    if rng >= 2**63:
        return as_seed(np.random.default_rng(int(rng)))
    return int(rng)


def as_generator(rng: Rng) -> np.random.Generator:
    """A numpy Generator for `rng`."""
    return rng if isinstance(rng, np.random.Generator) else np.random.default_rng(as_seed(rng))


def run_seeds(seed: int, runs: int) -> NDArray[np.int64]:
    """The seeds of an experiment's runs. Asking for more runs keeps the earlier ones."""
    return (np.random.PCG64(seed).random_raw(runs) >> np.uint64(64 - _SEED_BITS)).astype(np.int64)
