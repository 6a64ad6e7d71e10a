"""The scenario that a threshold is searched in."""

import math

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ...models.structure import has_lifelong_cases, has_plain_functions, recurs, varies_in_time
from ...networks import Network, TemporalNetwork
from ...scenario import Scenario
from ...scenario.initial import without_cases
from ...scenario.resolved import Resolved
from ..time_scales import time_infected

_PERIODS_TO_HORIZON = 100


def from_one_case(given: Scenario, horizon: float | None, seed: int) -> tuple[Scenario, list[str]]:
    """The scenario with one first case on one network, and notes on what that changed."""
    model, resolved, notes = given.model, Resolved(given, seed), []
    if has_plain_functions(model):
        raise InputError(
            f"{model!r} has a rate that is a plain function of time, which cannot be followed to "
            "the end of every outbreak. Give a gn.Schedule."
        )
    if has_lifelong_cases(model, resolved.network):
        raise InputError(
            f"Cases of {model!r} may never recover, so any transmission takes off and there is no "
            "threshold. Give a model such as gn.SIR or gn.SIS."
        )
    if not isinstance(given.network, Network):
        notes.append("One network was drawn from the scenario's function, and used for all runs.")
    if given.initial != 1:
        notes.append(
            f"Each run starts from one random case in {model.first_cases}, in place of the "
            "scenario's first cases."
        )
    is_timed = isinstance(resolved.network, TemporalNetwork) and resolved.network.offset != "random"
    if varies_in_time(model) or is_timed:
        notes.append(
            "Each run starts at time 0, so this is the threshold for an outbreak that starts then."
        )
    searched = given.replace(
        network=resolved.network,
        initial=without_cases(given.initial, model) | {model.first_cases: 1},
        t_max=math.inf,
    )
    if horizon is not None:
        horizon = checks.number("horizon", horizon, positive=True)
    elif recurs(model):
        horizon = _PERIODS_TO_HORIZON * time_infected(resolved)
    if horizon is not None:
        notes.append(
            f"An outbreak's size is the nodes ever infected by the horizon, t={horizon:g}."
        )
        return searched.replace(t_max=horizon), notes
    if math.isfinite(given.t_max):
        notes.append("Each run goes on to its end, past the scenario's t_max.")
    return searched, notes


def with_doses_drawn(searched: Scenario, seed: int) -> tuple[Scenario, list[str]]:
    """The scenario with one draw of those who are immunised at the start, and a note on that.

    Drawing them anew would cost far more than a small outbreak does. They become nodes that neither
    catch nor pass on the disease, which is the same unless newborns take their place.
    """
    model, network, resolved = searched.model, searched.network, Resolved(searched)
    doses = [dose for dose in resolved.immunisations if dose.time == 0]
    if not doses or model.mu or len(searched.initial) > 1:
        return searched, []
    rng, left = np.random.default_rng(seed), np.ones(network.n_nodes)
    for dose in doses:
        left[dose.choose(network, rng=rng, exempt=np.flatnonzero(left == 0))] = 0
    given = {"susceptibility": resolved.susceptibility, "infectiousness": resolved.infectiousness}
    factors = {name: left if own is None else left * own for name, own in given.items()}
    later = [policy for policy in searched.interventions if policy not in doses]
    note = "The immunised nodes were drawn once. A first case among them infects no one."
    return searched.replace(model=model.replace(**factors), interventions=later), [note]
