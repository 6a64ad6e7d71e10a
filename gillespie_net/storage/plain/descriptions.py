"""Models, clocks and interventions as plain data, whose keys are their arguments in Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ... import models
from ..._support.checks import InputError, inside
from ..._support.frozen import given_fields, in_order
from ...clocks import Clock, Continuous, Discrete
from ...interventions import Distancing, Immunisation, Intervention, Quarantine, quarantine
from ...models import Infection, Law, Model, Progression, Schedule
from ...models.distributions.interfaces import is_distribution
from ...scenario import Scenario
from ...scenario.description import has_own_clock
from .keys import Table, as_list, as_name, as_table, call, take_choice
from .laws import Lost, law_data, law_from

_PRESETS = sorted(filter(str.isupper, models.__all__), key=len)
_MODELS: dict[str, Any] = {name: getattr(models, name) for name in _PRESETS} | {"custom": Model}
_TRANSITIONS = {"infection": Infection, "progression": Progression}
_SCHEDULES = {"steps": Schedule.steps, "seasonal": Schedule.seasonal}
_CLOCKS = {"continuous": Continuous, "discrete": Discrete}
_INTERVENTIONS = {"quarantine": Quarantine, "immunise": Immunisation, "distancing": Distancing}
_POLICIES = {name: getattr(quarantine, name) for name in quarantine.__all__}

_BY_LAYER = ("beta", "p", "contacts")
_BY_NODE = ("susceptibility", "infectiousness", "recovery", "factor", "scores")
_THE_REST = {"rest": True}  # of a progression's chances; TOML has no None


def scenario_data(scenario: Scenario) -> Table:
    """Everything but the network."""
    return {
        "initial": _plain(scenario.initial),
        "t_max": scenario.t_max,
        "model": model_data(scenario.model),
        **({"clock": clock_data(scenario.clock)} if has_own_clock(scenario) else {}),
        "interventions": [intervention_data(item) for item in scenario.interventions],
    }


def scenario_from(data: Mapping[str, Any], network: Any) -> Scenario:
    """The scenario that `data` describes, on `network`."""
    layers = getattr(network, "layers", ())
    with inside("In [model]:"):
        model = model_from(data["model"], layers)
    with inside("In [clock]:"):
        clock = clock_from(data["clock"]) if "clock" in data else None
    return Scenario(
        network,
        model,
        initial=initial_from(data.get("initial", 1)),
        clock=clock,
        interventions=interventions_from(data.get("interventions", []), layers),
        t_max=data.get("t_max", np.inf),
    )


def initial_from(data: Any) -> Any:
    """A count, a share or names, or these by compartment."""
    if isinstance(data, Mapping):
        return {compartment: as_name(group) for compartment, group in data.items()}
    return as_name(data)


def model_data(model: Model) -> Table:
    """A model as a table. A user's subclass is stored as the model that it fills in."""
    name = _type_name(model, _MODELS)
    return {"type": name, **{key: _plain(value) for key, value in model.parameters.items()}}


def model_from(data: Any, layers: Sequence[Any] = ()) -> Model:
    """The model that a table describes. With `p` it is a per-step model."""
    table = as_table(data, '[model] with type = "SIR" on the next line')
    kind = _MODELS[take_choice(table, "type", _MODELS, "model")]
    options = _arguments(table, layers)
    if kind is Model:
        steps = as_list("transitions", table.get("transitions", []))
        return call(Model, options | {"transitions": _each("transition", _transition_from, steps)})
    if kind is models.SEIQJRD:
        return call(kind, options, also=("mu", "susceptibility", "infectiousness", "recovery"))
    return kind.per_step(**options) if "p" in options else kind(**options)


def clock_data(clock: Clock) -> Table:
    """A clock as a table."""
    return _typed(clock, _CLOCKS) | ({"dt": clock.dt} if isinstance(clock, Discrete) else {})


def clock_from(data: Any) -> Clock:
    """The clock that a table describes. One with a `dt` needs no `type`."""
    table = as_table(data, '[clock] with type = "discrete" on the next line')
    if "dt" in table:
        table.setdefault("type", "discrete")
    return call(_CLOCKS[take_choice(table, "type", _CLOCKS, "clock")], table)


def intervention_data(intervention: Intervention) -> Table:
    """An intervention as a table. A preset is stored as the rule that it fills in."""
    return _typed(intervention, _INTERVENTIONS)


def intervention_from(data: Any, layers: Sequence[Any] = ()) -> Intervention:
    """The intervention that a table describes."""
    table = as_table(data, '[[interventions]] with type = "isolate" on the next line')
    name = take_choice(table, "type", [*_POLICIES, *_INTERVENTIONS], "intervention")
    if name in _POLICIES:
        rule = [field.name for field in fields(Quarantine)]
        return call(_POLICIES[name], _arguments(table, layers), also=rule)
    return call(_INTERVENTIONS[name], _arguments(table, layers))


def interventions_from(data: Any, layers: Sequence[Any] = ()) -> list[Intervention]:
    """The interventions in a list of tables. One table counts as a list of one."""
    tables = [data] if isinstance(data, Mapping) else as_list("interventions", data)
    return _each("intervention", lambda table: intervention_from(table, layers), tables)


def schedule_data(schedule: Schedule) -> Table:
    """A schedule as a table."""
    kind = "seasonal" if schedule.times is None else "steps"
    return {"schedule": kind, **_plain(given_fields(schedule))}


def schedule_from(data: Mapping[str, Any]) -> Schedule:
    """The schedule that a table describes."""
    table = dict(data)
    make: Any = _SCHEDULES[take_choice(table, "schedule", _SCHEDULES, "schedule")]
    return call(make, table)


def described_by(value: Any) -> Any:
    """The law or the schedule that `value` is the table of, or else `value`."""
    for key, make in (("law", law_from), ("schedule", schedule_from)):
        if isinstance(value, Mapping) and isinstance(value.get(key), str):
            return make(value)
    return value


def _transition_from(data: Any) -> Infection | Progression:
    table = as_table(data, '{ type = "infection", old = "S", new = "I" }')
    kind = _TRANSITIONS[take_choice(table, "type", _TRANSITIONS, "transition")]
    return call(kind, _arguments(table, ()))


def _each(what: str, make: Callable[[Any], Any], tables: list[Any]) -> list[Any]:
    made = []
    for number, table in enumerate(tables, 1):
        with inside(f"In {what} {number}:"):
            made.append(make(table))
    return made


def _type_name(description: Any, kinds: Mapping[str, type]) -> str:
    return next(name for name, kind in kinds.items() if isinstance(description, kind))


def _typed(description: Any, kinds: Mapping[str, type]) -> Table:
    values = {key: _plain(value) for key, value in given_fields(description).items()}
    return {"type": _type_name(description, kinds), **values}


def _plain(value: Any) -> Any:
    """An argument as plain data. A dict whose keys are not all text becomes a list of pairs."""
    if isinstance(value, Infection | Progression):
        table = _typed(value, _TRANSITIONS)
        if isinstance(new := table["new"], dict):
            table["new"] = {to: _THE_REST if share is None else share for to, share in new.items()}
        return table
    if isinstance(value, Schedule):
        return schedule_data(value)
    if isinstance(value, Law) or is_distribution(value):
        return law_data(value)
    if hasattr(value, "items"):
        pairs = [[_plain(key), _plain(item)] for key, item in value.items()]
        return dict(pairs) if all(isinstance(key, str) for key, _ in pairs) else pairs
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range | set):
        return [_plain(item) for item in in_order(value)]
    return Lost(f"the function {getattr(value, '__name__', value)}") if callable(value) else value


def _arguments(table: Table, layers: Sequence[Any]) -> Table:
    return {key: _argument(key, value, layers) for key, value in table.items()}


def _argument(key: str, value: Any, layers: Sequence[Any]) -> Any:
    """The reverse of `_plain`. The key tells what a table is."""
    if key in (*_BY_LAYER, *_BY_NODE):
        value = _unpaired(value)
    if (key.endswith("_period") or key == "transmission_delay") and type(value) in (int, float):
        raise InputError(
            f"{key}={value} is a number, and a law is needed. "
            f'Write {{ law = "fixed", t = {value} }} for exactly that long, or '
            f'{{ law = "gamma", shape = 1, mean = {value} }} for an exponential wait of that mean.'
        )
    if key == "layer":
        return _layer(value, layers)
    if not isinstance(value, Mapping) or key in (*_BY_NODE, "infectious"):
        return value
    if key == "new":
        return {to: None if _is_the_rest(x) else _unpaired(x) for to, x in value.items()}
    if key in _BY_LAYER and isinstance(value.get("law"), str):
        raise InputError(f"{key} cannot be a law. Give a number, or a table of numbers by layer.")
    with inside(f"In {key}:"):
        if isinstance(value.get("schedule"), str):
            return schedule_from(value)
        if value.keys() >= {"times", "values"} or value.keys() >= {"mean", "amplitude"}:
            raise InputError('Say what it is, with schedule = "steps" or schedule = "seasonal".')
        if key not in _BY_LAYER:
            return law_from(value)
    return {_layer(layer, layers): _argument(key, x, ()) for layer, x in value.items()}


def _is_the_rest(share: Any) -> bool:
    return isinstance(share, Mapping) and len(share) == 1 and share.get("rest") is True


def _unpaired(value: Any) -> Any:
    """A list of pairs as a dict by name."""
    listed = isinstance(value, list) and len(value) > 0
    if listed and all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        return {as_name(name): number for name, number in value}
    return value


def _layer(name: Any, layers: Sequence[Any]) -> Any:
    """A key is always text, also where the network numbers its layers."""
    return name if name in layers else next((x for x in layers if str(x) == str(name)), name)
