"""Priors, and the normal scores in which each of them is the standard normal law."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..._support.checks import InputError, brief
from ...models.distributions import interfaces
from ...models.laws import Distribution, Floats, ScipyLaw

Prior: TypeAlias = Distribution | Sequence[float]

# A tail of at most the last of these is cut off, if the scenario cannot have its values.
_TAILS = (1e-12, 1e-9, 1e-6, 1e-4, 1e-3)


class Priors:
    """Independent priors by name.

    Args:
        given: A scipy law or a pair for each name.
        is_count: Whether a parameter takes only integers, so that a pair of them means those.

    Attributes:
        whole: The names whose priors give only integers.
    """

    def __init__(self, given: Mapping[str, Prior], is_count: Callable[[str], bool]) -> None:
        self.names = list(given)
        self._laws = [_as_law(name, prior, is_count(name)) for name, prior in given.items()]
        self._tails = np.full((2, len(given)), _TAILS[0])
        trial = self.quantiles(np.random.default_rng(0).random((20, len(given))))
        self.whole = [name for name, x in zip(given, trial.T, strict=True) if not (x % 1).any()]

    def quantiles(self, shares: Floats) -> Floats:
        """The values below which these shares of the priors lie, with a column for each."""
        low, high = self._tails
        shares = low + shares * (1 - low - high)
        found = [
            (law.ppf if hasattr(law, "ppf") else law.icdf)(column)
            for law, column in zip(self._laws, shares.T, strict=True)
        ]
        return np.stack(found, axis=-1).astype(float)

    def values(self, scores: Floats) -> Floats:
        from scipy.special import ndtr

        return self.quantiles(ndtr(scores))

    def described(self) -> dict[str, str]:
        """Each prior in words."""
        found = {}
        for name, law in zip(self.names, self._laws, strict=True):
            is_flat = getattr(getattr(law, "dist", None), "name", "") in ("uniform", "randint")
            text = "{:g} to {:g}".format(*law.support()) if is_flat else repr(ScipyLaw(law))
            found[name] = text.removeprefix("scipy.stats.")
        return found

    def keep_valid(self, check: Callable[[Floats], Any]) -> None:
        """Refuse a prior whose ends fail `check`, unless only a far tail does."""
        for column, name in enumerate(self.names):
            for end in (0, 1):
                shares = np.full(len(self.names), 0.5)
                shares[column] = end
                for tail in _TAILS:
                    self._tails[end, column] = tail
                    try:
                        check(self.quantiles(shares))
                        break
                    except InputError as error:
                        if tail == _TAILS[-1]:
                            raise InputError(
                                f"The prior of {name!r} reaches values that cannot be used. "
                                f"{error} Give a narrower prior."
                            ) from None


def _as_law(name: str, prior: Any, is_count: bool) -> Any:
    from scipy import stats

    is_pair = isinstance(prior, tuple | list | np.ndarray) and len(prior) == 2
    if is_pair and all(isinstance(end, numbers.Real) for end in prior):
        low, high = prior
        if not -np.inf < low < high < np.inf:
            raise InputError(
                f"The prior of {name!r} is {brief(prior)}. Give a low and a higher end, both "
                "finite. To keep a parameter fixed, set it in the scenario."
            )
        if is_count and low % 1 == high % 1 == 0 and high > 1:
            return stats.randint(int(low), int(high) + 1)
        return stats.uniform(low, high - low)
    try:
        if interfaces.is_distribution(prior) and np.less(*interfaces.support_of(prior)):
            return prior
    except (AttributeError, TypeError):  # its parameters are missing, or are arrays
        pass
    raise InputError(
        f"The prior of {name!r} is {brief(prior)}, which is no law. Give a pair such as (0.1, 3) "
        "for a uniform one, or a frozen scipy law such as stats.lognorm(0.5, scale=2)."
    )
