"""What the actions on a paused run come to: changes to its plan, and orders for the kernel.

A case whose rates change, or that has a neighbour who is open again, loses its queued contacts and
draws them anew from the pause on. That is exact, since a Poisson process has no memory.
"""

import copy
import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from .._support.checks import InputError
from ..clocks import SAME_TIME, is_per_node
from ..interventions import Quarantine
from ..models.node_factors import as_factors, node_factors
from ..networks import NetworkLike, as_network
from ..networks.network import arcs_of, mixing_of, on_nodes_of
from ..scenario.resolved import Resolved
from .kernel.layout import ACTION, MOVE, OPEN_NEVER, ORDER, REDRAW, Array, Plan
from .lowering.jobs import make_orders
from .lowering.laws import in_whole_units
from .lowering.plan import make_plan
from .lowering.rates import Contacts
from .workspace import Workspace


class Steering:
    """The plan of a run that can be steered. Its methods return the orders for the kernel.

    Attributes:
        resolved: The scenario, with the network and the factors that hold now.
    """

    resolved: Resolved
    plan: Plan
    _contacts: Contacts

    def __init__(self, resolved: Resolved) -> None:
        self._first, self._terms = resolved, Quarantine(duration=0)
        self._go_on_with(resolved)

    def copy(self) -> Self:
        """An independent one. The two share their arrays until either changes them."""
        self._owns_arrays = False
        return copy.copy(self)

    def quarantine(self, now: float, nodes: Array, terms: Quarantine) -> Array:
        if terms != self._terms:
            self.plan = make_plan(self.resolved, self._contacts, steering=terms, like=self.plan)
            self._terms = terms
        return make_orders(now, ACTION + len(self.plan.policies) - 1, nodes)

    def move(self, space: Workspace, now: float, nodes: Array, compartment: int) -> Array:
        run, plan = space.run, self.plan
        nodes = nodes[run.nodes["state"][nodes] != compartment]
        sources = nodes[:0]
        if len(nodes) and (plan.openness[:, compartment] != OPEN_NEVER).any():
            if plan.rules.has_edges:
                sources = self._arcs_into(nodes)[1]
            elif run.exhausted.any():
                run.exhausted[:], sources = False, np.arange(len(run.nodes))
        redrawn = self._redrawn(space, now, np.setdiff1d(sources, nodes))
        moves = make_orders(now, MOVE, nodes, compartment)
        return np.concatenate([moves, redrawn, self._rounds_again(space, now)], dtype=ORDER)

    def set_factors(self, space: Workspace, now: float, given: Mapping[str, Any]) -> Array:
        changes = {name: self._changes(name, value) for name, value in given.items()}
        (targets, _), (sources, _) = changes["susceptibility"], changes["infectiousness"]
        if not len(targets) + len(sources):
            return np.empty(0, ORDER)
        # Elsewhere, a node's factor bears on the contacts of all cases, or may be refused.
        is_local = (
            self.plan.rules.has_edges
            and not is_per_node(self.resolved.clock)
            and not self._contacts.linear
        )
        in_place = is_local and self._owns_arrays
        resolved, before = copy.copy(self.resolved), {}
        for name, (nodes, values) in changes.items():
            factors = getattr(resolved, name)
            if not in_place:
                factors = np.ones(len(space.run.nodes)) if factors is None else factors.copy()
            before[name], factors[nodes] = factors[nodes], values
            setattr(resolved, name, factors)
        arcs, ends = self._arcs_into(targets) if is_local else (targets, targets)
        offsets = arcs_of(resolved.network).offsets
        degrees = offsets[sources + 1] - offsets[sources]
        arcs = np.append(arcs, _ranges(offsets[sources], degrees))
        ends = np.append(ends, np.repeat(sources, degrees))
        try:
            if in_place:
                self._contacts.update(resolved, arcs, ends)
            else:
                self._go_on_with(resolved, same_network=True)
                self._owns_arrays = self._contacts.graph.rates.size > 0
        except InputError:
            for name, (nodes, _) in changes.items():
                getattr(resolved, name)[nodes] = before[name]
            raise
        space.run.exhausted[:] = False
        return self._redrawn(
            space, now, np.unique(ends) if is_local else np.arange(len(space.run.nodes))
        )

    def set_network(self, space: Workspace, now: float, given: NetworkLike) -> Array:
        network, run = on_nodes_of(as_network(given), self._first.network), space.run
        if bool(mixing_of(network)) != bool(mixing_of(self._first.network)):
            raise InputError(
                f"{network!r} cannot follow {self._first.network!r}, since only one has edges. "
                "Give a network of the same kind."
            )
        resolved = copy.copy(self.resolved)
        resolved.scenario, resolved.network = resolved.scenario.replace(network=network), network
        self._go_on_with(resolved)
        space.fit(self.plan)
        run = space.run
        if self.plan.rules.has_rings:
            arcs = arcs_of(network)
            is_case = self.plan.compartments["infectious"][run.nodes["state"]]
            run.nodes["exposed"] = np.bincount(arcs.targets, is_case[arcs.sources()], len(is_case))
        return self._redrawn(space, now, np.arange(len(run.nodes)))

    def _go_on_with(self, resolved: Resolved, *, same_network: bool = False) -> None:
        contacts = Contacts(resolved)
        self.plan = make_plan(
            resolved, contacts, steering=self._terms, like=getattr(self, "plan", None)
        )
        self.resolved, self._contacts, self._owns_arrays = resolved, contacts, False
        if not same_network:
            self._incoming: tuple[Array, Array, Array] | None = None

    def _changes(self, name: str, value: Any) -> tuple[Array, Array]:
        """The nodes whose factors change, and their new ones."""
        network, factors = self._first.network, as_factors(name, value)
        if isinstance(factors, Mapping | None):
            nodes = network.indices(list(factors or ()))
            values = np.array([*(factors or {}).values()])
        else:
            nodes = np.arange(network.n_nodes)
            values = np.asarray(node_factors(name, factors, network))
        old = getattr(self.resolved, name)
        differs = values != (1 if old is None else old[nodes])
        return nodes[differs], values[differs]

    def _arcs_into(self, nodes: Array) -> tuple[Array, Array]:
        """The arcs that lead to these nodes, and where they come from."""
        if self._incoming is None:
            arcs = arcs_of(self.resolved.network)
            order = np.argsort(arcs.targets, kind="stable")
            degrees = np.bincount(arcs.targets, minlength=len(arcs.offsets) - 1)
            self._incoming = np.append(0, np.cumsum(degrees)), order, arcs.sources()[order]
        offsets, order, sources = self._incoming
        places = _ranges(offsets[nodes], offsets[nodes + 1] - offsets[nodes])
        return order[places], sources[places]

    def _redrawn(self, space: Workspace, now: float, nodes: Array) -> Array:
        is_case = self.plan.compartments["infectious"][space.run.nodes["state"][nodes]] > 0
        return make_orders(now, REDRAW, nodes[is_case])

    def _rounds_again(self, space: Workspace, now: float) -> Array:
        """The next round of each policy whose rounds had stopped because no one was infected."""
        orders = [np.empty(0, ORDER)]
        for index in np.flatnonzero(space.run.lapsed).tolist():
            start, interval, end = self.plan.policies[["start", "interval", "end"]][index].item()
            number = math.floor((now - start) / interval * (1 + SAME_TIME)) + 1
            time = in_whole_units(self.plan.laws, start + number * interval)
            orders.append(make_orders(time, ACTION + index, [0] * (time < end), number))
        space.run.lapsed[:] = False
        return np.concatenate(orders, dtype=ORDER)


def _ranges(firsts: Array, lengths: Array) -> Array:
    """The ranges of these lengths from each of `firsts`, one after the other."""
    return np.arange(lengths.sum()) + np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths)
