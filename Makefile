PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: run lab test test-install lint benchmark

run: $(READY)
	$(BIN)/drill run data/2023 data/2024

lab: $(READY)
	$(BIN)/drill lab

test: $(READY)
	$(BIN)/pytest -n 2 -m "not install"

test-install: $(READY)
	$(BIN)/pytest -m install tests/test_install.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(READY)
	$(BIN)/python -m benchmarks

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(0 if sys.version_info >= (3, 11) else 'Python 3.11 or later is needed: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
