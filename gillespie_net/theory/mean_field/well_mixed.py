"""The ordinary differential equations of a Markov model in a well-mixed population."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import InputError
from ..._support.display import ShownByFields
from ..._support.seeds import Rng, as_seed
from ...models import SEIR, SIR
from ...models.laws import Floats
from ...networks.network import mixing_of
from ...results.result import count_columns
from ...scenario import Scenario
from .. import scope
from ..population import networks_of
from .base import MeanField
from .classic import SmallOutbreak


@dataclass(frozen=True, eq=False)
class FixedPoint(ShownByFields):
    """A state in which the equations rest.

    Attributes:
        kind: `"disease-free"` or `"endemic"`.
        shares: The share of the population in each compartment.
        eigenvalues: Those of the Jacobian, by falling real part. There is one fewer than there are
            compartments, since the shares add up to 1.
    """

    kind: str
    shares: dict[str, float]
    eigenvalues: NDArray[np.complex128]

    @property
    def stable(self) -> bool:
        """Whether no small disturbance grows."""
        return bool((self.eigenvalues.real <= 1e-12 * np.abs(self.eigenvalues).max()).all())

    @property
    def period(self) -> float:
        """The period of the least damped oscillation around it, or infinity if there is none."""
        turning = self.eigenvalues[self.eigenvalues.imag > 1e-6 * np.abs(self.eigenvalues)]
        return 2 * math.pi / float(turning[0].imag) if len(turning) else math.inf


class WellMixed(MeanField):
    """What `well_mixed` gives."""

    name = "well-mixed"
    note = "Exact for a large well-mixed population."

    @property
    def contact_number(self) -> float:
        """The contacts σ that a case makes while infectious: β/γ in SIR.

        It equals `r0` unless some are immune even without the disease, as newborns are in MSEIR.
        """
        return self._reproduction(self._all_susceptible())

    @property
    def herd_immunity(self) -> float:
        """The share that has to be immune, at random, to stop an outbreak: 1 − 1/R0, or 0."""
        return 1 - 1 / max(self.r0, 1.0)

    def fixed_points(self) -> list[FixedPoint]:
        """The disease-free fixed point, and then any endemic ones.

        A model such as SIR can rest in any state without cases. The one given is the starting
        state without its first cases. A model with imported cases has none.
        """
        points = [self._fixed_point("endemic", shares[0]) for shares in self._endemic_states()]
        if self._flows.has_imports:
            return points
        healthy = self._without_disease(self._start_without_cases())[0]
        return [self._fixed_point("disease-free", healthy), *points]

    @property
    def period(self) -> float:
        """The time between epidemics near the endemic fixed point, from its eigenvalues."""
        endemic = [point for point in self.fixed_points() if point.kind == "endemic"]
        if not endemic:
            raise InputError(
                f"{self.scenario.model!r} has no endemic fixed point, so epidemics do not recur. "
                "That needs R0 above 1, and turnover (mu=) or loss of immunity."
            )
        return endemic[-1].period

    @property
    def approximate_period(self) -> float:
        """The period 2π√(AG) of SIR or SEIR with turnover.

        A = 1/(μ(R0 − 1)) is the mean age at infection, and G = 1/(μ + γ) + 1/(μ + σ).
        """
        model, flows = self.scenario.model, self._flows
        if not (isinstance(model, SIR | SEIR) and model.mu and self.r0 > 1) or self._rates_change:
            raise InputError(
                "2π√(AG) is for SIR or SEIR with turnover (mu=), R0 above 1 and constant rates, "
                f"and this scenario has {model!r}. Use .period, from the eigenvalues."
            )
        # The immunised leave by death alone.
        age = 1 / (-flows.steady[-1, -1] * (self.r0 - 1))
        generation = (-1 / flows.steady.diagonal()[flows.infected]).sum()
        return 2 * math.pi * math.sqrt(age * generation)

    def small_outbreak(self) -> SmallOutbreak:
        """The tanh and sech² approximation of SIR, which is good while R0 is near 1."""
        model, (s0, i0, *_) = self.scenario.model, self._start()[0]
        plain = isinstance(model, SIR) and not (model.mu or self._people.doses)
        if not (plain and s0 * i0 > 0 and 0 < self.r0 < math.inf) or self._rates_change:
            raise InputError(
                "The tanh solution is for SIR with first cases, susceptibles and rates above 0, "
                "and without turnover, schedules, distancing or later doses. Use .counts(times)."
            )
        r0, gamma, n = self.r0, -self._flows.steady[1, 1], self._people.sizes[0]
        excess, seeding = s0 * r0 - 1, 2 * s0 * i0 * r0**2
        alpha = math.sqrt(excess**2 + seeding)
        return SmallOutbreak(
            height=float(n * gamma * alpha**2 / (2 * s0 * r0**2)),
            pace=float(alpha * gamma / 2),
            phase=math.asinh(excess / math.sqrt(seeding)),  # atanh(excess / alpha), with its digits
        )

    def _fixed_point(self, kind: str, shares: Floats) -> FixedPoint:
        sources = self._lasting_sources() * self._contacts.scale * self._people.sizes[0]
        moves = self._flows.infections[0]
        jacobian = (
            self._flows.steady + (shares @ sources) * moves + np.outer(sources, shares @ moves)
        )
        columns = count_columns(self.scenario)
        # The first share is what the others leave.
        free = (jacobian[1:] - jacobian[0])[: len(columns) - 1, 1 : len(columns)]
        eigenvalues: Any = np.sort_complex(np.linalg.eigvals(free))[::-1]
        return FixedPoint(kind, dict(zip(columns, shares.tolist(), strict=False)), eigenvalues)


def well_mixed(scenario: Scenario, *, rng: Rng = 0) -> WellMixed:
    """Solve the differential equations of a Markov model in a well-mixed population.

    The equations are derived from the model's transitions, so any `Model` with exponential waits
    will do. Any rate may be a `Schedule` or a function of time.
    Immunisation and distancing are followed exactly.

    Args:
        scenario: On `networks.well_mixed(n)`, in continuous time and without quarantine.
        rng: Draws the population, if the scenario has a function for it.

    Raises:
        InputError: If the scenario is outside these assumptions. The message names what fits.
    """
    scope.check("well_mixed", scenario, scope.CHANGES)
    networks = networks_of("well_mixed", scenario, seed := as_seed(rng))
    for network in networks:
        if not (mixing := mixing_of(network)) or mixing.kind != "well_mixed":
            scope.refuse(
                "well_mixed",
                f"{network!r}, where beta is a rate per edge or per degree",
                "Use gn.theory.edge_based for a fixed graph and gn.theory.degree_block for an "
                "annealed population, or scenario.replace(network=gn.networks.well_mixed(n)) with "
                "beta as a case's whole rate of contacts.",
            )
    return WellMixed("well_mixed", scenario, networks, seed)
