"""`read_network`: from a path to a network."""

import os
from typing import Any

from ..._support.checks import InputError
from ..._support.files import as_path
from ...tables.options import Column
from ...tables.source import naming, open_source
from ..network import Network, Origin
from .build import build
from .node_table import join
from .options import Options
from .registry import FORMATS, detect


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
        header (bool): Whether the first row names the columns.
        source (str | int): The column of the first node.
        target (str | int): The column of the second node.
        time (str | int): The column of the time stamps.
        tie (str | int | bool): The column whose 0 means that the row is no edge, or False.
        bipartite (bool): Whether the two columns, or the rows and columns, are different nodes.
        both_ways (str): `"add"` the weights of a pair's two directions, or count the larger
            `"once"`.
        check_counts (bool): False accepts a file with fewer edges than its header declares.
        node_id (str | int): The column of `nodes` that holds the ids.
        node_columns (list[str]): A name for each column of `nodes`, if it has no header.

    Raises:
        InputError: If the file is damaged, cut off, past a limit, or can be read in two ways.
    """
    file = as_path(path)
    settings = Options.of({"weight": weight, "layer": layer, "directed": directed, **options})
    if nodes is None and (settings.node_id or settings.node_columns):
        raise InputError("node_id= and node_columns= describe a node table. Give that as nodes=.")
    with naming(file):
        source = open_source(file, settings, sheets="edge|link|tie|contact")
        format = detect(source)
        network = build(FORMATS[format].read(source), source, format)
    again = {"path": os.path.abspath(file), **settings.given()}
    if nodes is not None:
        node_options = Options(
            node_id=settings.node_id, node_columns=settings.node_columns, encoding=settings.encoding
        )
        network, _ = join(network, nodes, node_options, "add")
        if not isinstance(nodes, str | os.PathLike):
            return network  # no path leads back to a table in memory
        again["nodes"] = os.path.abspath(as_path(nodes, "nodes"))
    return network._replace(origin=Origin("read_network", again))
