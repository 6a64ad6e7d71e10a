"""SIR and SEIR on the graph at hand: the message passing of Karrer and Newman."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._support.seeds import Rng, as_seed
from ...models.laws import Floats
from ...scenario import Scenario, mappings
from ...scenario.resolved import Resolved
from .. import scope
from ..arcs import ArcFactors
from ..doses import draw_unprotected
from ..edges.edge import check_delay, stage_factor, stages_of, unit_edge
from ..edges.markov import EdgeEquations, changes
from ..edges.staged import Staged
from ..population import named_in, start_chances
from ..solution import by_node

if TYPE_CHECKING:
    import pandas as pd

    from .course import SteppedMessages


class MessagePassing(Staged):
    """What `message_passing` gives."""

    name = "message-passing"
    note = "Exact on a tree, and an upper bound on a graph with loops."

    def __init__(self, resolved: Resolved) -> None:
        from .graph import MessageGraph, with_opposites

        self._resolved, scenario, network = resolved, resolved.scenario, resolved.network
        stages, model = stages_of("message_passing", scenario, network), resolved.model
        self._changes = changes("message_passing", resolved, stages)
        self._edge = unit_edge(scenario, stages.period, stages.latency)
        rng = np.random.default_rng(resolved.seed)
        spared = draw_unprotected(resolved.immunisations, network, rng, named_in(resolved))
        start = dict(start_chances(resolved, spared.astype(float)))
        super().__init__(scenario, stages, {name: x.sum() for name, x in start.items()})

        arcs = ArcFactors(resolved)
        rates = arcs.weights * stage_factor(model)
        if mappings.constant_transmission(model) is not None and not self._changes:
            rates = mappings.contact_rates(
                model, resolved.clock, arcs.strongest * arcs.shares, rates
            )
        matrix = arcs.matrix(rates, zeros=True)
        nobody = np.zeros(network.n_nodes)
        latent = nobody if stages.latency is None else start.get(stages.entered, nobody)
        self._graph = MessageGraph(
            rates=with_opposites(matrix) if network.directed else matrix,
            susceptible=start[model.susceptible],
            cases=latent + start.get(stages.infectious, nobody),
            latent_cases=latent,
        )
        if any(group.drawn for group in resolved.starts):
            self.note = (
                "Each node is a first case independently. With that, it is exact on a tree. "
                "From few first cases on a graph with loops, it describes major outbreaks."
            )
        if resolved.immunisations:
            self.note += " The immunised nodes are one draw."

    @cached_property
    def final_size(self) -> float:
        return float(self._risk.mean())

    @cached_property
    def risk(self) -> pd.Series:
        """Each node's chance to have been infected by `t_max`, by name."""
        return by_node(self._resolved.network, self._risk)

    @cached_property
    def _risk(self) -> Floats:
        if math.isfinite(self.scenario.t_max) or self._changes:
            return self._course.last_risk()
        return self._graph.final_risk(self._edge.transmissibilities(self._graph.rates.data))

    @cached_property
    def _course(self) -> EdgeEquations | SteppedMessages:
        from .course import SteppedMessages, markov_messages

        if self._changes or (self._edge.is_markov and not self._edge.dt):
            return markov_messages(self._resolved, self._graph, self._stages)
        check_delay("message_passing", self._edge)
        return SteppedMessages(self._resolved, self._graph, self._edge)


def message_passing(scenario: Scenario, *, rng: Rng = 0) -> MessagePassing:
    """Solve SIR, SEIR, SI or SEI on this very graph, as Karrer and Newman (2010) do.

    It takes any laws and either clock, with weights, layers, direction and factors by node. From
    named first cases it is exact on a tree, and an upper bound on each node's risk elsewhere. A
    count or share of first cases becomes each node's independent chance, which matters on a small
    graph.

    Args:
        scenario: On a fixed graph. It may have immunisation at the start and, with exponential
            waits in continuous time, schedules and distancing.
        rng: Draws the immunised nodes, and the network if the scenario has a function for it.

    Raises:
        InputError: If the scenario is outside these assumptions. The message names what fits.
    """
    takes = scope.NODE_FACTORS, scope.SCHEDULES, scope.DISTANCING
    resolved = scope.check("message_passing", scenario, takes, as_seed(rng))
    scope.check_fixed_edges("message_passing", resolved.network)
    return MessagePassing(resolved)
