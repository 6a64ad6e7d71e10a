"""Where Miloš's study gets its networks."""

import gzip
import zipfile

import pytest

import gillespie_net as gn
from gillespie_net.studies._report import Report, Runner
from gillespie_net.studies.milos import networks


def gathered(folder):
    report = Report("milos", quick=False, seed=1)
    found = networks.gather(report, Runner(1, quick=True), folder)
    return {population.name: population for population in found}, " ".join(report.notes)


def path_graph(n):
    nodes = "".join(f"node [ id {node} ]\n" for node in range(n))
    edges = "".join(f"edge [ source {node} target {node + 1} ]\n" for node in range(n - 1))
    return f"graph [\n{nodes}{edges}]\n"


@pytest.mark.parametrize("name", ["power.gml", "Power.GML.gz", "power.zip", "networks/power.gml"])
def test_a_network_is_found_and_the_others_are_named(tmp_path, name):
    path, text = tmp_path / name, path_graph(4941)
    path.parent.mkdir(exist_ok=True)
    if name.endswith(".zip"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("power.gml", text)
            archive.writestr("power.txt", "This file describes the network.")
    else:
        path.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    found, notes = gathered(tmp_path)
    assert list(found) == ["generated", "power"]
    assert found["power"].network.n_edges == 4940
    assert "missing from the folder: cond-mat-2003, as-22july06, astro-ph, hep-th." in notes
    assert "stands in for cond-mat-2003" in notes


def test_another_network_under_the_same_name_is_refused(tmp_path):
    (tmp_path / "power.gml").write_text(path_graph(10))
    with pytest.raises(gn.InputError, match="has 10 nodes, but power has 4,941"):
        gathered(tmp_path)


def test_the_public_networks_and_their_first_cases(data):
    assert networks.find(data) == networks.find(data / "networks")
    found, notes = gathered(data)
    assert notes == ""
    assert next(iter(found)) == "cond-mat-2003"
    firsts = {name: population.first_case for name, population in found.items()}
    assert [firsts[name] for name in ("cond-mat-2003", "as-22july06", "power")] == [11067, 73, 490]
    degrees = [found[name].network.degrees[first] for name, first in firsts.items()]
    assert degrees == [40, 40, 40, 13, 11]
