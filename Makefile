PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark

demo: .venv/has-burnin
	$(BIN)/burnin fit case_studies/life_test_to_plan/life_test.csv
	$(BIN)/burnin plan case_studies/life_test_to_plan/study.toml

test: .venv/has-test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv-rivals/ready
	.venv-rivals/bin/python -m benchmarks

# The rivals pin older libraries, so they get an environment of their own.
.venv-rivals/ready: pyproject.toml
	$(PYTHON) -m venv .venv-rivals
	.venv-rivals/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[rivals]'
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-burnin: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
