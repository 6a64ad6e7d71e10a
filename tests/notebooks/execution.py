"""Run a notebook of the course as a student would: from the top, in an empty folder."""

import os
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))


def read(path):
    return nbformat.read(path, as_version=4)


def execute(path):
    """The notebook with fresh outputs. An error in a cell is raised."""
    environment = dict(os.environ)
    environment.pop("MPLBACKEND", None)  # the kernel then shows figures inline
    client = NotebookClient(
        read(path),
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    )
    with tempfile.TemporaryDirectory() as folder:
        return client.execute(cwd=folder, env=environment)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]
