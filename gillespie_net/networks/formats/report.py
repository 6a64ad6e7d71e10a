"""What the reader decided and dropped."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class ReadReport:
    """What `read_network` decided and dropped. It is `network.report`; print it to read it.

    Attributes:
        file: The name of the file.
        format: The format that was read, as `format=` spells it.
        encoding: The encoding of the text.
        records: Edge records in the file. This is the number of edges, plus `self_loops`,
            `repeats` and `reverses`, unless undirected ties were made into two arcs.
        self_loops: Records that were dropped because they join a node to itself.
        repeats: Records that were merged with an earlier one from the same source to the same
            target.
        reverses: Pairs that were listed in both directions and became one undirected edge.
        directed: Whether the network was read as directed.
        weight: Where the weights came from, or None.
        layer: Where the layers came from, or None.
        notes: Every other decision, such as the columns that hold the nodes, a sentence each.
    """

    file: str
    format: str
    encoding: str
    records: int
    self_loops: int
    repeats: int
    reverses: int
    directed: bool
    weight: str | None
    layer: str | None
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The report as plain data, ready for `json.dumps`."""
        return {**asdict(self), "notes": list(self.notes)}

    def __repr__(self) -> str:
        lines = [
            f"Read {self.file} as {self.format} ({self.encoding}): {self.records:,} edge records.",
            f"Taken as {'directed' if self.directed else 'undirected'}, "
            + (f"with weights from {self.weight}" if self.weight else "unweighted")
            + (f", with layers from {self.layer}." if self.layer else "."),
            *self.notes,
        ]
        for what, count in (
            ("Self-loops dropped", self.self_loops),
            ("Repeats merged", self.repeats),
            ("Pairs listed in both directions, merged", self.reverses),
        ):
            if count:
                lines.append(f"{what}: {count:,}.")
        return "\n  ".join(lines)
