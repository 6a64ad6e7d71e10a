"""What the results of all experiments have in common."""

from __future__ import annotations

import os
import warnings
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

from .._support import checks
from .._support.checks import InputError
from .._support.display import aligned as aligned
from .._support.display import as_html, for_json
from .._support.frozen import listed
from .._support.lazy import pd
from .._support.limits import check_limit
from ..scenario import Scenario
from ..storage import StoredScenario, write_csv
from ..storage.records import Record, write_record

Path = str | os.PathLike[str]
Source = Scenario | StoredScenario

# The class of each kind of result, by its name in a file.
KINDS: dict[str, type[Findings]] = {}


class ExperimentWarning(UserWarning):
    """An experiment was cut short, or its result is easy to misread."""


class Findings(ABC):
    """The result of an experiment. Printed, it is a short report.

    Attributes:
        seed: The same call with `rng=seed` gives this result again.
        complete: False if Ctrl-C or the loss of the workers ended the experiment. The result then
            has the finished runs.
    """

    _kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "_kind" in vars(cls):
            KINDS.setdefault(cls._kind, cls)

    def __init__(self, source: Source, seed: int, complete: bool) -> None:
        self._source, self.seed, self.complete = source, seed, complete
        self._network: Any = None

    @property
    def scenario(self) -> Scenario:
        """What was simulated. A result from a file makes its network again when first asked."""
        if not isinstance(self._source, Scenario):
            self._source = self._source.load(self._network)
        return self._source

    if TYPE_CHECKING:

        @property
        def table(self) -> pd.DataFrame: ...

    def to_csv(self, path: Path) -> None:
        """Write `table` as CSV."""
        write_csv(self.table, path)

    def save(self, path: Path) -> None:
        """Write the whole result, with its scenario and seed, for `gn.load`."""
        self._write(path, embed_network=True)

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data that is fit for JSON. What is not a finite number is None."""
        head = {"kind": self._kind, "seed": self.seed, "complete": self.complete}
        return for_json(head | self._findings())

    def __repr__(self) -> str:
        return "\n".join(lines_of(self))

    def _repr_html_(self) -> str:
        return as_html(*lines_of(self))

    def _write(self, path: Path, *, embed_network: bool) -> None:
        parts = self._parts()
        parts["metadata"] = parts["metadata"] | {"complete": self.complete}
        write_record(
            path,
            self._kind,
            scenario=self._source,
            seed=self.seed,
            embed_network=embed_network,
            **parts,
        )

    @abstractmethod
    def _parts(self) -> dict[str, Any]:
        """The `metadata`, `arrays` and `tables` to store."""

    @classmethod
    @abstractmethod
    def _of_record(cls, record: Any) -> Any:
        """The result that was stored as this `storage.Record`."""

    @abstractmethod
    def _findings(self) -> dict[str, Any]:
        """The body of `to_dict`."""

    @abstractmethod
    def _report(self) -> list[str]:
        """The lines of the printed form, from its title on. Those from `aligned` are tables."""


def lines_of(result: Findings) -> list[str]:
    """The printed form of a result, line by line."""
    cut_short = [] if result.complete else ["Partial: stopped early, with the finished runs."]
    title, *rest = result._report()
    return [title, *cut_short, *rest]


def as_list(name: str, given: Any) -> list[Any]:
    """One value or several, as a list."""
    if not (values := listed(given)):
        raise InputError(f"{name} is empty. Give at least one.")
    return values


def as_runs(runs: Any, *, least: int = 1, sets: int = 1) -> int:
    """The number of runs, if the table for this many `sets` of them is within the limits."""
    number = checks.count("runs", runs, least=least)
    check_limit("events", number * sets, f"the table of runs, with runs={number},")
    return number


def warn(message: str, *, depth: int = 1) -> None:
    """Warn the caller of the public function that is `depth` calls above this."""
    warnings.warn(message, ExperimentWarning, stacklevel=2 + depth)


def restored(record: Record, path: Path) -> Any:
    """The result that a saved record holds."""
    try:
        return KINDS[record.kind]._of_record(record)
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{os.fspath(path)!r} is damaged: it is not a whole {record.kind} ({error!r})."
        ) from error
