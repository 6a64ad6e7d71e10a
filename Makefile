PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-lowest lint docs notebooks benchmarks reference campaign calibration clean

run: $(VENV)/has-package
	$(BIN)/gillespie-net run --generate barabasi_albert:n=10000,m=3 --beta 0.3 --gamma 1 \
		--initial 10 --runs 200 --seed 1 --dt 0.5 --both-clocks --plot outbreak.png

test: $(VENV)/has-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

test-lowest:
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet uv
	.venv-lowest/bin/uv pip install --quiet --python .venv-lowest/bin/python \
		--resolution lowest-direct --editable ".[test]"
	.venv-lowest/bin/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/has-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

notebooks: $(VENV)/has-notebooks
	$(BIN)/jupyter lab notebooks

benchmarks: $(VENV)/has-benchmarks
	$(BIN)/python -m benchmarks

reference: $(VENV)/has-test
	$(BIN)/python -m tests.reference_rows

campaign: $(VENV)/has-test
	$(BIN)/python -m tests.exactness.campaign

calibration: $(VENV)/has-test
	$(BIN)/python -m tests.fitting.calibration

clean:
	rm -rf $(VENV) site outbreak.png

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-package: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
