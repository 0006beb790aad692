PYTHON ?= python3
CASES ?= some
BIN := .venv/bin
READY := .venv/.installed
LOWEST := build/lowest

# Without bytecode, every process that a test starts would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run lab test test-install test-lowest lint compile benchmark

run: $(READY)
	$(BIN)/drill run data/2023 data/2024

lab: $(READY)
	$(BIN)/drill lab

# A property test draws a third of its random cases, unless CASES=all.
test: $(READY)
	DRILL_CASES=$(CASES) $(BIN)/pytest -n 2 --dist worksteal -m "not install"

test-install: $(READY)
	$(BIN)/pytest -m install tests/test_install.py

# The oldest versions that pyproject.toml admits, which have wheels for Python 3.11 and 3.12. TESTS=... picks tests.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\([^,]*\).*",$$/\1==\2/p' pyproject.toml > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable ".[dev]"
	$(LOWEST)/bin/pytest -n 2 -m "not install" $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --platform linux
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

compile: $(READY)
	$(BIN)/python -c "from drill_utils.solvers.warm_up import warm_up; warm_up()"

benchmark: $(READY)
	$(BIN)/python -m benchmarks

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(0 if (3, 11, 5) <= sys.version_info < (3, 15) else 'The pinned versions need Python 3.11.5 to 3.14: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
