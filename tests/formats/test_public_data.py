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


KENYA = {
    "part": "scc2034_kilifi_all_contacts_within_households.csv",
    "source": ["h1", "m1"],
    "target": ["h2", "m2"],
}
# The options that the messages name, those that only replaying needs, and the nodes and pairs.
TEMPORAL = {
    "tnet_malawi_pilot.csv.gz": ({}, {}, 86, 347),
    "scc2034_household_contact_dataset.zip": (KENYA, {"tick": "1s"}, 75, 515),
    # Line 56 has a recipient and no actor. As a node, that gap would make 22 nodes and 161 pairs.
    "baboons_obs_data.txt.gz": ({"skip_missing": True}, {"tick": "1s"}, 21, 160),
    "ht2009_20sec.gexf.gz": ({}, {}, 113, 2163),
    "ht2009_contact_intervals.json.gz": ({}, {}, 113, 2196),
    "HighSchool2013_facebook_known_pairs.csv.gz": ({"tie": 3}, None, 156, 1437),
    "CollegeMsg.txt.gz": ({}, {}, 1899, 13838),
    "soc-sign-bitcoinalpha.csv.gz": ({}, {}, 3783, 14124),
    "cns_sms_edges.csv.gz": ({}, {}, 568, 697),
    "cls33_10_16_96_edges.tsv": ({}, {}, 20, 73),
    "example_edge_spells.csv": ({}, {}, 14, 25),
    "gallery01.tsv": ({}, {}, 200, 714),
    "transfers.csv.gz": ({}, {}, 11904, 13665),
    "example_movement_data.csv.gz": ({}, {"time": "departure_date"}, 500, 4896),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("file", TEMPORAL)
def test_files_with_times_have_their_counts(data, file):
    options, timing, *counts = TEMPORAL[file]
    nets = [gn.read_network(data / "temporal" / file, **options)]
    if timing is not None:
        nets.append(gn.read_contacts(data / "temporal" / file, **options, **timing))
    assert [[net.n_nodes, net.n_edges] for net in nets] == [counts] * len(nets)


def test_tables_of_cases_and_of_nodes_are_no_networks(data):
    tables = ["temporal/cls33_10_16_96_vertices.tsv", "temporal/cns_sms_nodes.csv"]
    for file in [*data.glob("cases/*.csv"), *(data / name for name in tables)]:
        with pytest.raises(gn.InputError, match=r"series of counts|table of nodes|missing node"):
            gn.read_network(file)


def test_the_hospital_list_in_days(data):
    ward = gn.read_contacts(data / "contacts/tij_hospital.dat.gz", tick="1s", unit="1D")
    assert (ward.n_spells, ward.resolution, ward.span) == (32_424, 1 / 4320, 347_520 / 86_400)
