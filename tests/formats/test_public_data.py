"""Published files, as they were found."""

import csv

import pytest

import gillespie_net as gn


def test_every_graph_opens_with_no_options_and_has_its_counts(data):
    with (data / "MANIFEST.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        if not row["nodes"]:
            with pytest.raises(gn.InputError, match="table of nodes"):
                gn.read_network(data / row["file"])
            continue
        net = gn.read_network(data / row["file"])
        assert (net.n_nodes, net.n_edges) == (int(row["nodes"]), int(row["edges"])), row["file"]
        report = net.report
        assert report.records == net.n_edges + report.self_loops + report.repeats + report.reverses


@pytest.mark.parametrize(
    ("file", "contacts"),
    [
        ("contacts/primaryschool.csv.gz", 125_773),
        ("contacts/Kissler_DataS1.csv.gz", 102_831),
        ("formats/out.sociopatterns-infectious", 17_298),
    ],
)
def test_the_weights_of_a_contact_list_count_its_rows(data, file, contacts):
    assert gn.read_network(data / file, weight=True).weights.sum() == contacts


def test_from_the_hospital_files_to_attack_rates_by_role(data):
    ward = gn.read_network(
        data / "contacts/tij_hospital.dat.gz",
        weight="count",
        nodes=data / "contacts/metadata_hospital.dat",
        node_columns=["row", "id", "role"],
    )
    assert ward.weights.sum() == 32_424
    first = ward.select(role="PAT")[:3]
    scenario = gn.Scenario(ward, gn.SIR(beta=0.002, gamma=0.25), initial=first)
    runs = [gn.simulate(scenario, rng=seed) for seed in range(50)]
    tables = [run.by_group("role") for run in runs]
    assert tables[0]["nodes"].to_dict() == {"ADM": 8, "MED": 11, "NUR": 27, "PAT": 29}
    assert tables[0]["infected"].sum() == round(75 * runs[0].final_size)
    rates = sum(table["attack_rate"] for table in tables) / len(tables)
    assert rates["NUR"] > rates["PAT"]  # a nurse has far more contacts

    layered = ward.with_layers(by="role", within="same role", between="other role")
    assert layered.n_edges == 1139
    assert set(layered.layers) == {"same role", "other role"}
