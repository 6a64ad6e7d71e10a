"""A quick sample of the reference rows. `python -m tests.reference_rows` runs them all."""

import pytest

from tests.reference_rows.rows import MOST_ERRORS, TABLES, read_rows, z_scores

# For each table, the rows of the sample and the runs of each.
SAMPLE = {
    "household-quarantine": ((6, 7, 8, 9, 27, 28), 3),
    "ring-quarantine": ((1, 2, 5, 10, 12, 15, 18, 25), 30),
    "ring-cost": ((6, 11, 20), 60),
    "immunisation": ((7, 14, 28, 37, 44, 58), 30),
    "temporal": ((0, 2, 3, 5, 8, 10, 11, 15, 21, 23), 400),
}


@pytest.mark.parametrize(
    "row", [read_rows(table)[i] for table in TABLES for i in SAMPLE[table][0]], ids=str
)
def test_the_row_is_matched(row, request):
    data = request.getfixturevalue("data") if row.file else None
    scores = z_scores(row, data, runs=SAMPLE[row.table][1])
    assert scores
    assert max(map(abs, scores.values())) <= MOST_ERRORS, scores


def test_the_other_step_rule_is_a_miss():
    row = read_rows("immunisation")[15]
    wrong = row._replace(setting={**row.setting, "rule": "edge"})
    assert z_scores(wrong, runs=10)["final_size"] > MOST_ERRORS
