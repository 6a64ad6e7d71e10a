"""A generator and its options, for a fresh network in each run."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from .._support.checks import InputError, one_of
from .._support.seeds import Rng
from .generators import GENERATORS
from .graph.columns import by_number, column, plain
from .network import Network


@dataclass(frozen=True, init=False, repr=False)
class Recipe:
    """A function of `rng` that makes a network. Unlike a lambda, it can be stored and swept.

    `gn.Scenario(gn.networks.Recipe("barabasi_albert", n=5000, m=3), model)` gives each run a
    network of its own.

    Args:
        generator: The name of a generator in `gn.networks`.
        **options: Its arguments by name, without `rng`.
    """

    generator: str
    _options: tuple[tuple[str, Any], ...]

    def __init__(self, generator: str, **options: Any) -> None:
        name = one_of("generator", getattr(generator, "__name__", generator), GENERATORS)
        if "rng" in options:
            raise InputError(
                "A Recipe takes no rng, since each run brings its own. "
                f"For one fixed network, call gn.networks.{name}(..., rng={options['rng']!r})."
            )
        parameters = dict(inspect.signature(GENERATORS[name]).parameters)
        del parameters["rng"]
        for key in options:
            one_of(f"{name} option", key, parameters)
        for key, parameter in parameters.items():
            if key not in options and parameter.default is parameter.empty:
                raise InputError(f"The recipe for {name} lacks {key}. Give {key}=.")
        settled = tuple((key, _fixed(key, options[key])) for key in parameters if key in options)
        object.__setattr__(self, "generator", name)
        object.__setattr__(self, "_options", settled)

    @property
    def options(self) -> dict[str, Any]:
        """A copy of the generator's arguments."""
        return dict(self._options)

    def replace(self, **options: Any) -> "Recipe":
        """A copy with some options changed."""
        return Recipe(self.generator, **(self.options | options))

    def __call__(self, rng: Rng = None) -> Network:
        """Make one network."""
        return GENERATORS[self.generator](**self.options, rng=rng)

    def __repr__(self) -> str:
        options = (
            f"{key}=<{len(value):,} values>" if isinstance(value, tuple) else f"{key}={value!r}"
            for key, value in self._options
        )
        return f"Recipe({self.generator!r}, {', '.join(options)})"


def _fixed(key: str, value: Any) -> Any:
    """An option as a plain value that cannot change."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return tuple(column(key, by_number(value), None, "node").tolist())
    return plain(value)
