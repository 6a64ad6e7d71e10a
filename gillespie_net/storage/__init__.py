"""Scenario files, saved results and CSV export. Formats have a version; writes are atomic."""

from ._csv import write_csv
from ._runs import save
from ._scenario_file import read_scenario, write_scenario

# isort: split
# For the experiments, which store themselves. These are not promised to users.
from ._digest import digest as digest
from ._records import read_record as read_record
from ._records import write_record as write_record
from ._runs import run_of as run_of
from ._stored_scenario import StoredScenario as StoredScenario

__all__ = ["read_scenario", "save", "write_csv", "write_scenario"]
