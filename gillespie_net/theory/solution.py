"""What every theory of a scenario gives: expected head counts over time, and the final size."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._support.display import as_html, facts
from ..clocks import SAME_TIME, Discrete, last_tick, times_of
from ..models.laws import Floats
from ..networks import Network
from ..results.event_log import as_times
from ..results.result import count_columns, name_index
from ..scenario import Scenario
from ..scenario.description import scenario_lines
from ..scenario.resolved import Resolved

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT_ROWS = 501


class Solution(ABC):
    """What a theory predicts for a scenario, in the limit of a large population.

    There an outbreak never dies out by chance. With few first cases, compare it with the major
    outbreaks of a simulation, and expect each of those to be shifted in time.

    Attributes:
        scenario: The scenario that was solved.
        name: The name of the theory, for legends.
        note: Where the theory is exact, or how it errs on this scenario.
    """

    name: ClassVar[str]
    scenario: Scenario
    note: str

    @property
    @abstractmethod
    def final_size(self) -> float:
        """The share of all nodes that were ever infected by `t_max`, each counted once.

        First cases count; nodes that start recovered or immunised do not. In a model with
        reinfection it keeps rising with `t_max`, and is not the endemic prevalence.
        """

    def counts(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """Expected head counts, with the columns and index of `Result.counts`.

        Args:
            times: Any times; past `t_max`, the state at `t_max` is given. By default, an even
                grid up to `t_max` or, without one, until little changes any more.
        """
        import pandas as pd

        at = self._default_times() if times is None else as_times(times)
        heads = self._heads(np.minimum(at, self.scenario.t_max))
        nobody = np.zeros(len(at))
        columns = {c: np.maximum(heads.get(c, nobody), 0) for c in count_columns(self.scenario)}
        return pd.DataFrame(columns, index=pd.Index(at, name="time"))

    @property
    def peak(self) -> float:
        """The largest share of all nodes that is infectious at one time."""
        return self._peak[1]

    @property
    def peak_time(self) -> float:
        """When the peak is reached."""
        return self._peak[0]

    def __repr__(self) -> str:
        return f"<{self.name} theory: {self._headline()}. {self.note}>"

    def _repr_html_(self) -> str:
        lines = facts([("predicts", self._headline()), ("note", self.note)])
        return as_html(f"Theory: {self.name}", *lines, *scenario_lines(self.scenario))

    def _headline(self) -> str:
        return f"final size {self.final_size:.6g}"

    @abstractmethod
    def _heads(self, times: Floats) -> dict[str, Floats]:
        """Heads by column at these times, which are at most `t_max`."""

    @abstractmethod
    def _knots(self) -> Floats:
        """Rising times that resolve the whole course, up to `t_max` or until it has settled."""

    def _infectious(self, times: Floats) -> Floats:
        heads, model = self._heads(times), self.scenario.model
        everyone = sum(heads[name] for name in Resolved(self.scenario).states[:-2] if name in heads)
        return np.asarray(sum(heads[name] for name in model.infectious) / everyone)

    @cached_property
    def _peak(self) -> tuple[float, float]:
        times = self._knots()
        shares = self._infectious(times)
        for _ in range(0 if isinstance(self.scenario.clock, Discrete) else 5):
            best = int(shares.argmax())
            around = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 41)
            times = np.union1d(around, times[best])
            shares = self._infectious(times)
        return float(times[shares.argmax()]), float(shares.max())

    def _default_times(self) -> Floats:
        end, clock = self.scenario.t_max, self.scenario.clock
        if math.isinf(end):
            times = self._knots()
            heads = np.array(list(self._heads(times).values()))
            to_come = np.abs(heads - heads[:, -1:]).max(axis=0)
            moving = np.flatnonzero(to_come > 1e-4 * to_come.max())
            end = times[min(moving[-1] + 1, len(times) - 1)] if len(moving) else 0.0
        if isinstance(clock, Discrete):
            steps = np.linspace(0, last_tick(clock, end), _DEFAULT_ROWS)
            return times_of(clock, np.unique(np.round(steps)))
        return np.unique(np.linspace(0, end, _DEFAULT_ROWS))


def by_node(network: Network, risk: Floats) -> pd.Series:
    """Each node's risk, by name."""
    import pandas as pd

    return pd.Series(np.clip(risk, 0, 1), name_index(network), name="risk")


def steps_by(times: Floats, dt: float) -> Floats:
    """The last step at or before each time."""
    return np.floor(times / dt * (1 + SAME_TIME))
