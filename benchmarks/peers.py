"""The same work in EoN and cynetdiff. Each function returns a task that gives the final size."""

import random
from collections.abc import Callable

import EoN
import networkx as nx
import numpy as np
from cynetdiff.utils import networkx_to_ic_model

import gillespie_net as gn

Task = Callable[[], float]


def eon_sir(network: gn.Network, beta: float, gamma: float) -> Task:
    graph, first = _graph(network), _first_cases(network, 10)
    return lambda: EoN.fast_SIR(graph, beta, gamma, initial_infecteds=first)[3][-1] / len(graph)


def eon_sis(network: gn.Network, beta: float, gamma: float, t_max: float) -> Task:
    """The task gives the prevalence at the end."""
    graph, first = _graph(network), _first_cases(network, network.n_nodes // 100)

    def run() -> float:
        infectious = EoN.fast_SIS(graph, beta, gamma, initial_infecteds=first, tmax=t_max)[2]
        return infectious[-1] / len(graph)

    return run


def eon_gamma_laws(network: gn.Network, delay: gn.Gamma, period: gn.Gamma) -> Task:
    graph, first, rng = _graph(network), _first_cases(network, 10), random.Random(1)

    def run() -> float:
        _, _, _, recovered = EoN.fast_nonMarkov_SIR(
            graph,
            trans_time_fxn=lambda *_: rng.gammavariate(delay.shape, delay.mean / delay.shape),
            rec_time_fxn=lambda *_: rng.gammavariate(period.shape, period.mean / period.shape),
            initial_infecteds=first,
        )
        return recovered[-1] / len(graph)

    return run


def cynetdiff_cascade(network: gn.Network, p: float) -> Task:
    model, _ = networkx_to_ic_model(_graph(network), activation_prob=p, rng=1)
    model.set_seeds(_first_cases(network, 10))

    def run() -> float:
        model.reset_model()
        model.advance_until_completion()
        return model.get_num_activated_nodes() / network.n_nodes

    return run


def _graph(network: gn.Network) -> nx.Graph:
    graph = nx.empty_graph(network.n_nodes)
    graph.add_edges_from(network.edges.tolist())
    return graph


def _first_cases(network: gn.Network, count: int) -> list[int]:
    return np.random.default_rng(1).choice(network.n_nodes, count, replace=False).tolist()
