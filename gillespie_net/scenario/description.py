"""The description of an epidemic, which is simulated, repeated, compared or handed to theory."""

import dataclasses
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar, cast

import numpy as np

from .._support import checks
from .._support.checks import InputError
from .._support.display import as_html, facts
from .._support.frozen import given_fields, listed
from .._support.limits import check_limit
from ..clocks import Clock, Continuous, Discrete, is_per_node
from ..interventions import Distancing, Immunisation, Intervention, Quarantine, check_fit
from ..models import Fixed, Model
from ..models.laws import longest_wait
from ..models.node_factors import node_factors
from ..models.structure import strongest_factor, varies_in_time
from ..models.transitions import shares_on
from ..networks import Network, NetworkLike, TemporalNetwork, as_network
from ..networks.network import arcs_of, mixing_of
from ..networks.temporal.network import spells_of
from . import mappings
from .initial import Initial, as_initial, named_nodes, starts

T = TypeVar("T")

_MOST_POLICIES = 200


@dataclass(frozen=True, eq=False, init=False)
class Scenario:
    """A disease on a network, how it starts, the clock, and what is done about it.

    Args:
        network: A `Network` or `TemporalNetwork`, an igraph or networkx graph, or a scipy sparse
            matrix. Or a function of `rng` that returns one, such as a `networks.Recipe`, for a
            fresh one in each run.
        model: A preset such as `SIR`, or a `Model`.
        initial: The first cases: a count (int), a share (float below 1; at least one node), or
            a list of node names. Or a dict of these by compartment.
        clock: `Continuous` or `Discrete`. Left out, it follows the model: continuous for rates,
            and `Discrete(dt=1)` for chances per step.
        interventions: Any number of quarantine policies, immunisations and distancings.
        t_max: The time at which a run is cut off. A model that never ends needs one.
    """

    network: Any
    model: Model
    initial: Any
    clock: Clock
    interventions: tuple[Intervention, ...]
    t_max: float

    def __init__(
        self,
        network: NetworkLike | Callable[..., NetworkLike],
        model: Model,
        *,
        initial: Initial = 1,
        clock: Clock | None = None,
        interventions: Iterable[Intervention] = (),
        t_max: float = math.inf,
    ) -> None:
        if not isinstance(model, Model):
            raise InputError(
                f"model={model!r} is not a model. Give one such as gn.SIR(beta=0.3, gamma=1)."
            )
        if not isinstance(clock, Clock | None):
            raise InputError(
                f"clock={clock!r} is not a clock. Give gn.Continuous() or gn.Discrete(dt=...)."
            )
        is_function = callable(network) and not hasattr(network, "is_directed")
        vars(self).update(
            network=network if is_function else as_network(cast(NetworkLike, network)),
            model=model,
            initial=as_initial(1 if initial is None else initial, model),
            clock=clock or (Discrete() if model.is_per_step else Continuous()),
            interventions=_as_interventions(interventions),
            t_max=checks.number("t_max", t_max, infinite=True),
            _clock_follows_model=clock is None,
        )
        mappings.check_mapping(model, self.clock)
        self._check_steps()
        if not is_function:
            self._check_network(self.network)

    def replace(self, **changes: Any) -> Self:
        """The same scenario with some arguments changed."""
        given = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        for name in changes:
            checks.one_of("scenario argument", name, given)
        if not has_own_clock(self):
            given["clock"] = None
        return type(self)(**given | changes)

    def _repr_html_(self) -> str:
        return as_html("Scenario", *scenario_lines(self))

    def _of_kind(self, kind: type[T]) -> list[T]:
        return [item for item in self.interventions if isinstance(item, kind)]

    def _check_steps(self) -> None:
        if math.isinf(self.t_max):
            return
        if isinstance(self.clock, Discrete):
            check_limit("steps", self.t_max / self.clock.dt, f"t_max={self.t_max:g} over dt")
        for policy in self._of_kind(Quarantine):
            if policy.when == "rounds":
                rounds = (min(self.t_max, policy.end) - policy.start) / policy.interval
                check_limit("steps", rounds, f"t_max={self.t_max:g} over the rounds' interval")

    def _check_network(self, network: Network) -> None:
        model = self.model
        for intervention in self.interventions:
            check_fit(intervention, network)
        given = mappings.constant_transmission(model)
        if isinstance(given, Mapping):
            _check_layers("p" if model.is_per_step else "beta", given, network)
        factors = [
            node_factors("susceptibility", model.susceptibility, network),
            node_factors("infectiousness", model.infectiousness, network),
        ]
        for step in model.progressions:
            node_factors("factor", step.factor, network)
            shares_on(step, network)
        _warn_of_idle_factors(model, network, factors)
        is_temporal = isinstance(network, TemporalNetwork)
        if is_temporal or any(window.factor > 1 for window in self._of_kind(Distancing)):
            mappings.refuse_matched(model, self.clock, "the contacts change in time")
        is_plain = given is not None and not (is_temporal or varies_in_time(model))
        if mixing := mixing_of(network):
            self._check_mixing(mixing.kind)
        elif is_plain and not network.weighted and all(f is None for f in factors):
            values = list(given.values()) if isinstance(given, Mapping) else given
            mappings.contact_rates(model, self.clock, values, strongest_factor(model))
        before = [dose for dose in self._of_kind(Immunisation) if dose.time == 0]
        immunised = max((round((d.fraction or 0) * network.n_nodes) for d in before), default=0)
        named = named_nodes(starts(self.initial, model, network, immunised))
        for dose in (dose for dose in before if dose.strategy == "nodes"):
            for node in np.intersect1d(named, network.indices(dose.nodes or ()))[:1].tolist():
                warnings.warn(
                    f"immunise.nodes names node {network.names[node]!r}, and so does initial. At "
                    "time 0, the nodes that initial names get no dose. Name each node once, or "
                    "give the doses at a later time=.",
                    stacklevel=3,
                )

    def _check_mixing(self, kind: str) -> None:
        if is_per_node(self.clock):
            raise InputError(
                f"rule='node' needs fixed neighbours, and the {kind} population has none. "
                "Use rule='edge', or a network with edges."
            )
        delay = self.model.transmission_delay
        if delay is not None and math.isfinite(longest_wait(delay)):
            raise InputError(
                f"transmission_delay={delay!r} has a last moment, at which a case in the {kind} "
                "population would contact everyone. Give a law without one, such as gn.Gamma."
            )


def has_own_clock(scenario: Scenario) -> bool:
    """Whether a clock was given. If not, it follows the model."""
    return not vars(scenario)["_clock_follows_model"]


def scenario_lines(scenario: Scenario) -> list[str]:
    """The parts of a scenario, as the lines of a table."""
    network, initial = scenario.network, scenario.initial
    name = getattr(network, "__name__", network)
    where = (
        str(network).strip("<>") if isinstance(network, Network) else f"fresh in each run: {name}"
    )
    return facts(
        [
            ("network", where),
            ("model", scenario.model),
            ("initial", list(initial) if isinstance(initial, tuple) else initial),
            ("clock", _as_typed(scenario.clock)),
            *(("intervention", _as_typed(policy)) for policy in scenario.interventions),
            ("t_max", f"{scenario.t_max:g}" if math.isfinite(scenario.t_max) else None),
        ]
    )


def _as_typed(part: Clock | Intervention) -> str:
    """Its `repr` without the fields that have their default."""
    given = ({"dt": part.dt} if isinstance(part, Discrete) else {}) | given_fields(part)
    shown = (f"{name}={checks.brief(value)}" for name, value in given.items())
    return f"{type(part).__name__}({', '.join(shown)})"


def _warn_of_idle_factors(model: Model, network: Network, by_node: list[Any]) -> None:
    if not isinstance(model.transmission_delay, Fixed):
        return
    spells = spells_of(network) if isinstance(network, TemporalNetwork) else ()
    weights = [arcs_of(network).weights, *(some.weights for some in spells)]
    factors = [list(model.infectious.values()), [step.susceptibility for step in model.infections]]
    if not all(x is None or np.isin(x, (0, 1)).all() for x in (*weights, *by_node, *factors)):
        warnings.warn(
            f"transmission_delay={model.transmission_delay!r} has an infinite hazard, so weights "
            "and factors above 0 do not change its chance of infecting. For them to count, give "
            "a law such as gn.Gamma.",
            stacklevel=4,
        )


def _as_interventions(given: Any) -> tuple[Intervention, ...]:
    items = tuple(listed(given))
    for item in items:
        if not isinstance(item, Intervention):
            raise InputError(
                f"interventions has {item!r}, which is not one. Give a list made with "
                "gn.quarantine, gn.Quarantine, gn.immunise or gn.Distancing."
            )
    if sum(isinstance(item, Quarantine) for item in items) > _MOST_POLICIES:
        raise InputError(f"interventions has over {_MOST_POLICIES} quarantine policies.")
    return items


def _check_layers(name: str, by_layer: Mapping[str, float], network: Network) -> None:
    for layer in by_layer:
        checks.one_of("layer", layer, network.layers)
    if missing := [layer for layer in network.layers if layer not in by_layer]:
        raise InputError(
            f"{name}={by_layer} has nothing for the layer {missing[0]!r}. "
            "Give each layer a value, which may be 0."
        )
    if not by_layer:
        raise InputError(f"{name}={{}} is empty. Give a number.")
