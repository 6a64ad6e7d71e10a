"""From a scenario to the arrays that the kernel reads. A new model or policy is only new data."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import InputError
from ...clocks import Clock, Discrete, first_tick, is_per_node, last_tick, unit_of
from ...interventions import Distancing, Quarantine
from ...models import Exponential, Fixed, Law, Model
from ...models.laws import longest_wait
from ...models.model import IMMUNISED, all_progressions
from ...models.structure import reachable
from ...networks import Network, TemporalNetwork
from ...networks.network import mixing_of
from ...scenario import Scenario, initial, mappings
from ...scenario.resolved import Resolved
from ..kernel import layout
from ..kernel.layout import CELLS, Array, Laws, Plan, Rules
from .law_tables import tabulate
from .rates import lower_rates

_MOST_ROUTES = 255


class _Route(NamedTuple):
    by: str
    old: str
    strength: float
    branches: Mapping[str, float]


def make_plan(scenario: Scenario, network: Network, *, steering: Quarantine | None = None) -> Plan:
    """The plan of a run. One that can be steered has `steering` as its last policy."""
    model, clock, states = scenario.model, scenario.clock, Resolved(scenario).states[:-2]
    if isinstance(network, TemporalNetwork) or any(
        i.old in model.infectious for i in model.infections
    ):
        raise NotImplementedError
    unit, routes = unit_of(clock), _routes(model)
    laws = _LawList(unit)
    rates, graph, crowd = lower_rates(scenario, network, [route.strength for route in routes])
    policies = Resolved(scenario).quarantines + ([steering] if steering else [])
    windows = Resolved(scenario).distancings
    tables = {
        **_disease(scenario, routes, rates, laws),
        "policies": _policies(policies, steering is not None, clock, laws),
        "traced": _traced(policies, network),
        "windows": _windows(windows, clock, network),
        "draws": _draws(scenario, network),
    }
    has_delay = mappings.constant_transmission(model) is None
    per_node, has_edges = is_per_node(clock), mixing_of(network) is None
    later_doses = any(dose.time > 0 for dose in Resolved(scenario).immunisations)
    contacts_can_fail = bool(per_node or policies or windows or later_doses)
    first_contact_wins = has_edges and not contacts_can_fail and _is_infected_once(model)
    discrete = isinstance(clock, Discrete)
    rules = Rules(
        discrete=discrete,
        per_node=per_node,
        has_edges=has_edges,
        first_contact_wins=first_contact_wins,
        numbers_contacts=not first_contact_wins and (contacts_can_fail or discrete or has_delay),
        has_policies=bool(policies),
        has_rounds=any(policy.when == "rounds" for policy in policies),
        has_rings=any(policy.ring > 0 for policy in policies),
        susceptible=states.index(model.susceptible),
        immunised=states.index(IMMUNISED),
        transmission=laws.add(model.transmission_delay) if has_delay else 0,
        top_hazard=mappings.CERTAIN if has_delay else float(max(rates, default=0)),
        horizon=last_tick(clock, scenario.t_max),
        t_max=max(scenario.t_max / unit, last_tick(clock, scenario.t_max)),
    )
    return _read_only(Plan(rules, graph, crowd, laws.as_arrays(), **tables))


class _LawList:
    """The laws of a plan. The first is that of a constant rate: its hazard is the time."""

    def __init__(self, unit: float) -> None:
        self._unit = unit
        self._rows: list[tuple] = [(layout.EXPONENTIAL, 1.0, math.inf, 0)]
        self._guides = [np.empty((0, CELLS + 1), np.int64)]
        self._pieces = [np.empty(0, layout.PIECE)]

    def add(self, law: Any) -> int:
        """Add a law, or a number as a fixed wait, and return its index."""
        law = law if isinstance(law, Law) else Fixed(law)
        if isinstance(law, Exponential):
            row = (layout.EXPONENTIAL, law.mean / self._unit, math.inf, 0)
        elif isinstance(law, Fixed):
            row = (layout.FIXED, law.t / self._unit, law.t / self._unit, 0)
        else:
            guide, pieces = tabulate(law)
            row = (
                layout.TABULATED,
                1 / self._unit,
                longest_wait(law) / self._unit,
                len(self._guides) - 1,
            )
            self._guides.append(guide[None] + sum(map(len, self._pieces)))
            self._pieces.append(pieces)
        self._rows.append(row)
        return len(self._rows) - 1

    def as_arrays(self) -> Laws:
        pieces = np.concatenate(self._pieces) if len(self._pieces) > 1 else self._pieces[0]
        return Laws(np.array(self._rows, layout.LAW), np.concatenate(self._guides), pieces)


def _routes(model: Model) -> list[_Route]:
    """Each infectious compartment with each compartment that it infects, in the model's order."""
    factors: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for by in (state for state in model.compartments if state in model.infectious):
        for infection in model.infections:
            if infection.susceptibility > 0 and (infection.by is None or by in infection.by):
                factors[by, infection.old][infection.new] += infection.susceptibility
    routes = []
    for (by, old), by_new in factors.items():
        total = sum(by_new.values())
        shares = {new: factor / total for new, factor in by_new.items()}
        routes.append(_Route(by, old, model.infectious[by] * total, shares))
    if len(routes) > _MOST_ROUTES:
        raise InputError(
            f"The model has {len(routes)} pairs of an infectious compartment and one that it "
            f"infects. At most {_MOST_ROUTES} can be simulated."
        )
    return routes


def _disease(
    scenario: Scenario, routes: Sequence[_Route], rates: Sequence[float], laws: _LawList
) -> dict[str, Array]:
    """The tables of compartments, and of the exits and routes that each has a range of."""
    model, states = scenario.model, Resolved(scenario).states[:-2]
    reach, unprompted = reachable(model), reachable(model, infections=False)
    is_open = {infection.old for infection in model.infections}
    exits_of = mappings.exits(model, scenario.clock)
    exits = [way for state in states for way in exits_of.get(state, ())]
    forks = [fork.branches for fork in exits] + [fork.branches for fork in routes]
    exit_at = [0, *accumulate(len(exits_of.get(state, ())) for state in states)]
    route_at = [0, *accumulate(sum(route.by == state for route in routes) for state in states)]
    branch_at = [0, *accumulate(map(len, forks))]

    def openness(state: str, old: str) -> int:
        if state != old and old not in reach[state]:
            return layout.OPEN_NEVER
        return layout.OPEN_ANY_TIME if state in is_open else layout.OPEN_AFTER_LEAVING

    infected = set(model.infected)
    return {
        "compartments": _table(
            layout.COMPARTMENT,
            first_exit=exit_at[:-1],
            last_exit=exit_at[1:],
            first_route=route_at[:-1],
            last_route=route_at[1:],
            infectious=[state in model.infectious for state in states],
            infected=[state in infected for state in states],
            is_open=[state in is_open for state in states],
            imports=[s not in infected and bool(unprompted[s] & infected) for s in states],
        ),
        "exits": _table(
            layout.EXIT,
            law=[laws.add(way.law) for way in exits],
            first_branch=branch_at[: len(exits)],
            last_branch=branch_at[1 : len(exits) + 1],
        ),
        "routes": _table(
            layout.ROUTE,
            rate=rates,
            first_branch=branch_at[len(exits) : -1],
            last_branch=branch_at[len(exits) + 1 :],
            old=[states.index(route.old) for route in routes],
            reopens=[route.old in reach[route.old] for route in routes],
        ),
        "branches": _table(
            layout.BRANCH,
            below=[share for fork in forks for share in accumulate(fork.values())],
            new=[states.index(new) for fork in forks for new in fork],
        ),
        "openness": np.array(
            [openness(state, route.old) for route in routes for state in states], np.uint8
        ).reshape(len(routes), len(states)),
    }


def _is_infected_once(model: Model) -> bool:
    """Whether one compartment is open, infection is the only way out of it, and none leads in."""
    return (
        all(infection.old == model.susceptible for infection in model.infections)
        and all(step.old != model.susceptible for step in all_progressions(model))
        and all(model.susceptible not in onward for onward in reachable(model).values())
    )


def _policies(policies: Sequence[Quarantine], steered: bool, clock: Clock, laws: _LawList) -> Array:
    copied = ("case_probability", "ring", "leak", "act_in_quarantine", "case", "renew")
    table = _table(
        layout.POLICY,
        start=[first_tick(clock, policy.start) for policy in policies],
        end=[first_tick(clock, policy.end) for policy in policies],
        interval=[first_tick(clock, policy.interval) for policy in policies],
        delay=[laws.add(policy.delay) for policy in policies],
        duration=[laws.add(policy.duration) for policy in policies],
        at_onset=[policy.when == "onset" for policy in policies],
        in_rounds=[policy.when == "rounds" for policy in policies],
        traces=[bool(policy.contacts) for policy in policies],
        release_on_infection=[policy.release_on_infection for policy in policies],
        **{name: [getattr(policy, name) for policy in policies] for name in copied},
    )
    if steered:
        table["at_onset"][-1] = False
    return table


def _traced(policies: Sequence[Quarantine], network: Network) -> Array:
    table = np.zeros((len(policies), max(len(network.layers), 1)))
    for row, policy in zip(table, policies, strict=True):
        if not isinstance(policy.contacts, Mapping):
            row[:] = policy.contacts
        elif policy.contacts:
            row[:] = [policy.contacts.get(layer, 0.0) for layer in network.layers]
    return table


def _windows(windows: Sequence[Distancing], clock: Clock, network: Network) -> Array:
    return _table(
        layout.WINDOW,
        start=[first_tick(clock, window.start) for window in windows],
        end=[first_tick(clock, window.end) for window in windows],
        factor=[window.factor for window in windows],
        layer=[-1 if w.layer is None else network.layers.index(w.layer) for w in windows],
    )


def _draws(scenario: Scenario, network: Network) -> Array:
    """The first cases come first, so that they are the same whoever else is drawn."""
    starts = initial.starts(scenario.initial, scenario.model, network)
    starts.sort(
        key=lambda start: (start.compartment not in scenario.model.infected, start.compartment)
    )
    return _table(
        layout.DRAW,
        count=[start.drawn for start in starts],
        compartment=[Resolved(scenario).states.index(start.compartment) for start in starts],
    )


def _table(dtype: np.dtype, **columns: Iterable) -> Array:
    return np.array(list(zip(*(columns[name] for name in dtype.names or ()), strict=True)), dtype)


def _read_only(value: Any) -> Any:
    """numba would compile the kernel again for each mix of writable and read-only arrays."""
    if isinstance(value, np.ndarray):
        value = np.ascontiguousarray(value).view()
        value.flags.writeable = False
    elif isinstance(value, tuple) and not isinstance(value, Rules):
        value = type(value)(*map(_read_only, value))
    return value
