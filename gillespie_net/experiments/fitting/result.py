"""The result of a fit."""

from __future__ import annotations

import contextlib
import textwrap
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._support import checks
from ..._support.checks import InputError
from ..._support.display import aligned
from ..._support.seeds import run_seeds
from ...clocks import Discrete
from ...execution.executors import ExecutorLike
from ...models import SEIR, SEIRS, SEIS, SIR, SIRS, SIS
from ...models.laws import Floats
from ...models.structure import has_plain_functions
from ...networks.network import mixing_of
from ...results.result import as_times
from ...scenario import Scenario, mappings
from ...scenario.resolved import Resolved
from .. import statistics
from ..base import Findings, as_list
from ..ensembles.reruns import NOT_THE_SAME
from .noise import OF_NOISE, with_noise
from .observations import Cells, Data, as_meaning
from .simulator import Sampler, Versions
from .trust import MISFIT

if TYPE_CHECKING:
    import pandas as pd

_DRAWS_OF_R0 = 1000


class Setting(NamedTuple):
    """What was asked for."""

    data: Data
    priors: dict[str, str]  # in words
    whole: list[str]
    noise: str | None
    given: dict[str, float]  # of the noise


class Lookalikes(NamedTuple):
    """The runs that resemble the data most, equally weighted."""

    seeds: Any
    values: Floats
    totals: Any  # of the counts that were compared with the data, without noise


class Outcome(NamedTuple):
    """What was found. `Fit` describes the fields."""

    samples: pd.DataFrame
    alike: Lookalikes
    notes: list[str]
    runs: int
    p_value: float
    effective_draws: float


class Fit(Findings):
    """What `gn.fit` gives. Printed, it is the posterior and what to beware of.

    Its `scenario` has the posterior's medians.

    Attributes:
        samples: Equally weighted draws from the posterior, with a column per parameter.
        data: The counts that were fitted, indexed by time. Running totals have become new cases.
        observe: What each of their columns means.
        notes: Sentences on what limits the fit. Each was also a warning.
        runs: How many runs it took.
        p_value: The share of the model's own outbreaks that are as unusual as the data.
        effective_draws: How many independent draws the samples are worth.
    """

    _kind = "fit"

    def __init__(
        self, source: Any, seed: int, complete: bool, setting: Setting, outcome: Outcome
    ) -> None:
        super().__init__(source, seed, complete)
        self.samples, self.notes = outcome.samples, outcome.notes + setting.data.notes
        self.data, self.observe = setting.data.table, setting.data.meanings
        self.runs, self.p_value, self.effective_draws = outcome[3:]
        self._setting, self._alike = setting, outcome.alike
        self._function: Callable[..., Scenario] | bool | None = None  # True if it is lost

    @property
    def table(self) -> pd.DataFrame:
        """The samples."""
        return self.samples

    @property
    def fits_badly(self) -> bool:
        """Whether the model cannot produce the data: `p_value` is below 0.01."""
        return self.p_value < MISFIT

    @cached_property
    def r0(self) -> pd.Series | None:
        """R0 for each of the first 1,000 samples, or None if the scenario has none.

        It is taken under the scenario's clock, before any intervention. On a network it is that of
        `gn.theory.edge_based`, which goes by the degrees alone.
        """
        import pandas as pd

        versions = self._versions()
        rows = self.samples[versions.names].to_numpy(float)[:_DRAWS_OF_R0]
        with contextlib.suppress(InputError):
            return pd.Series([_r0(versions.scenario(row)) for row in rows], name="R0")
        return None

    def summary(self, *, confidence: float = 0.95) -> pd.DataFrame:
        """A row per parameter, and one for `R0` where the scenario has one.

        The columns are the posterior's `mean`, `sd` and `median`, and its central interval from
        `low` to `high`, which holds the share `confidence` of it.
        """
        import pandas as pd

        tail = (1 - statistics.as_confidence(confidence)) / 2
        draws = dict(self.samples.items()) | ({} if self.r0 is None else {"R0": self.r0})
        rows = [[x.mean(), x.std(), *x.quantile([0.5, tail, 1 - tail])] for x in draws.values()]
        index = pd.Index(list(draws), name="parameter")
        return pd.DataFrame(rows, index, ["mean", "sd", "median", "low", "high"])

    def predict(
        self,
        times: ArrayLike | None = None,
        *,
        columns: str | Iterable[str] | None = None,
        quantiles: Iterable[float] = (0.05, 0.25, 0.5, 0.75, 0.95),
        anew: bool = False,
        workers: int | None = None,
        executor: ExecutorLike | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Bands for this outbreak, also past the data and past `t_max`.

        The runs that resemble the data most are carried on. The table has the form of
        `Ensemble.bands`: `bands["I"]["mean"]`, `bands["I"][0.95]`.

        Args:
            times: Rising times; by default those of the data. New cases are counted since the time
                before, and at the first time since the data's latest row before it.
            columns: By default those of the data, with their noise. Any other, such as `"R"` or
                `"infections"`, is the true count.
            quantiles: Numbers from 0 to 1.
            anew: Simulate new outbreaks with the posterior's parameters. Their bands are wider,
                since they may take off later or not at all.
            workers: As in `gn.ensemble`.
            executor: As in `gn.ensemble`.
            progress: As in `gn.ensemble`.
        """
        import pandas as pd

        known, versions, setting = self.data.index.to_numpy(), self._versions(), self._setting
        at = known if times is None else as_times(times)
        if not len(at) or (np.diff(at) <= 0).any() or np.isinf(at[-1]):
            raise InputError(
                f"times={checks.brief(times)} cannot be used. Give rising, finite ones."
            )
        if has_plain_functions(self.scenario.model) and at[-1] > self.scenario.t_max:
            raise InputError(
                f"A rate is a plain function, which is known only up to t_max="
                f"{self.scenario.t_max:g}. Fit the scenario with t_max={at[-1]:g}."
            )
        levels = [checks.chance("quantiles", x) for x in as_list("quantiles", quantiles)]
        names = list(self.data) if columns is None else as_list("columns", columns)
        meanings = [self.observe.get(x) or as_meaning(self.scenario, x) for x in names]
        wanted = Cells.at(at, meanings, known[known < at[0]].max(initial=0))

        seeds, values, totals = self._alike
        if checks.flag("anew", anew):
            values = self.samples.to_numpy(float)[: 4 * len(seeds)]
            seeds = run_seeds(self.seed + 1, len(values))
        own = [name not in OF_NOISE for name in self.samples]
        sampler = Sampler(versions, self.scenario, wanted.joined(setting.data.cells))
        counts = sampler.counts(seeds, values[:, own], workers, executor, progress)
        counts, again = np.split(counts, [len(wanted.time)], axis=1)
        if not anew and np.mean(again.sum(axis=1) == totals) < 0.9:
            raise InputError(f"{NOT_THE_SAME} Fit again, or give anew=True.")
        noisy = np.isin(names, list(self.data))[wanted.column]
        given = setting.given | dict(zip(self.samples, values.T, strict=True))
        rng = np.random.default_rng([self.seed, 4])
        counts[:, noisy] = with_noise(counts[:, noisy], setting.noise, given, rng)
        layers = np.vstack([counts.mean(axis=0), np.quantile(counts, levels, axis=0)])
        return pd.DataFrame(
            layers.reshape(-1, len(names), len(at)).T.reshape(len(at), -1),
            pd.Index(at, name="time"),
            pd.MultiIndex.from_product([names, ["mean", *levels]]),
        )

    def _versions(self) -> Versions:
        if self._function is True:
            raise InputError(
                "This fit was of a function, which a file cannot hold. Fit it again to predict."
            )
        names = [name for name in self.samples if name not in OF_NOISE]
        return Versions(self._function or self.scenario, names, self._setting.whole)

    def _figures(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Outcome._fields[3:]}

    def _findings(self) -> dict[str, Any]:
        return self._figures() | {
            "fits_badly": self.fits_badly,
            "summary": self.summary().reset_index(),
            "priors": self._setting.priors,
            "observe": self.observe,
            "noise": self._setting.noise,
            **self._setting.given,
            "notes": self.notes,
        }

    def _report(self) -> list[str]:
        setting, rows = self._setting, [["parameter", "mean", "sd", "95% interval", "prior"]]
        for name, x in self.summary().iterrows():
            cells = [f"{x['mean']:.4g}", f"{x['sd']:.3g}", f"{x['low']:.3g} to {x['high']:.3g}"]
            rows.append([str(name), *cells, setting.priors.get(str(name), "")])
        columns = ", ".join(k if k == x else f"{k} ({x})" for k, x in self.observe.items())
        noise = f"{setting.noise} noise".replace("_", " ") if setting.noise else "no noise"
        given = "".join(f", {name} {value:g}" for name, value in setting.given.items())
        verdict = f"The data are like the model's own outbreaks (p = {self.p_value:.2g})."
        return [
            f"Fit to {len(setting.data.counts)} counts of {columns}, with {noise}{given}",
            *aligned(rows),
            f"{self.runs:,} runs gave {self.effective_draws:,.0f} effective draws. "
            f"The seed is {self.seed}.",
            *([] if self.fits_badly else [verdict]),
            *(textwrap.fill(note, 100) for note in self.notes),
        ]

    def _parts(self) -> dict[str, Any]:
        data, *setting = self._setting
        r0 = {} if self.r0 is None else {"r0": self.r0.to_numpy()}
        return {
            "metadata": {
                "setting": dict(zip(Setting._fields[1:], setting, strict=True)),
                "meanings": [data.meanings[name] for name in data.table],
                "totals": data.totals,
                "figures": self._figures(),
                "notes": self.notes,
                "of_function": self._function is not None,
            },
            "arrays": self._alike._asdict() | r0 | {"times": data.table.index.to_numpy()},
            "tables": {"samples": self.samples, "data": data.table.reset_index(drop=True)},
        }

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        import pandas as pd

        known, arrays = record.metadata, record.arrays
        table = record.tables["data"].set_axis(pd.Index(arrays["times"], name="time"))
        data = Data(
            table, dict(zip(table, known["meanings"], strict=True)), list(known["totals"]), []
        )
        alike = Lookalikes(*(arrays[name] for name in Lookalikes._fields))
        outcome = Outcome(record.tables["samples"], alike, list(known["notes"]), **known["figures"])
        setting = Setting(data, **known["setting"])
        found = cls(record.scenario, record.seed, known["complete"], setting, outcome)
        found._function = known["of_function"] or None
        found.r0 = pd.Series(arrays["r0"], name="R0") if "r0" in arrays else None
        return found


def _r0(scenario: Scenario) -> float:
    """Raises an InputError if the scenario has none."""
    from ... import theory

    bare = scenario.replace(interventions=(), initial=1) if scenario.interventions else scenario
    model, clock, network = bare.model, bare.clock, bare.network
    if callable(network):
        raise InputError("Each run has a network of its own.")
    if not (mixing := mixing_of(network)):
        return theory.edge_based(bare).reproduction_number
    given, resolved = mappings.constant_transmission(model), Resolved(bare)
    is_plain = isinstance(model, SIR | SIS | SIRS | SEIR | SEIS | SEIRS) and not model.mu
    is_alike = resolved.susceptibility is resolved.infectiousness is mixing.activity is None
    if not (is_plain and is_alike and isinstance(given, float)):
        if isinstance(clock, Discrete):
            raise InputError("The equations know no steps.")
        return (theory.well_mixed if mixing.activity is None else theory.degree_block)(bare).r0
    exits = mappings.exits(model, clock).get("I")
    if not exits:
        raise InputError("Its cases never recover.")
    period = exits[0].law.mean
    if isinstance(clock, Discrete):
        lengths, shares = mappings.lengths_of(exits[0].law, clock.dt)
        period = float(lengths @ shares)
    return float(
        mappings.contact_rates(model, clock, given, mixing.scale) * network.n_nodes * period
    )
