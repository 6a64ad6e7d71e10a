"""Finding a parameter of a scenario by name, and making the scenario with other values.

A scenario is a tree of parts: its model, the model's laws, the policies, and so on. A parameter is
a path in that tree. A name stands for the path that ends with it.
"""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .._support import checks
from .._support.checks import InputError
from ..clocks import Continuous, Discrete
from ..interventions import Quarantine
from ..models import Model, Progression, Schedule
from ..models.presets import arguments_of
from ..networks import Network, Recipe, TemporalNetwork
from ..networks.generators import GENERATORS
from ..networks.network import origin_of
from ..scenario import Scenario
from ..scenario.resolved import Resolved

Path = tuple[str, ...]

_OF_TIME = ("period", "offset", "window")


def find(scenario: Scenario, name: str) -> Path:
    """The path of the parameter that `name` stands for."""
    named: dict[str, list[Path]] = defaultdict(list)
    for path in _paths(scenario, ()):
        for spelling in _spellings(scenario, path):
            named[spelling].append(path)
    if name not in named:
        raise _unknown(scenario, name, named)
    paths = [path for path in named[name] if ".".join(path) == name] or named[name]
    if len(paths) > 1:
        choices = " or ".join(repr(".".join(path)) for path in paths)
        raise InputError(f"The parameter {name!r} is ambiguous here. Write {choices}.")
    return paths[0]


class Varier:
    """Makes versions of a scenario. Those with the same network options share one network."""

    def __init__(self, scenario: Scenario, names: list[str]) -> None:
        self._scenario = scenario
        self._paths = {name: find(scenario, name) for name in names}
        self._networks: dict[str, Any] = {}
        for name, path in self._paths.items():
            for other, longer in self._paths.items():
                if name < other and path == longer:
                    raise InputError(f"{name!r} and {other!r} are one parameter. Give it once.")

    def __call__(self, values: Mapping[str, Any]) -> Scenario:
        changes = {self._paths[name]: value for name, value in values.items()}
        options = {path: changes.pop(path) for path in list(changes) if _is_network_option(path)}
        if options:
            changes[("network",)] = self._network(changes.get(("network",)), options)
        return _changed(self._scenario, changes)

    def _network(self, given: Any, options: dict[Path, Any]) -> Any:
        inside = {path[1:]: value for path, value in options.items()}
        if given is not None or not all(isinstance(x, int | float | str) for x in options.values()):
            return _changed(self._scenario.network if given is None else given, inside)
        key = repr(inside)
        if key not in self._networks:
            self._networks[key] = _changed(self._scenario.network, inside)
        return self._networks[key]

    def release(self) -> None:
        """Let go of the networks that were made so far."""
        self._networks.clear()


def maker(given: Any, names: list[str]) -> Callable[[Mapping[str, Any]], Any]:
    """The function from values by name to a scenario, for what the user asked to sweep."""
    if isinstance(given, Scenario):
        return Varier(given, names)
    if not callable(given):
        raise InputError(
            f"scenario={given!r} cannot be swept. Give a Scenario, or a function that makes one."
        )
    try:
        inspect.signature(given).bind(**dict.fromkeys(names))
    except TypeError as error:
        raise InputError(f"The function does not take the parameters {names}: {error}.") from None
    return lambda values: given(**values)


def _is_network_option(path: Path) -> bool:
    return path[0] == "network" and len(path) > 1


def _parts(item: Any) -> dict[str, Any]:
    """What can be set in `item`, with the present values."""
    if isinstance(item, Model):
        return dict.fromkeys(arguments_of(item)) | dict(item.parameters)
    if isinstance(item, Network):
        origin = origin_of(item)
        options = dict(origin.options) if origin and origin.function in GENERATORS else {}
        return options | dict.fromkeys(_OF_TIME if isinstance(item, TemporalNetwork) else ())
    if isinstance(item, Schedule):
        given = dataclasses.asdict(item).items()
        return {name: value for name, value in given if value is not None or name == "period"}
    if isinstance(item, Recipe):
        return item.options
    if isinstance(item, Continuous):
        return {"mapping": item.mapping, "dt": None, "rule": None}
    if isinstance(item, Mapping):
        return {str(key): value for key, value in item.items()} if len(item) <= 250 else {}
    if isinstance(item, tuple):
        described = len(item) <= 250 and all(
            dataclasses.is_dataclass(member) or isinstance(member, float) for member in item
        )
        return {str(number): member for number, member in enumerate(item)} if described else {}
    if not dataclasses.is_dataclass(item):
        return {}
    parts = {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
    if isinstance(item, Quarantine) and _probability_field(item):
        parts["probability"] = None
    return {name: value for name, value in parts.items() if not name.startswith("_")}


def _probability_field(policy: Quarantine) -> str | None:
    """The field behind a preset's `probability`, where no other can be meant.

    That takes a chance that is set. `isolate()` is the very same policy as `trace(probability=0)`,
    and `household()` the same as `trace(layer="household")`.
    """
    contacts = policy.contacts
    by_layer = isinstance(contacts, Mapping)
    traced = list(contacts.values()) if isinstance(contacts, Mapping) else [contacts]
    if policy.ring or len(traced) != 1:
        return None
    as_without_tracing = traced == [1 if by_layer else 0]
    if policy.case_probability < 1:
        return "case_probability" if as_without_tracing else None
    return None if as_without_tracing else "contacts"


def _paths(item: Any, above: Path) -> Iterator[Path]:
    for name, part in _parts(item).items():
        yield (*above, name)
        yield from _paths(part, (*above, name))


def _spellings(scenario: Scenario, path: Path) -> set[str]:
    """A path, each of its endings, and the same with a policy's kind in place of its number."""
    forms = [path]
    if path[0] == "interventions" and len(path) > 1:
        policy = scenario.interventions[int(path[1])]
        forms.append((type(policy).__name__.lower(), *path[2:]))
        if path[2:] == ("ring",):  # as `gn.quarantine.ring` calls it
            forms.append(("quarantine", "node_probability"))
    return {".".join(form[start:]) for form in forms for start in range(len(form))}


def _unknown(scenario: Scenario, name: str, named: Mapping[str, list[Path]]) -> InputError:
    if name.rpartition(".")[2] == "probability" and Resolved(scenario).quarantines:
        return InputError(
            f"The parameter {name!r} could mean several chances of this policy. Write "
            "'case_probability' for the chance that a case acts, as in isolate and household; "
            "'contacts' or 'contacts.LAYER' for the chance that a contact goes, as in trace; or "
            "'node_probability' for a ring."
        )
    if name.startswith("network.") and not _parts(scenario.network):
        return InputError(
            f"There is no parameter {name!r}: this network has no generator's options. Sweep over "
            "'network' with a list of networks, or give a function that makes the scenario."
        )
    short = [known for known, paths in named.items() if "." not in known and len(paths) == 1]
    first = [known for known in short if named[known][0][0] == "model"]
    return checks.unknown("parameter", name, list(dict.fromkeys([*first, *short, *named])))


def _changed(item: Any, changes: Mapping[Path, Any]) -> Any:
    """`item` with all changes made at once, since one alone may not be valid."""
    new = {path[0]: value for path, value in changes.items() if len(path) == 1}
    parts = _parts(item)
    for name in dict.fromkeys(path[0] for path in changes):
        checks.one_of(f"parameter of {item!r} called", name, parts)
        inside = {path[1:]: x for path, x in changes.items() if path[0] == name and len(path) > 1}
        if inside:
            part = new.get(name, parts[name])
            new[name] = _changed(tuple(part) if isinstance(part, list) else part, inside)
    return _replaced(item, new)


def _replaced(item: Any, new: dict[str, Any]) -> Any:
    if isinstance(item, Scenario | Model | Recipe):
        return item.replace(**new)
    if isinstance(item, Network):
        return _network(item, new)
    if isinstance(item, Continuous | Discrete):
        return _clock(dataclasses.asdict(item) | new)
    if isinstance(item, Mapping):
        return {key: new.get(str(key), value) for key, value in item.items()}
    if isinstance(item, tuple):
        members = (new.get(str(number), member) for number, member in enumerate(item))
        return tuple(member for member in members if member is not None)
    if isinstance(item, Quarantine) and "probability" in new:
        field, chance = str(_probability_field(item)), new.pop("probability")
        old = getattr(item, field)
        new[field] = dict.fromkeys(old, chance) if isinstance(old, Mapping) else chance
    if isinstance(item, Progression) and new.keys() & {"rate", "after", "chance"}:
        new = dict.fromkeys(("rate", "after", "chance")) | new
    given = {name: getattr(item, name) for name in inspect.signature(type(item)).parameters}
    return type(item)(**given | new)


def _network(old: Network, new: dict[str, Any]) -> Network:
    """The network generated again, repeated and added up. A window of 0 is the list itself."""
    network, origin = old, origin_of(old)
    if origin and new.keys() - set(_OF_TIME):
        new = origin.options | new
        options = {name: value for name, value in new.items() if name not in _OF_TIME}
        network = GENERATORS[origin.function](**options)
    if not (isinstance(old, TemporalNetwork) and isinstance(network, TemporalNetwork)):
        return network
    period: Any = new.get("period", old.period)
    offset = new.get("offset", old.offset)
    if period or old.period:
        network = network.repeat(period, offset)
    elif offset:
        raise InputError("Only a repeated list has an offset. Give it a period too.")
    return network.aggregate(new["window"]) if new.get("window") else network


def _clock(fields: dict[str, Any]) -> Continuous | Discrete:
    """A step of 0 is continuous time."""
    if fields.get("dt"):
        return Discrete(**fields)
    if "dt" not in fields and "rule" in fields:
        raise InputError("A continuous clock has no rule. Vary dt too, or give a Discrete clock.")
    return Continuous(mapping=fields["mapping"])
