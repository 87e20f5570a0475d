PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: bench test lint oldest docs baselines

bench: $(VENV)/.installed
	$(BIN)/pfmtrlp bench --noise 1e-5

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

oldest: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python build/oldest --resolution lowest-direct --editable ".[dev]"
	build/oldest/bin/pytest -n auto --maxprocesses 4

docs: $(VENV)/.installed-dev
	rm -rf build/figures
	$(BIN)/python scripts/update_docs.py

baselines: $(VENV)/.installed
	$(BIN)/pfmtrlp bench --solver pfmtrlp-plus --output data/baselines/paper.json
	$(BIN)/pfmtrlp bench --solver pfmtrlp-plus --noise 1e-5 --output data/baselines/paper-noisy.json

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.build-tools: | $(BIN)/python
	$(BIN)/python -m pip install --quiet cython meson-python ninja scipy
	touch $@

$(VENV)/.installed: pyproject.toml $(VENV)/.build-tools
	$(BIN)/python -m pip install --quiet --no-build-isolation --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml $(VENV)/.build-tools
	$(BIN)/python -m pip install --quiet --no-build-isolation --editable ".[dev]"
	touch $@ $(VENV)/.installed
