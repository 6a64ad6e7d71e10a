"""`read_network`: from a path to a network."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ..._support.checks import InputError
from ..._support.files import as_path
from ...tables.options import Column
from ...tables.source import frame_source, naming, open_source
from ..network import Network, Origin
from .build import build
from .node_table import join
from .options import Options, Source
from .records import Records
from .registry import FORMATS, detect

Made = TypeVar("Made", bound=Network)


def read_network(
    path: str | os.PathLike[str],
    *,
    weight: Column | bool | None = None,
    layer: Column | bool | None = None,
    directed: bool = False,
    nodes: Any = None,
    **options: Any,
) -> Network:
    """Read a network from a file, whose format is told by its content.

    It reads GML, GraphML, GEXF, Pajek, UCINET DL, Matrix Market, node-link JSON, adjacency lists,
    adjacency matrices, edge tables and time-stamped contact lists, as text or Excel, packed or
    not. The result is simple, undirected and unweighted unless you ask for more, and its `report`
    says what was decided and dropped. A column is given by its name, or by its number from 1.

    Args:
        path: The file.
        weight: The column or edge attribute that holds the weights. True takes the format's own,
            and `"count"` the number of rows or contacts of each pair.
        layer: The column or edge attribute that holds the layers. True takes the one called
            "layer", Pajek's relations or UCINET's matrices.
        directed: Whether to keep the direction of the edges.
        nodes: A table of node attributes, as for `join_nodes`. Nodes that only it lists are added.
        **options: For the files that can be read in two ways. The error names the one you need.

    Keyword Args:
        format (str): `"gml"`, `"graphml"`, `"gexf"`, `"pajek"`, `"ucinet"`, `"matrix-market"`,
            `"json"`, `"networkx-edges"`, `"adjacency-list"`, `"adjacency-matrix"` or
            `"edge-table"`.
        encoding (str): The encoding, if it is not UTF-8, UTF-16, UTF-32 or Windows-1252.
        part (str): The file in an archive, sheet of a workbook, or network of a Pajek project.
        separator (str): The character between cells. A space stands for any run of blanks.
        comment (str | bool): The character that starts a comment, or False for none.
        header (bool | int): Whether the first row names the columns, or the line that does.
        decimal (str): The decimal mark, `"."` or `","`. The other one then groups thousands.
        source (str | int | list): The column of the first node, or several that name it together.
        target (str | int | list): The column of the second node.
        time (str | int): The column of the time stamps.
        tie (str | int | bool): The column whose 0 means that the row is no edge, or False.
        skip_missing (bool): Whether to skip the rows with no partner: an empty cell, `NA` or a
            negative code.
        bipartite (bool): Whether the two columns, or the rows and columns, are different nodes.
        both_ways (str): `"add"` the weights of a pair's two directions, or count the larger
            `"once"`.
        check_counts (bool): False accepts a file with fewer edges than its header declares.
        node_id (str | int): The column of `nodes` that holds the ids.
        node_columns (list[str]): A name for each column of `nodes`, if it has no header.

    Raises:
        InputError: If the file is damaged, cut off, past a limit, or can be read in two ways.
    """
    for name in sorted(options.keys() & {"tick", "unit", "resolution", "end", "duration"}):
        raise InputError(f"{name}= is for contacts that are replayed in time. Use read_contacts.")
    settings = Options.of({"weight": weight, "layer": layer, "directed": directed, **options})
    return read(as_path(path), settings, nodes, build, "read_network")


def read(
    path: Any, options: Options, nodes: Any, make: Callable[[Records, Source, str], Made], by: str
) -> Made:
    """Read a file or a DataFrame, `make` a network of its records, and join the node table."""
    if nodes is None and (options.node_id or options.node_columns):
        raise InputError("node_id= and node_columns= describe a node table. Give that as nodes=.")
    file = None if hasattr(path, "to_csv") else as_path(path)
    with naming(file):
        if file is None:
            source, format = frame_source(path, options), "edge-table"
        else:
            source = open_source(file, options, sheets="edge|link|tie|contact")
            format = detect(source)
        records = FORMATS[format].read(source)
        source.cache.clear()  # its memory is needed now
        records.decimal = options.decimal
        network = make(records, source, format)
    if nodes is not None:
        node_options = Options(
            node_id=options.node_id, node_columns=options.node_columns, encoding=options.encoding
        )
        network = cast("Made", join(network, nodes, node_options, "add")[0])
    if file is None or not isinstance(nodes, str | os.PathLike | None):
        return network  # no path leads back to a table in memory
    again = {"path": os.path.abspath(file), **options.given()}
    if nodes is not None:
        again["nodes"] = os.path.abspath(as_path(nodes, "nodes"))
    return network._replace(origin=Origin(by, again))
