"""From columns of parameter values to patches of one plan, so that the kernel need not return.

The plan is that of a *template*: the scenario with a mark, an unusual number, in place of each
parameter. Wherever a mark turns up in the template's description, its column stands in for it.
A patched run follows the law of the scenario with those values, or the patch is declined.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...clocks import SAME_TIME, Discrete, is_per_node
from ...models import Exponential, Fixed, Gamma, Progression, Weibull
from ...models.laws import Floats
from ...models.model import all_progressions
from ...models.structure import varies_in_time
from ...models.transitions import differs_by_node
from ...networks import Network
from ...networks.network import mixing_of
from ...scenario import mappings
from ...scenario.resolved import Resolved
from ..kernel.layout import Plan
from .jobs import Patches
from .laws import in_whole_units
from .rates import routes_of

# Outside these, a value may be 0 or infinite once it is mapped, which changes a plan's structure.
_LEAST, _MOST = 1e-100, 1e100


class Patched(NamedTuple):
    patches: Patches
    taken: set[float]  # the marks that the patches stand in for
    rows: NDArray[np.bool_]  # the rows for which they hold. The others may not even be valid


def mark(number: int) -> float:
    """A valid rate, chance, factor and time. A short decimal leaves the unit of time alone."""
    return (731_947 + 2 * number) / 1e9


def lower_parameters(
    template: Resolved, plan: Plan, columns: Mapping[float, Floats], runs: int
) -> Patched:
    """The patches that give each run its row of `columns`, which are by mark."""
    patcher = _Patcher(template, plan, columns, runs)
    with np.errstate(all="ignore"):
        if isinstance(template.scenario.network, Network):
            if mappings.mapping_in_force(template.model, template.clock) != "matched":
                patcher.transmission()
                patcher.progressions()
            patcher.policies()
            patcher.windows()
    return Patched(patcher.patches, patcher.seen - patcher.declined, patcher.rows)


class _Patcher:
    def __init__(
        self, template: Resolved, plan: Plan, columns: Mapping[float, Floats], runs: int
    ) -> None:
        self._template, self._plan, self._columns = template, plan, columns
        self._model, self._clock, self._unit = template.model, template.clock, template.unit
        self._is_discrete = isinstance(self._clock, Discrete)
        self._is_linear = mappings.mapping_in_force(self._model, self._clock) == "linear"
        self.patches: dict[tuple[str, int, str | int], Floats] = {}
        self.seen: set[float] = set()
        self.declined: set[float] = set()
        self.rows = np.ones(runs, bool)

    def transmission(self) -> None:
        model, plan, rules = self._model, self._plan, self._plan.rules
        given = mappings.constant_transmission(model)
        if given is None and len(plan.routes):
            self._stretch(model.transmission_delay, plan.routes["law"][0])
        # `top_hazard`, the linear mapping's `headroom` and `Mixing.kept` all depend on beta.
        if not self._is_mark(given) or is_per_node(self._clock) or rules.linear:
            return
        is_alike = not (
            plan.graph.rates.size or len(plan.mixing.activity) or len(plan.mixing.reach)
        )
        is_mapped = self._is_discrete and not (rules.is_temporal or rules.headroom > 1)
        if not is_alike and is_mapped and (self._is_linear or not rules.has_edges):
            return
        values = self._column(given, below=1 if model.is_per_step else _MOST)
        mixing = mixing_of(self._template.network)
        for index, route in enumerate(routes_of(self._template)):
            rate = plan.routes["rate"][index]
            if is_alike and rate:
                weight = route.strength * (mixing.scale if mixing else 1.0)
                rates = mappings.unmapped_rates(model, self._clock, values, weight)
                if is_mapped:
                    rates = np.minimum(self._in_steps(rates), mappings.CERTAIN / self._unit)
                receivers = self._template.network.n_nodes if mixing else 1
                rates = rates * self._unit * receivers * rules.headroom
            else:  # the arcs' own rates are in proportion to beta, up to a step's CERTAIN
                unmapped = mappings.unmapped_rates(model, self._clock, [given, *values], 1.0)
                rates = rate * unmapped[1:] / unmapped[0]
                if is_mapped and rate:
                    top = plan.graph.top_rates[index].max()
                    self.rows &= top * np.maximum(rates, 1) < mappings.CERTAIN * (1 - SAME_TIME)
            self.patches["routes", index, "rate"] = rates

    def progressions(self) -> None:
        for old, ways in self._template.exits.items():
            steps = [step for step in all_progressions(self._model) if step.old == old]
            first = self._plan.compartments["first_exit"][self._template.states.index(old)]
            exits = self._plan.exits[first : first + len(ways)]
            paces = [s.rate or s.chance or getattr(s.after, "rate", None) for s in steps]
            paced = [(s, x) for s, x in zip(steps, paces, strict=True) if isinstance(x, float)]
            marks = {pace for _, pace in paced if self._is_mark(pace)}
            by_node = any(differs_by_node(step) for step, _ in paced)
            if (
                any(step.chance == 1 for step in steps)
                or (self._is_linear and varies_in_time(self._model))
                or (by_node and (self._is_linear or len(paced) > 1))
            ):
                self.declined |= marks
                continue
            for way, row in zip(ways, exits, strict=True):
                self._stretch(way.law, row["law"])
            if marks:
                self._merged_exit(paced, exits[-1], list(ways[-1].branches))

    def policies(self) -> None:
        layers = self._template.network.layers or [None]
        for index, policy in enumerate(self._template.quarantines):
            for name in ("delay", "duration"):
                self._wait(getattr(policy, name), self._plan.policies[name][index])
            for name in ("case_probability", "ring", "leak"):
                self._chance(("policies", index, name), getattr(policy, name))
            for column, layer in enumerate(layers):
                given: Any = policy.contacts
                chance = given.get(layer) if isinstance(given, Mapping) else given
                self._chance(("traced", index, column), chance)
            if policy.when == "onset":
                self._start("policies", index, policy)

    def windows(self) -> None:
        for index, window in enumerate(self._template.distancings):
            self._chance(("windows", index, "factor"), window.factor)  # above 1 needs headroom
            if window.factor <= 1:
                self._start("windows", index, window)

    def _is_mark(self, value: Any) -> bool:
        return isinstance(value, float) and value in self._columns

    def _column(self, value: float, below: float = _MOST) -> Any:
        """The column of a mark, with the mark itself in the rows that are declined."""
        if not self._is_mark(value):
            return value
        column = self._columns[value]
        is_usual = (column > _LEAST) & (column < below)
        self.seen.add(value)
        self.rows &= is_usual
        return np.where(is_usual, column, value)

    def _in_steps(self, rates: Floats) -> Floats:
        """Rates after the discrete clock's mapping."""
        if not (self._is_linear and isinstance(self._clock, Discrete)):
            return rates
        self.rows &= rates * self._unit < 1
        return mappings.linear_rates(np.where(self.rows, rates, 0), self._clock, "a step")

    def _merged_exit(
        self, paced: list[tuple[Progression, float]], row: Any, order: list[str]
    ) -> None:
        """The one exit that `mappings.exits` makes of all those with a constant hazard."""
        rates: dict[str, Any] = dict.fromkeys(order, 0.0)
        is_rate = self._clock.mapping == "linear" and getattr(self._clock, "dt", None) != 1

        def rate_of(step: Progression, pace: Any) -> Any:
            return pace if step.chance is None or is_rate else -np.log1p(-pace)

        for step, pace in paced:
            rate = rate_of(step, self._column(pace, below=1 if step.chance else _MOST))
            if differs_by_node(step):  # it is the only one, and each node's hazard is in proportion
                scale = self._plan.laws.laws["scale"][row["law"]]
                self.patches["laws", row["law"], "scale"] = scale * rate_of(step, pace) / rate
                return
            for new, share in step.branches.items():
                rates[new] = rates[new] + rate * share
        total, below = np.asarray(sum(rates.values())), 0.0
        self.patches["laws", row["law"], "scale"] = 1 / self._in_steps(total) / self._unit
        for branch, rate in enumerate(
            rates.values() if len(rates) > 1 else (), row["first_branch"]
        ):
            self.patches["branches", branch, "below"] = below = below + rate / total

    def _stretch(self, law: Any, row: int) -> None:
        if isinstance(law, Fixed):
            self._wait(law.t, row)
        elif isinstance(law, Gamma | Weibull) and self._is_mark(law.mean):
            self.patches["laws", row, "scale"] = self._column(law.mean) / law.mean / self._unit

    def _wait(self, wait: Any, row: int) -> None:
        if self._is_mark(wait):
            lengths = self._column(wait) / self._unit
            self.patches["laws", row, "scale"] = self.patches["laws", row, "longest"] = lengths
        elif isinstance(wait, Exponential) and self._is_mark(wait.rate):
            self.patches["laws", row, "scale"] = 1 / self._column(wait.rate) / self._unit
        elif isinstance(wait, Gamma | Weibull):
            self._stretch(wait, row)

    def _chance(self, place: tuple[str, int, str | int], value: Any) -> None:
        if self._is_mark(value):
            self.patches[place] = self._column(value, below=1)

    def _start(self, table: str, index: int, policy: Any) -> None:
        if self._is_mark(policy.start):
            times = self._column(policy.start, below=min(policy.end, _MOST))
            self.patches[table, index, "start"] = (
                np.ceil(times / self._unit * (1 - SAME_TIME))
                if self._is_discrete
                else np.array([in_whole_units(self._plan.laws, time) for time in times.tolist()])
            )
