"""From a scenario to the arrays that the kernel reads. A new model or policy is only new data."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import numpy as np

from ...clocks import Discrete, is_per_node, last_tick
from ...interventions import Quarantine
from ...models import Model
from ...models.model import IMMUNISED, all_progressions
from ...models.structure import reachable, recurs, susceptible_compartments
from ...networks.network import mixing_of
from ...scenario import mappings
from ...scenario.resolved import Resolved
from ..kernel import layout
from ..kernel.layout import Array, Plan, Rules, table_of
from .interventions import lower_campaigns, lower_policies, lower_windows
from .laws import LawList, in_whole_units
from .rates import Contacts
from .schedules import in_linear_steps, tabulated


def make_plan(
    resolved: Resolved,
    contacts: Contacts | None = None,
    *,
    steering: Quarantine | None = None,
    like: Plan | None = None,
) -> Plan:
    """The plan of a run. One that can be steered has `steering` as its last policy.

    For a run under way, it keeps the start and the unit of time of the plan that it is `like`.
    """
    model, clock, states = resolved.model, resolved.clock, resolved.states
    contacts, law_list = contacts or Contacts(resolved), LawList(resolved.unit)
    policies = resolved.quarantines + ([steering] if steering else [])
    tables = {
        **_disease(resolved, contacts, law_list),
        **lower_policies(resolved, policies, law_list),
        **(
            {"campaigns": like.campaigns.copy(), "ranking": like.ranking}
            if like
            else lower_campaigns(resolved)
        ),
        "windows": lower_windows(resolved),
        "draws": _draws(resolved),
    }
    discrete = isinstance(clock, Discrete)
    laws = law_list.as_arrays(None if discrete else _fixed_times(resolved))
    laws = laws._replace(scales=like.laws.scales) if like else laws
    horizon = last_tick(clock, resolved.t_max) if discrete else in_whole_units(laws, resolved.t_max)
    for name, fields in (
        ("policies", ("start", "end")),
        ("windows", ("start", "end")),
        ("campaigns", ("time",)),
    ):
        for field in fields if len(tables[name]) and not discrete else ():
            tables[name][field] = [
                in_whole_units(laws, time) for time in tables[name][field].tolist()
            ]

    per_node, has_edges = is_per_node(clock), mixing_of(resolved.network) is None
    thinned_schedule = contacts.is_temporal and contacts.is_scheduled
    thins_all = per_node or contacts.linear or contacts.headroom > 1 or thinned_schedule
    has_barriers = bool(thins_all or policies or resolved.distancings)
    later_doses = any(dose.time > 0 for dose in resolved.immunisations)
    decided = has_edges and not (has_barriers or later_doses) and is_infected_once(model)
    stages = _most_stages(model) if decided else 0
    decided = 0 < stages * resolved.network.n_nodes < 2**28
    has_coinfection = any(infection.old in model.infectious for infection in model.infections)
    is_uniform = not (
        has_edges or contacts.has_delay or has_coinfection or any(map(np.size, contacts.mixing))
    )
    rules = Rules(
        discrete=discrete,
        per_node=per_node,
        is_large=resolved.network.n_nodes > 4000,
        has_edges=has_edges,
        mixes=not has_edges,
        has_pools=bool(is_uniform and contacts.routes and (like is None or like.rules.has_pools)),
        is_temporal=contacts.is_temporal,
        has_schedules=len(laws.knots) > 0,
        differs_by_node=len(tables["by_node"]) > 0,
        first_contact_wins=decided,
        queues_contacts=not decided,
        numbers_contacts=not decided
        and (has_barriers or discrete or contacts.has_delay or contacts.is_temporal),
        can_cancel=steering is not None or has_coinfection,
        has_barriers=has_barriers,
        thins_all=thins_all,
        linear=contacts.linear,
        has_policies=bool(policies),
        has_rounds=any(policy.when == "rounds" for policy in policies),
        has_rings=any(policy.ring > 0 for policy in policies),
        susceptible=states.index(model.susceptible),
        first_cases=states.index(model.first_cases),
        stages=stages * decided,
        immunised=states.index(IMMUNISED),
        headroom=contacts.headroom,
        top_hazard=contacts.top_hazard,
        horizon=horizon,
        t_max=max(resolved.t_max / resolved.unit, horizon),
    )
    return read_only(
        Plan(rules, contacts.graph, contacts.timeline, contacts.mixing, laws, **tables)
    )


def plan_on_sibling(plan: Plan, resolved: Resolved) -> Plan | None:
    """The plan for other edges among the same nodes, or None if more than those would change."""
    contacts, rules = Contacts(resolved), plan.rules
    numbers = contacts.rates, contacts.headroom, contacts.top_hazard
    if rules.mixes or numbers != (plan.routes["rate"].tolist(), rules.headroom, rules.top_hazard):
        return None
    changed: dict[str, Any] = {"graph": contacts.graph}
    if rules.is_temporal:
        changed["timeline"] = contacts.timeline
    if len(plan.ranking):
        changed |= lower_campaigns(resolved)
    return plan._replace(**{name: read_only(value) for name, value in changed.items()})


def is_infected_once(model: Model) -> bool:
    """Whether one compartment is open, infection is the only way out of it, and none leads in."""
    return (
        all(infection.old == model.susceptible for infection in model.infections)
        and all(step.old != model.susceptible for step in all_progressions(model))
        and all(model.susceptible not in onward for onward in reachable(model).values())
    )


def _most_stages(model: Model) -> int:
    """The most compartments that progressions can take a node through, or 0 if there is no end."""
    return 0 if recurs(model) else 1 + max(map(len, reachable(model, infections=False).values()))


def read_only(value: Any) -> Any:
    """numba would compile the kernel again for each mix of writable and read-only arrays."""
    if isinstance(value, np.ndarray):
        if value.flags.writeable or not value.flags.c_contiguous:
            value = np.ascontiguousarray(value).view()
            value.flags.writeable = False
    elif isinstance(value, tuple) and not isinstance(value, Rules):
        value = type(value)(*map(read_only, value))
    return value


def _disease(resolved: Resolved, contacts: Contacts, laws: LawList) -> dict[str, Array]:
    """The tables of compartments, and of the exits and routes that each has a range of."""
    model, states, routes = resolved.model, resolved.states[:-2], contacts.routes
    reach, unprompted = reachable(model), reachable(model, infections=False)
    is_open, infected = {infection.old for infection in model.infections}, set(model.infected)
    susceptible, exits_of = susceptible_compartments(model), _exits(resolved)
    exits = [way for state in states for way in exits_of.get(state, ())]
    forks = [fork.branches for fork in exits] + [fork.branches for fork in routes]
    exit_at = [0, *accumulate(len(exits_of.get(state, ())) for state in states)]
    route_at = [0, *accumulate(sum(route.by == state for route in routes) for state in states)]
    branch_at = [0, *accumulate(map(len, forks))]
    belows = [share for fork in forks for share in accumulate(fork.values())]
    by_node: list[Array] = []

    def row_of(values: Any) -> int:
        by_node.extend([values] if isinstance(values, np.ndarray) else [])
        return len(by_node) - 1 if isinstance(values, np.ndarray) else -1

    def law_of(law: Any) -> int:
        return laws.add_schedule(tabulated(law, resolved.t_max)) if callable(law) else laws.add(law)

    def openness(state: str, old: str) -> int:
        if state != old and old not in reach[state]:
            return layout.OPEN_NEVER
        return layout.OPEN_ANY_TIME if state in is_open else layout.OPEN_AFTER_LEAVING

    delay = model.transmission_delay
    constant = laws.add_delay(delay) if delay and contacts.has_delay else 0
    schedules = {id(route.schedule): route.schedule for route in routes if route.schedule}
    paces = {key: laws.add_schedule(table, relative=True) for key, table in schedules.items()}
    return {
        "compartments": table_of(
            layout.COMPARTMENT,
            first_exit=exit_at[:-1],
            last_exit=exit_at[1:],
            first_route=route_at[:-1],
            last_route=route_at[1:],
            infectious=[state in model.infectious for state in states],
            infected=[state in infected for state in states],
            is_open=[state in is_open for state in states],
            is_susceptible=[state in susceptible for state in states],
            is_final=[state not in infected and state not in exits_of for state in states],
            imports=[s not in infected and bool(unprompted[s] & infected) for s in states],
        ),
        "exits": table_of(
            layout.EXIT,
            law=[law_of(way.law) for way in exits],
            first_branch=branch_at[: len(exits)],
            last_branch=branch_at[1 : len(exits) + 1],
            factors=[row_of(way.factor) for way in exits],
        ),
        "routes": table_of(
            layout.ROUTE,
            rate=contacts.rates,
            law=[paces.get(id(route.schedule), constant) for route in routes],
            first_branch=branch_at[len(exits) : -1],
            last_branch=branch_at[len(exits) + 1 :],
            by=[states.index(route.by) for route in routes],
            old=[states.index(route.old) for route in routes],
            reopens=[route.old in reach[route.old] for route in routes],
        ),
        "branches": table_of(
            layout.BRANCH,
            below=[0 if isinstance(below, np.ndarray) else below for below in belows],
            by_node=[row_of(below) for below in belows],
            new=[states.index(new) for fork in forks for new in fork],
        ),
        "openness": np.array(
            [openness(state, route.old) for route in routes for state in states], np.uint8
        ).reshape(len(routes), len(states)),
        "by_node": np.array(by_node, float) if by_node else np.empty((0, 0)),
    }


def _exits(resolved: Resolved) -> Mapping[str, list[mappings.Exit]]:
    clock, exits = resolved.clock, dict(resolved.exits)
    if isinstance(clock, Discrete) and mappings.mapping_in_force(resolved.model, clock) == "linear":
        for old, ways in exits.items():
            if any(callable(way.law) for way in ways):
                exits[old] = in_linear_steps(old, ways, clock, resolved.t_max)
    return exits


def _fixed_times(resolved: Resolved) -> list[float]:
    times = [
        time
        for policy in resolved.quarantines
        if policy.when == "rounds"
        for time in (policy.start, policy.interval)
    ]
    return times + [
        getattr(resolved.network, name, None) or 0.0 for name in ("resolution", "period")
    ]


def _draws(resolved: Resolved) -> Array:
    """The first cases come first, so that they are the same whoever else is drawn."""
    infected = resolved.model.infected
    starts = sorted(resolved.starts, key=lambda s: (s.compartment not in infected, s.compartment))
    return table_of(
        layout.DRAW,
        count=[start.drawn for start in starts],
        compartment=[resolved.states.index(start.compartment) for start in starts],
    )
