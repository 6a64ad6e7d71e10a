"""Scenario files, saved results and CSV export. Formats have a version; writes are atomic."""

from .csv_export import write_csv
from .runs import save
from .scenario_file import read_scenario, write_scenario

# isort: split
# For the experiments, which store themselves. These are not promised to users.
from .digest import digest as digest
from .records import read_record as read_record
from .records import write_record as write_record
from .runs import run_of as run_of
from .stored_scenario import StoredScenario as StoredScenario

__all__ = ["read_scenario", "save", "write_csv", "write_scenario"]
