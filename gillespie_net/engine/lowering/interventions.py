"""Quarantine policies, distancings and immunisation campaigns as tables."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...clocks import first_tick
from ...interventions import Quarantine
from ...interventions.immunise import budget_of, ranking_scores
from ...scenario.initial import check_room, named_nodes
from ...scenario.resolved import Resolved
from ..kernel import layout
from ..kernel.layout import Array, table_of
from .laws import LawList

_COPIED = ("case_probability", "ring", "leak", "lookback", "act_in_quarantine", "case", "renew")


def lower_policies(
    resolved: Resolved, policies: Sequence[Quarantine], laws: LawList
) -> dict[str, Array]:
    """The tables `policies` and `traced`. A policy past the scenario's own acts only on orders."""
    own, layers = len(resolved.quarantines), resolved.network.layers
    table = table_of(
        layout.POLICY,
        start=[first_tick(resolved.clock, policy.start) for policy in policies],
        end=[first_tick(resolved.clock, policy.end) for policy in policies],
        interval=[first_tick(resolved.clock, policy.interval) for policy in policies],
        delay=[laws.add(policy.delay) for policy in policies],
        duration=[laws.add(policy.duration) for policy in policies],
        at_onset=[policy.when == "onset" and index < own for index, policy in enumerate(policies)],
        in_rounds=[policy.when == "rounds" for policy in policies],
        traces=[bool(policy.contacts) for policy in policies],
        release_on_infection=[policy.release_on_infection for policy in policies],
        **{name: [getattr(policy, name) for policy in policies] for name in _COPIED},
    )
    traced = np.zeros((len(policies), max(len(layers), 1)))
    for row, policy in zip(traced, policies, strict=True):
        if not isinstance(policy.contacts, Mapping):
            row[:] = policy.contacts
        elif policy.contacts:
            row[:] = [policy.contacts.get(layer, 0.0) for layer in layers]
    return {"policies": table, "traced": traced}


def lower_windows(resolved: Resolved) -> Array:
    windows, layers = resolved.distancings, resolved.network.layers
    spans = [resolved.window_of(window) for window in windows]
    return table_of(
        layout.WINDOW,
        start=[-1 if start == 0 < end else start for start, end in spans],  # for instants at 0
        end=[end for _, end in spans],
        factor=[window.factor for window in windows],
        layer=[-1 if window.layer is None else layers.index(window.layer) for window in windows],
    )


def kernel_gives_doses(resolved: Resolved) -> bool:
    """Whether the kernel can choose the nodes of all campaigns. If not, each run gets orders."""
    return all(
        dose.strategy not in ("acquaintance", "random_walk") for dose in resolved.immunisations
    )


def lower_campaigns(resolved: Resolved) -> dict[str, Array]:
    """The tables `campaigns` and `ranking`. Named nodes are a ranking that is used up."""
    rows, rankings, network = [], [np.empty(0, layout.RANKED)], resolved.network
    taken, dosed = 0, np.empty(0, np.int64)
    for dose in resolved.immunisations if kernel_gives_doses(resolved) else ():
        first, exempt = sum(map(len, rankings)), resolved.exempt_from(dose)
        if dose.fraction is None:
            nodes = dose.choose(network, exempt=exempt)
            count = len(nodes)
            rankings.append(table_of(layout.RANKED, node=nodes, tied=np.full(count, count)))
        else:
            count = budget_of(
                dose, network, network.n_nodes - len(exempt) - (0 if dose.time else taken)
            )
            if dose.strategy != "random":
                scores = ranking_scores(dose, network)
                _, group, tied = np.unique(scores, return_inverse=True, return_counts=True)
                order = np.argsort(-group, kind="stable")
                rankings.append(table_of(layout.RANKED, node=order, tied=tied[group[order]]))
        if dose.time == 0:  # at most, since named nodes may have had a dose already
            taken += count if dose.fraction is not None else len(np.setdiff1d(nodes, dosed))
            dosed = dosed if dose.fraction is not None else np.union1d(dosed, nodes)
        time, last = first_tick(resolved.clock, dose.time), sum(map(len, rankings))
        rows.append((time, dose.accuracy, dose.missed, count, first, last, dose.fraction is None))
    check_room(
        resolved.starts,
        network.n_nodes - min(taken, network.n_nodes - len(named_nodes(resolved.starts))),
    )
    return {
        "campaigns": np.array(rows, layout.CAMPAIGN),
        "ranking": np.concatenate(rankings, dtype=layout.RANKED),
    }
