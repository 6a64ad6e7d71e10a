"""The epidemic thresholds of a network or a scenario."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ..._support.display import aligned, as_cell, as_html
from ..._support.seeds import Rng, as_seed
from ...clocks import Discrete
from ...interventions import Immunisation
from ...models import SIR, Exponential, Schedule
from ...models.structure import rates_of
from ...networks import NetworkLike, TemporalNetwork
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from .. import doses, scope
from ..arcs import ArcFactors
from .disease import Disease
from .static import StaticThresholds, Threshold

Subject = Scenario | NetworkLike | Callable[..., NetworkLike]

RATIO, TRANSMISSIBILITY = "beta/gamma", "transmissibility"
QUANTITIES = {
    "degree-block": RATIO,
    "spectral": RATIO,
    "percolation": TRANSMISSIBILITY,
    "non-backtracking": TRANSMISSIBILITY,
}
PROPAGATOR = "propagator"
_VALIDITY = {
    "degree-block": "exact for a large annealed population",
    "spectral": "a lower bound on this graph",
    "percolation": "exact for a large configuration network",
    "non-backtracking": "a lower bound on this graph, tight if it is tree-like",
    PROPAGATOR: "a lower bound on these contacts, repeated for ever, at this gamma",
}
_OTHER_STARTS = "nodes that start in other compartments than the infected ones"
_CO_INFECTION = "co-infection"
_WAYS_OUT = {
    _OTHER_STARTS: "Describe those who are immune with gn.immunise.",
    scope.NODE_COURSES: "It takes recovery= on an exponential infectious period, in continuous "
    "time and on a static network.",
    _CO_INFECTION: "Give a scenario for each disease by itself.",
}


class _NotInTime(InputError, KeyError):
    """A threshold of static networks was asked of a temporal one."""

    __str__ = InputError.__str__


class Thresholds(Mapping[str, float]):
    """The thresholds by name. Printed, it says which quantity each is for.

    `"degree-block"` and `"spectral"` are for β/γ. `"percolation"` and `"non-backtracking"` are for
    the transmissibility T, the chance that a case ever transmits along an edge of weight 1.
    Infinity, or a T above 1, means that no disease takes off. A population without fixed edges has
    no T: nan. A temporal network has only `"propagator"`, for β/γ. Of any other, that name gives
    the spectral threshold.

    Attributes:
        beta: Each threshold as the largest `beta` of any layer, or in a per-step model as `p`.
        beta_over_gamma: That times the mean infectious period. Both are nan for a model with a
            `transmission_delay`, or with no single infectious period.
        left_out: For each threshold, the parts of the scenario that it does not account for.
    """

    def __init__(
        self,
        values: Mapping[str, float],
        *,
        beta: Mapping[str, float] | None = None,
        beta_over_gamma: Mapping[str, float] | None = None,
        left_out: Mapping[str, Iterable[str]] | None = None,
    ) -> None:
        names = [PROPAGATOR] if PROPAGATOR in list(values) else list(QUANTITIES)
        self._values = {name: float(values[name]) for name in names}
        self.beta = {name: float((beta or {}).get(name, math.nan)) for name in names}
        self.beta_over_gamma = {n: float((beta_over_gamma or {}).get(n, math.nan)) for n in names}
        self.left_out = {name: tuple((left_out or {}).get(name, ())) for name in names}

    @property
    def quantities(self) -> dict[str, str]:
        """For each threshold, `"beta/gamma"` or `"transmissibility"`."""
        return {name: QUANTITIES.get(name, RATIO) for name in self}

    def __getitem__(self, name: str) -> float:
        if name in self._values:
            return self._values[name]
        if name == PROPAGATOR:
            return self._values["spectral"]
        if name in QUANTITIES:
            raise _NotInTime(
                f"The {name} threshold is for a static network. Ask for 'propagator', or give "
                "network.aggregate(), which loses the order of contacts."
            )
        raise KeyError(str(checks.unknown("threshold", name, self._values)))

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        lines = []
        for name, quantity in self.quantities.items():
            line, ratio = (
                f"{name:<17} {quantity:>16} = {self[name]:<11.6g}",
                self.beta_over_gamma[name],
            )
            also = f"beta/gamma = {ratio:.6g}; " * (quantity != RATIO and 0 < ratio < math.inf)
            lines.append(f"{line} {also}{self._remark(name)}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        rows = [
            [
                name,
                quantity,
                as_cell(self[name]),
                as_cell(self.beta_over_gamma[name]),
                self._remark(name),
            ]
            for name, quantity in self.quantities.items()
        ]
        return as_html(
            "Epidemic thresholds", *aligned([["", "for", "value", "beta/gamma", ""], *rows])
        )

    def _remark(self, name: str) -> str:
        if self.left_out[name]:
            return f"leaves out {'; '.join(self.left_out[name])}"
        if math.isnan(self[name]):
            return "not known for this population"
        if math.isinf(self[name]) or (self.quantities[name] == TRANSMISSIBILITY and self[name] > 1):
            return "out of reach: no outbreak takes off"
        return _VALIDITY[name]


def thresholds(
    network: Subject,
    *,
    immunisation: Immunisation | Iterable[Immunisation] = (),
    ignore_weights: bool = False,
    partial: bool = False,
    rng: Rng = 0,
) -> Thresholds:
    """The thresholds above which an outbreak can take off on a network.

    They follow weights, direction, the layers' shares of `beta` and the factors by node.

    Args:
        network: A network, a function of `rng` that makes one, or a `Scenario`. A scenario brings
            its immunisation, factors, laws and clock; the size of its `beta` and its first cases
            play no part. A network alone is taken with SIR at γ = 1, in continuous time.
        immunisation: Campaigns before the outbreak. The two thresholds that rest on degrees use
            each node's chance of a dose. The eigenvalues are those of the graph that is left
            after one draw.
        ignore_weights: Take a weighted network as if all weights were 1.
        partial: Leave out what no threshold takes, such as quarantine, and list it in `left_out`.
            Without this, such a scenario is refused.
        rng: Draws the immunised nodes, and the network if a function is given.

    Returns:
        A mapping to floats: `"degree-block"` and `"spectral"` for β/γ, and `"percolation"` and
        `"non-backtracking"` for the transmissibility. A temporal network has `"propagator"`.
    """
    resolved = resolve(network, as_seed(rng))
    disease, ignore_weights = Disease(resolved), checks.flag("ignore_weights", ignore_weights)
    missed = left_out("thresholds", resolved, disease, partial=checks.flag("partial", partial))
    missed += ["the weights"] * (ignore_weights and resolved.network.weighted)
    campaigns = first_doses(resolved) + as_campaigns(immunisation)
    if isinstance(resolved.network, TemporalNetwork):
        found = {PROPAGATOR: _propagator(resolved, disease, campaigns, ignore_weights)}
    else:
        static = StaticThresholds(resolved, disease, ignore_weights)
        found = {name: static.find(name, campaigns) for name in QUANTITIES}
    beta = {name: x.beta if disease.has_beta else math.nan for name, x in found.items()}
    return Thresholds(
        {name: x.value for name, x in found.items()},
        beta=beta,
        beta_over_gamma={name: x * disease.mean_period for name, x in beta.items()},
        left_out={name: missed + _beyond(name, resolved, disease) for name in found},
    )


def resolve(subject: Subject, seed: int) -> Resolved:
    """A scenario, or the one that stands for a bare network."""
    if not isinstance(subject, Scenario):
        subject = Scenario(subject, SIR(beta=1, gamma=1), initial=0)
    return Resolved(subject, seed)


def first_doses(resolved: Resolved) -> list[Immunisation]:
    return [campaign for campaign in resolved.immunisations if campaign.time == 0]


def left_out(theory: str, resolved: Resolved, disease: Disease, *, partial: bool) -> list[str]:
    """What no threshold takes of a scenario. Unless `partial`, what would move them is refused."""
    model, starts = resolved.model, resolved.scenario.initial
    found = [
        f for f in scope.features_of(resolved) if f not in (scope.NODE_FACTORS, scope.NODE_COURSES)
    ]
    in_time = isinstance(resolved.network, TemporalNetwork) and disease.recovery is not None
    found += [scope.NODE_COURSES] * in_time + disease.left_out
    found += [_OTHER_STARTS] * (
        isinstance(starts, Mapping) and not set(starts) <= set(model.infected)
    )
    found += [_CO_INFECTION] * any(step.old in model.infectious for step in model.infections)
    # The stages of a model, and functions that control them, leave the network's own values true.
    tolerated = set(disease.left_out) - {scope.NODE_COURSES}
    betas = model.beta.values() if isinstance(model.beta, Mapping) else [model.beta]
    if not any(map(callable, betas)) and not any(isinstance(x, Schedule) for x in rates_of(model)):
        tolerated.add(scope.SCHEDULES)
    for feature in found:
        if not (partial or feature in tolerated):
            without = "partial=True leaves it out. " * (theory == "thresholds")
            way_out = f"{_WAYS_OUT.get(feature, '')} {without}gn.estimate_threshold simulates it."
            scope.refuse(theory, feature, way_out.lstrip())
    return found


def _beyond(name: str, resolved: Resolved, disease: Disease) -> list[str]:
    """What this one threshold leaves out, beside what they all do."""
    if QUANTITIES.get(name) == TRANSMISSIBILITY:
        return ["reinfection"] * disease.recurs
    model, edge, in_time = resolved.model, disease.edge, name == PROPAGATOR
    parts = {
        "the clock's steps": isinstance(resolved.clock, Discrete),
        "the transmission delay": not isinstance(edge.delay, Exponential),
        "the law of the infectious period": in_time and not isinstance(edge.period, Exponential),
        "the latent period": in_time and model.infections[0].new not in model.infectious,
        "the end of the record": in_time and _ends(resolved.network),
    }
    return [part for part, applies in parts.items() if applies]


def _ends(network: Any) -> bool:
    return not network.period and network.span > 0


def _propagator(
    resolved: Resolved, disease: Disease, campaigns: list[Immunisation], ignore_weights: bool
) -> Threshold:
    from .propagator import propagator_threshold

    if math.isnan(disease.mean_period):
        return Threshold(math.nan, math.nan)
    left = doses.draw_unprotected(campaigns, resolved.network, np.random.default_rng(resolved.seed))
    by_layer, gamma = ArcFactors(resolved).by_layer, 1 / disease.mean_period
    beta = propagator_threshold(resolved, by_layer, left, gamma, weights=not ignore_weights)
    return Threshold(
        beta * disease.mean_period, beta / disease.factor if disease.factor else math.inf
    )


def as_campaigns(given: Any) -> list[Immunisation]:
    """None, one or several campaigns before the outbreak, as a list."""
    campaigns = list(given) if isinstance(given, Iterable) else [given] * (given is not None)
    for campaign in campaigns:
        if not isinstance(campaign, Immunisation) or campaign.time > 0:
            raise InputError(
                f"immunisation has {campaign!r}, which is no campaign before the outbreak. "
                "Give one such as gn.immunise.by_degree(0.1), with no time."
            )
    return campaigns
