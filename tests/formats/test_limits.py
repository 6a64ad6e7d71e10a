"""Files that ask for too much are refused, in a process that could not afford them."""

import bz2
import gzip
import io
import json
import os
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

import gillespie_net as gn

HUGE = 10**12
ENTITIES = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(10))
LAUGHS = f'<?xml version="1.0"?><!DOCTYPE x [<!ENTITY e0 "ha">{ENTITIES}]>'

# The program may take 768 MiB more than it has after its imports, and 60 s of CPU time.
CAPPED = """
import json, resource, sys
import openpyxl, pandas
import gillespie_net as gn
gn.read_network, gn.Network.from_edges([(0, 1)])  # loads numba, and the BLAS that it asks for
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 768 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
messages = []
for path in sys.argv[1:]:
    try:
        messages.append(repr(gn.read_network(path)))
    except gn.InputError as error:
        messages.append(str(error))
print(json.dumps(messages))
"""


def zip_bomb(*names):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names[:-1]:
            archive.writestr(name, "")
        with archive.open(names[-1], "w") as file:
            for _ in range(65):
                file.write(bytes(2**22))
    return packed.getvalue()


def workbook_with_entities():
    openpyxl.Workbook().save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            hostile = name.endswith("sheet1.xml")
            new.writestr(
                name, LAUGHS + "<worksheet>&e10;</worksheet>" if hostile else old.read(name)
            )
    return packed.getvalue()


def nested(data, times):
    return nested(gzip.compress(data), times - 1) if times else data


# What makes the file, and what the message has to say.
HOSTILE = {
    "gzip bomb": (lambda: gzip.compress(b"1 2\n" * 2**20) * 4096, "limit on unpacked bytes"),
    "bzip2 bomb": (lambda: bz2.compress(bytes(2**22)) * 4096, "limit on unpacked bytes"),
    "zip bomb": (lambda: zip_bomb("edges.txt"), "limit on unpacked bytes"),
    "xlsx bomb": (lambda: zip_bomb("[Content_Types].xml", "xl/a.xml"), "limit on unpacked bytes"),
    "archives in archives": (lambda: nested(b"1 2\n", 50), "packed more than"),
    "deep GML": (lambda: "graph [ " + "a [ " * 10**6, "limit on nesting"),
    "deep JSON": (lambda: '{"nodes":' + "[" * 10**6, "limit on nesting"),
    "deep GraphML": (lambda: "<graphml>" + "<graph><node>" * 10**6, "limit on nesting"),
    "deep GEXF": (lambda: "<gexf>" + "<nodes>" * 10**6, "limit on nesting"),
    "Pajek header": (lambda: f"*Vertices {HUGE}\n*Edges\n1 2\n", "limit on nodes"),
    "DL header": (lambda: f"dl n={HUGE} format=edgelist1\ndata:\n1 2\n", "limit on nodes"),
    "DL matrices": (lambda: f"dl n=2 nm={HUGE}\ndata:\n0 1 1 0\n", "limit on edges"),
    "DL matrix": (lambda: "dl n=100000000\ndata:\n0 1\n", "cut off"),
    "KONECT header": (lambda: f"% sym unweighted\n% 1 {HUGE} {HUGE}\n1 2\n", "limit on nodes"),
    "SNAP header": (lambda: f"# Nodes: {HUGE} Edges: 1\n1 2\n", "limit on nodes"),
    "Matrix Market nodes": (lambda: f"%%MatrixMarket\n{HUGE} {HUGE} 1\n1 2\n", "limit on nodes"),
    "Matrix Market entries": (lambda: f"%%MatrixMarket\n2 2 {HUGE}\n1 2\n", "limit on edges"),
    "within the limit": (lambda: "*Vertices 190000000\n*Edges\n1 2\n", "more memory than is free"),
    "a huge id": (lambda: f"1 {HUGE}\n", "2 nodes"),
    "entities": (lambda: LAUGHS + '<graphml><graph><node id="&e10;"/></graph></graphml>', "entit"),
    "an outside entity": (
        lambda: '<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]><gexf>&e;</gexf>',
        "entities are not expanded",
    ),
    "entities in xlsx": (workbook_with_entities, "Entities"),
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the memory cap needs Linux")
    folder, paths = tmp_path_factory.mktemp("hostile"), []
    for make, _ in HOSTILE.values():
        content = make()
        paths.append(folder / str(len(paths)))
        paths[-1].write_bytes(content if isinstance(content, bytes) else content.encode())
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, env=environment
    )
    assert done.returncode == 0, done.stderr
    return dict(zip(HOSTILE, json.loads(done.stdout), strict=True))


@pytest.mark.parametrize("kind", HOSTILE)
def test_under_a_memory_cap(messages, kind):
    assert HOSTILE[kind][1] in messages[kind]


def test_a_large_list_of_names_is_parsed_in_pieces(read, monkeypatch):
    """pandas' parser ends the process when memory runs out, so it never gets a whole file."""
    rows, pieces, parse = 200_000, [], pd.io.parsers.TextFileReader.read

    def counted(self, nrows=None):
        piece = parse(self, nrows)
        pieces.append(len(piece))
        return piece

    monkeypatch.setattr(pd.io.parsers.TextFileReader, "read", counted)
    net = read("".join(f"cow_{k % 500}\tcalf_{k // 500}\n" for k in range(rows)))
    assert (net.n_nodes, net.n_edges) == (900, rows)
    assert sum(pieces) == rows and max(pieces) < rows / 2


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("nodes", "1 2\n3 4\n"),
        ("edges", "1 2\n2 3\n3 1\n1 4\n"),
        ("unpacked_bytes", gzip.compress(b"1 2\n")),
        ("nesting", "graph [ node [ id 1 a [ b [ ] ] ] ]"),
    ],
)
def test_a_limit_can_be_raised(read, monkeypatch, limit, content):
    monkeypatch.setattr(gn.limits, limit, 3)
    with pytest.raises(gn.InputError, match=f"gn.limits.{limit}"):
        read(content)
    monkeypatch.setattr(gn.limits, limit, 1000)
    assert read(content).n_nodes > 0
