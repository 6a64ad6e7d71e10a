"""The scenario inside saved results, which is made again only when it is needed."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from .._support.checks import InputError
from ..networks import Network, NetworkLike, as_network
from ..scenario import Scenario
from ..scenario.resolved import Resolved
from .container import damage_reported
from .plain import descriptions as described
from .plain.keys import Table
from .plain.laws import lost_in
from .plain.names import as_in_version_1
from .plain.network_data import network_data, network_from
from .plain.network_source import absolute_from, network_from_source, relative_to, source_of
from .plain.values import pack


class StoredScenario:
    """What a file knows of the scenario behind its results. Only `load` needs the network.

    Attributes:
        fingerprint: That of the network, or None if each run had its own.
        n_nodes: The number of nodes, likewise.
        t_max: The time at which runs were cut off.
    """

    def __init__(self, data: Table, folder: Path) -> None:
        self._data, self._folder = data, folder
        self._loaded: Scenario | None = None
        self.fingerprint: str | None = data["network"]["fingerprint"]
        self.n_nodes: int | None = data["network"]["nodes"]
        self.t_max: float = data["t_max"]

    def load(self, network: NetworkLike | Callable[..., NetworkLike] | None = None) -> Scenario:
        """The scenario itself.

        Args:
            network: The network, if its file has moved; or the function that made the networks.

        Raises:
            InputError: If the network is missing or has changed, or a part could not be stored.
        """
        if network is None and self._loaded is not None:
            return self._loaded
        if lost := lost_in([self._data["model"], self._data["interventions"]]):
            lost.refuse()
        if network is None:
            network = self._network()
        elif self.fingerprint is not None:
            network = self._checked(
                as_network(cast(NetworkLike, network)), "The network that was given"
            )
        with damage_reported():
            self._loaded = described.scenario_from(self._data, network)
        return self._loaded

    def of_run(self, network: Network) -> Scenario:
        """The run's own network stands in for a file, and for a function that was not stored."""
        data, sources = self._data, self._data["network"]["sources"]
        fresh = bool(sources) and sources[0].get("fresh", False)
        where = network_from_source(sources[0], self._folder) if fresh else network
        if not lost_in(data["model"]):
            return described.scenario_from(data, where)
        # Checking the clock's mapping may need the law that was lost, so the clock is put in after.
        scenario = described.scenario_from({k: x for k, x in data.items() if k != "clock"}, where)
        if "clock" in data:
            clock = described.clock_from(data["clock"])
            vars(scenario).update(clock=clock, _clock_follows_model=False)
        return scenario

    def __repr__(self) -> str:
        nodes = "a fresh network in each run" if self.n_nodes is None else f"{self.n_nodes:,} nodes"
        return f"<StoredScenario: {self._data['model']['type']} on {nodes}>"

    def _network(self) -> Any:
        stored = self._data["network"]
        if stored["data"] is not None:
            with damage_reported():
                return network_from(stored["data"])
        errors = []
        for source in stored["sources"]:
            try:
                network = network_from_source(source, self._folder)
                name = source.get("file", "the generator")
                return self._checked(network, f"The network from {name}")
            except InputError as error:
                errors.append(str(error))
        problem = errors[0] if errors else "The network is not stored with these results."
        raise InputError(
            f"{problem} The results can be read, but to run them again, give the original "
            "network (or the function that made it) as network=."
        )

    def _checked(self, network: Any, subject: str) -> Any:
        if self.fingerprint is None:
            return network
        if network.fingerprint != self.fingerprint:
            raise InputError(
                f"{subject} is not the one that these results were made on: its fingerprint is "
                f"{network.fingerprint[:12]}, not {self.fingerprint[:12]}."
            )
        for key, expected in self._data["network"]["attributes"].items():
            if _attribute_digest(network, key) != expected:
                raise InputError(
                    f"{subject} is not the one that these results were made on: the fingerprint "
                    f"of its node attribute {key!r} has changed."
                )
        return network


def stored_data(scenario: Scenario | StoredScenario, folder: Path, embed_network: bool) -> Table:
    """A scenario as it is kept in a file in `folder`."""
    if isinstance(scenario, StoredScenario):
        data, network = scenario._data, scenario._data["network"]
        sources = [absolute_from(source, scenario._folder) for source in network["sources"]]
        distinct = [source for at, source in enumerate(sources) if source not in sources[:at]]
        return data | {"network": network | {"sources": _places(distinct, folder)}}
    network, source = scenario.network, source_of(scenario.network)
    fixed = isinstance(network, Network)
    stored = {
        "fingerprint": network.fingerprint if fixed else None,
        "nodes": network.n_nodes if fixed else None,
        "attributes": {key: _attribute_digest(network, key) for key in _attributes_used(scenario)},
        "sources": _places([source] if source else [], folder),
        "data": network_data(network) if fixed and embed_network and not source else None,
    }
    return described.scenario_data(scenario) | {"network": stored}


def _places(sources: list[Table], folder: Path) -> list[Table]:
    """A file is looked for where it lay as seen from the results, then at its absolute path."""
    relative = [relative_to(source, folder) for source in sources if "file" in source]
    return relative + sources


def _attributes_used(scenario: Scenario) -> list[str]:
    """The node attributes that can change a run. The network's fingerprint leaves them out."""
    if not isinstance(scenario.network, Network):
        return []
    model, doses = scenario.model, Resolved(scenario).immunisations
    keys = [model.susceptibility, model.infectiousness, *(dose.scores for dose in doses), "label"]
    keys += [key for step in model.progressions for key in (step.factor, *step.branches.values())]
    return [key for key in keys if isinstance(key, str) and key in scenario.network.attributes]


def _attribute_digest(network: Network, key: str) -> str | None:
    """This is stored, so the way it is computed is part of the format."""
    if key not in network.attributes:
        return None
    values = pack(as_in_version_1(network.attributes[key].tolist()), [])
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()
