"""The disease, the three models of quarantine, and how often to run them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import gillespie_net as gn

from .._report import CLOCKS, Runner, Runs
from .networks import GENERATED, Population

FACTOR = "Quarantine factor k"
MODELS = {1: "model 1: leaks", 2: "model 2: some cases", 3: "model 3: has gaps"}
# An outbreak that ends below this share of the nodes is local.
LOCAL = 0.01
# His runs for each point: in most figures, and in figures 5.9 and 5.10.
HIS_RUNS, HIS_MOST_RUNS = 100, 1000


def ring(model: int, k: float, stay: float, start: float) -> list[gn.Quarantine]:
    if k == 0:
        return []
    flaws: dict[int, dict[str, Any]] = {
        1: {"leak": 1 - k},
        2: {"case_probability": k},
        3: {"node_probability": k},
    }
    return [gn.quarantine.ring(duration=stay, start=start, **flaws[model])]


@dataclass(frozen=True)
class Experiment:
    """His scenarios on one network."""

    runner: Runner
    population: Population

    @property
    def few(self) -> int:
        """Runs for a point of a curve whose runs differ little."""
        return self._runs(HIS_RUNS, generated=4, real=2)

    @property
    def some(self) -> int:
        """Runs for a point of a curve on which some outbreaks stay local and others do not."""
        return self._runs(HIS_RUNS, generated=10, real=3)

    @property
    def many(self) -> int:
        """Runs for a histogram, or for a number that is set beside a published one."""
        return self._runs(HIS_MOST_RUNS, generated=40, real=8)

    @property
    def factors(self) -> tuple[float, ...]:
        return self.runner.size((0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0), quick=(0.0, 0.3, 0.7, 1.0))

    def scenario(
        self,
        clock: str,
        *,
        model: int = 2,
        k: float = 0,
        stay: float = 10,
        start: float = 0,
        p: float = 0.7,
        q: float = 0.3,
        degree: int | None = None,
    ) -> gn.Scenario:
        population = self.population
        first = population.first_case if degree is None else population.node_of_degree(degree)
        return gn.Scenario(
            population.network,
            gn.SIR.per_step(p=p, q=q),
            initial=[population.network.names[first]],
            clock=gn.Discrete() if clock == "steps" else gn.Continuous(),
            interventions=ring(model, k, stay, start),
        )

    def grid(self, runs: int, **axes: Iterable[Any]) -> Runs:
        """Run every combination of the options of `scenario`, under both clocks."""
        return self.runner.grid(self.scenario, runs=runs, clock=CLOCKS, **axes)

    def at(self, **point: Any) -> Runs:
        """Many runs with these options of `scenario`, under both clocks."""
        return self.grid(self.many, **{name: [value] for name, value in point.items()})

    def _runs(self, full: int, *, generated: int, real: int) -> int:
        return self.runner.size(
            full, quick=generated if self.population.name == GENERATED else real
        )
