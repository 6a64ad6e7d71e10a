"""Scenario files, saved results and CSV export. Formats have a version; writes are atomic."""

from ._csv import write_csv
from ._digest import digest
from ._records import Record, read_record, write_record
from ._runs import run_of, save
from ._scenario_file import read_scenario, write_scenario
from ._stored_scenario import StoredScenario

__all__ = [
    "Record",
    "StoredScenario",
    "digest",
    "read_record",
    "read_scenario",
    "run_of",
    "save",
    "write_csv",
    "write_record",
    "write_scenario",
]
