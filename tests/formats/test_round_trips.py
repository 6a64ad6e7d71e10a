"""Random graphs, written by other libraries where one can, are read back; damage is survived."""

import bz2
import gzip
import io
import json
import lzma
import random
import tarfile
import zipfile

import igraph
import networkx as nx
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net.tables import large_tables, table


def random_graph(seed, directed=False):
    """Nodes 1 to n with a few more edges than nodes, and weights in quarters."""
    rng = random.Random(seed)
    n = rng.randint(6, 30)
    graph = nx.gnm_random_graph(n, rng.randint(n, 2 * n), seed=seed, directed=directed)
    graph = nx.convert_node_labels_to_integers(graph, 1)
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.randint(1, 40) / 4
    return graph


def by_igraph(format):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="label")
        copy.write(str(path), format=format)

    return write


def by_pandas(method, frame=nx.to_pandas_edgelist, **options):
    def write(graph, path):
        with path.open("wb") as file:
            getattr(frame(graph), method)(file, **options)

    return write


def as_text(lines):
    return lambda graph, path: path.write_text("\n".join(lines(graph)) + "\n")


def rows(graph):
    return [f"{u} {v} {w}" for u, v, w in graph.edges(data="weight")]


def matrix(graph):
    return [" ".join(f"{cell:g}" for cell in row) for row in nx.to_numpy_array(graph)]


def market(dense):
    def write(graph, path):
        cells = nx.to_scipy_sparse_array(graph)
        with path.open("wb") as file:
            scipy.io.mmwrite(file, cells.toarray() if dense else cells)

    return write


def konect(graph):
    kind, n = "asym" if graph.is_directed() else "sym", len(graph)
    return [f"% {kind} posweighted", f"% {graph.size()} {n} {n}", *rows(graph)]


# These keep isolated nodes, and a file that is cut anywhere shows it.
CLOSED = {
    "networkx GML": nx.write_gml,
    "igraph GML": by_igraph("gml"),
    "networkx GraphML": nx.write_graphml,
    "igraph GraphML": by_igraph("graphml"),
    "GEXF": nx.write_gexf,
    "node-link": as_text(lambda g: [json.dumps(nx.node_link_data(g, edges="links"), indent=1)]),
    "JSON adjacency": as_text(lambda g: [json.dumps(nx.adjacency_data(g))]),
    "Cytoscape": as_text(lambda g: [json.dumps(nx.cytoscape_data(g))]),
    "xlsx matrix": by_pandas("to_excel", nx.to_pandas_adjacency, engine="openpyxl"),
}
# These keep isolated nodes, and a file that has lost rows shows it.
COUNTED = {
    "Matrix Market": market(dense=False),
    "Matrix Market array": market(dense=True),
    "KONECT": as_text(konect),
    "DL matrix": as_text(lambda g: [f"dl n={len(g)}", "data:", *matrix(g)]),
    "Pajek matrix": as_text(lambda g: [f"*Vertices {len(g)}", "*Matrix", *matrix(g)]),
    "matrix": as_text(matrix),
    "labelled matrix": by_pandas("to_csv", nx.to_pandas_adjacency),
    "adjacency list": nx.write_adjlist,
}
OPEN = {
    "networkx Pajek": nx.write_pajek,
    "igraph Pajek": by_igraph("pajek"),
    "DL edges": as_text(lambda g: [f"dl n={len(g)} format=edgelist1", "data:", *rows(g)]),
}
EDGES_ONLY = {
    "edge list": as_text(rows),
    "networkx edges": nx.write_edgelist,
    "CSV": by_pandas("to_csv"),
    "continental CSV": by_pandas("to_csv", sep=";", decimal=",", index=False, encoding="utf-16"),
    "xlsx": by_pandas("to_excel", engine="openpyxl"),
}
WRITERS = CLOSED | COUNTED | OPEN | EDGES_ONLY
seeds = st.integers(0, 10**6)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:igraph")
@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=12)
@given(seed=seeds, directed=st.booleans())
def test_a_random_graph_comes_back(tmp_path, kind, seed, directed):
    graph, path = random_graph(seed, directed), tmp_path / "network"
    WRITERS[kind](graph, path)
    weighted = kind != "adjacency list"
    net = gn.read_network(path, weight=weighted, directed=directed)

    assert net.n_nodes == len(graph) - (kind in EDGES_ONLY) * nx.number_of_isolates(graph)
    from_zero = 0 in net.names or "n0" in net.names
    number = range(1, net.n_nodes + 1) if from_zero else [int(name) for name in net.names]
    weights = net.weights if weighted else [1] * net.n_edges
    found = type(graph)()
    found.add_weighted_edges_from(
        (number[u], number[v], w) for (u, v), w in zip(net.edges, weights, strict=True)
    )
    assert found.size() == graph.size()
    for u, v, weight in graph.edges(data="weight"):
        assert found[u][v]["weight"] == (weight if weighted else 1)


@pytest.mark.parametrize("kind", CLOSED | COUNTED)
def test_a_cut_off_file_is_never_a_smaller_network(tmp_path, kind):
    graph, path = random_graph(1), tmp_path / "network"
    WRITERS[kind](graph, path)
    whole = path.read_bytes().rstrip()
    if kind in CLOSED:
        cuts = random.Random(1).sample(range(60, len(whole)), 40)
    else:
        cuts = [k for k, byte in enumerate(whole) if byte == ord("\n")][-40:]
    for cut in cuts:
        path.write_bytes(whole[:cut])
        with pytest.raises(gn.InputError):
            gn.read_network(path)


PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t \"',;#%*[]{}<>&:-.0\xff\0"),
    b"9" * 30,
    b"1e999",
    b"nan",
    "²٣\u2028\xa0".encode(),
]


def mutate(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(1 + min(len(data), rng.choice([80, 10**9])))
        other = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.choice(PIECES), data[other : other + rng.randint(1, 40)]])
        data[at : at + rng.choice([0, 0, 1, 1, 2, 20, 10**9])] = piece
    return bytes(data)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_mutated_file_gives_a_message_or_a_network(tmp_path, kind):
    rng, path = random.Random(kind), tmp_path / "network"
    WRITERS[kind](random_graph(2), path)
    whole, outcomes = path.read_bytes(), set()
    for _ in range(100):
        path.write_bytes(mutate(whole, rng))
        try:
            net = gn.read_network(path, weight=rng.random() < 0.3, directed=rng.random() < 0.3)
        except gn.InputError as error:
            assert str(path) in str(error)
            outcomes.add("error")
        else:
            assert len(set(net.names)) == net.n_nodes > net.edges.max(initial=0)
    assert "error" in outcomes


def zipped(data, *others):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/edges.txt", data)
        for name in others:
            archive.writestr(name, "8 9\n")
    return packed.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:bz2") as archive:
        for name in ("x/README.x", "x/out.x", "x/ent.x.name"):
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped, tarred])
def test_archives_open_whole_or_not_at_all(read, pack):
    text = "\n".join(rows(random_graph(3))).encode()
    packed, expected = pack(text), read(text).fingerprint
    assert read(packed).fingerprint == expected
    for cut in range(12, len(packed), 7):
        with pytest.raises(gn.InputError, match="damaged or cut off"):
            read(packed[:cut])
    for at in range(12, len(packed), 3):
        try:
            net = read(packed[:at] + bytes([packed[at] ^ 0x55]) + packed[at + 1 :])
        except gn.InputError:
            continue
        assert net.fingerprint == expected


def test_one_of_several_files_or_sheets_is_chosen(read):
    assert read(zipped(b"1 2\n2 3\n", "readme.html", "__MACOSX/._edges.txt")).n_edges == 2
    with pytest.raises(gn.InputError, match="part="):
        read(zipped(b"1 2\n2 3\n", "more.txt"))
    assert list(read(zipped(b"1 2\n2 3\n", "more.txt"), part="more.txt").names) == [8, 9]

    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        for year in (2023, 2024):
            frame = pd.DataFrame({"from": [year], "to": [1]})
            frame.to_excel(writer, sheet_name=str(year), startrow=2, startcol=1, index=False)
    with pytest.raises(gn.InputError, match="part='2023'"):
        read(book.getvalue())
    assert list(read(book.getvalue(), part="2024").names) == [2024, 1]


@given(
    seed=seeds,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from([",", ";", "\t", "|", " ", ", "]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    title=st.sampled_from([[], ["Friends, by survey", ""], ["# made by hand"]]),
    quote=st.sampled_from(["{}", '"{}"']),
)
def test_a_table_saved_again_is_the_same_network(
    read, seed, encoding, separator, end, case, title, quote
):
    cells = [[f"Zoë{u}", f"Zoë{v}", str(w)] for u, v, w in random_graph(seed).edges(data="weight")]
    plain = read("\n".join(map(",".join, cells)), weight=3)
    cells.insert(0, [case(name) for name in ("ego", "alter", "hours")])
    lines = [separator.join(map(quote.format, row)) for row in cells]
    again = read(end.join(title + lines).encode(encoding), weight="hours")
    assert again.fingerprint == plain.fingerprint


@settings(max_examples=100)
@given(seed=seeds)
def test_large_tables_are_read_like_small_ones(read, monkeypatch, seed):
    """pandas reads the large ones. The damage lies below the rows that the layout comes from."""
    rng = random.Random(seed)
    separator, name = rng.choice(", \t"), rng.choice(["{}", "n{}", '"{}"'])
    lines = [
        separator.join([name.format(rng.randrange(50)), name.format(rng.randrange(50)), "0.5"])
        for _ in range(215)
    ]
    text = "\n".join(lines[:205]).encode() + b"\n" + mutate("\n".join(lines[205:]).encode(), rng)
    outcomes = []
    monkeypatch.setattr(large_tables, "_PIECE", 3 * rng.randint(40, 70))
    for size in (0, 10**9):
        monkeypatch.setattr(table, "_LARGE", size)
        try:
            outcomes.append(read(text, weight=seed % 2 == 0, both_ways="add").fingerprint)
        except gn.InputError:
            outcomes.append(None)
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize("row", [249, 250, 251])
@pytest.mark.parametrize("damage", ['"a","b","c"', '"a"'])
def test_an_uneven_row_is_found_where_a_piece_starts(read, monkeypatch, row, damage):
    monkeypatch.setattr(table, "_LARGE", 0)
    monkeypatch.setattr(large_tables, "_PIECE", 100)
    lines = [f'"n{k % 17}","n{k % 19}"' for k in range(320)]
    lines[row] = damage
    with pytest.raises(gn.InputError, match=f"Line {row + 1}"):
        read("\n".join(lines))


@settings(max_examples=40)
@given(seed=seeds, step=st.sampled_from([1, 20]), first_id=st.sampled_from([0, 1, 1000]))
def test_a_contact_list_without_a_header_is_never_misread(read, ties, seed, step, first_id):
    rng = random.Random(seed)
    people = range(first_id, first_id + rng.randint(10, 60))
    times = sorted(step * rng.randrange(rng.choice([50, 500])) for _ in range(400))
    contacts = [(time, *rng.sample(people, 2)) for time in times]
    net = read("".join(f"{t} {i} {j}\n" for t, i, j in contacts))
    assert set(ties(net)) == {"-".join(sorted([str(i), str(j)])) for _, i, j in contacts}


@settings(max_examples=100)
@given(seed=seeds, top=st.sampled_from([2, 5, 20, 60]))
def test_whole_weights_are_never_taken_for_nodes(read, ties, seed, top):
    rng, edges = random.Random(seed), sorted(random_graph(seed).edges)
    try:
        net = read("".join(f"{u} {v} {rng.randint(1, top)}\n" for u, v in edges))
    except gn.InputError as error:
        assert "source=1, target=2" in str(error)
    else:
        assert set(ties(net)) == {"-".join(sorted(map(str, edge))) for edge in edges}


@settings(max_examples=60)
@given(seed=seeds, rows=st.sampled_from([2, 3, 5, 10, 30]), shuffled=st.booleans())
def test_a_few_contacts_are_read_rightly_or_not_at_all(read, ties, seed, rows, shuffled):
    rng = random.Random(seed)
    times = [20 * rng.randrange(1000, 10_000) for _ in range(rows)]
    times = times if shuffled else sorted(times)
    contacts = [(time, *rng.sample(range(1100, 1800, 7), 2)) for time in times]
    try:
        net = read("".join(f"{t} {i} {j}\n" for t, i, j in contacts))
    except gn.InputError as error:
        assert "source=2, target=3" in str(error)
    else:
        assert set(ties(net)) == {f"{min(i, j)}-{max(i, j)}" for _, i, j in contacts}


def test_row_numbers_before_a_list_with_years_are_no_nodes(read, ties):
    rng = random.Random(1)
    pairs = [rng.sample(range(1, 36), 2) for _ in range(80)]
    net = read("".join(f"{k} {i} {j} {2005 + k % 7}\n" for k, (i, j) in enumerate(pairs, 1)))
    assert set(ties(net)) == {"-".join(sorted(map(str, pair))) for pair in pairs}
