"""The notebooks run, and are stored in a state that can be read without running them."""

import re

import pytest

from tests.notebooks.execution import NOTEBOOKS, execute, outputs, read

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def figures(notebook):
    return sum("image/png" in output.get("data", ()) for output in outputs(notebook))


def test_the_course_is_numbered_without_gaps():
    assert len(NOTEBOOKS) >= 8
    assert [int(path.name[:2]) for path in NOTEBOOKS] == list(range(1, len(NOTEBOOKS) + 1))


@each_notebook
def test_it_runs_and_draws_the_figures_that_are_stored(path):
    assert figures(execute(path)) == figures(read(path)) > 0


@each_notebook
def test_it_is_stored_small_and_clean(path):
    """If this fails, `python -m tests.notebooks` stores it afresh."""
    notebook = read(path)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert path.stat().st_size < 350_000
    assert set(notebook.metadata) == {"kernelspec", "language_info"}
    for output in outputs(notebook):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        assert set(output.get("data", ())) <= {"text/plain", "text/html", "image/png"}


@each_notebook
def test_each_exercise_has_a_solution(path):
    text = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")
    exercises = re.findall(r"\*\*Exercise (\d+)\.\*\*", text)
    assert exercises
    assert exercises == re.findall(r"\*\*Solution (\d+)\.\*\*", text)


@each_notebook
def test_it_uses_no_private_name(path):
    code = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "code")
    assert not re.findall(r"\._[a-z]\w*|from gillespie_net\.", code)
