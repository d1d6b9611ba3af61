# Every target sets up the virtual environment if it needs to.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

.PHONY: verify test report repl bench lint install

verify: $(READY)  ## audit the bundled papers, and hold the findings to checks/
	$(BIN)/derive verify --checks checks

test: $(READY)
	$(BIN)/pytest -q -n auto

report: $(READY)  ## write each paper's report to reports/
	$(BIN)/derive report --out reports

repl: $(READY)  ## make repl PAPER=gani
	$(BIN)/derive repl $(PAPER)

bench: $(READY)
	$(BIN)/python -m benchmarks

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: $(READY)

$(READY): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
