PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint docs bench kills windows

demo: $(READY)
	$(BIN)/dtabridge demo

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python -m pipelines.present.dictionary docs/dictionary.md

bench: $(READY)
	$(BIN)/python -m benchmarks.pipeline
	$(BIN)/python -m benchmarks.explorer
	$(BIN)/python -m benchmarks.tables
	$(BIN)/python -m benchmarks.zips
	$(BIN)/python -m benchmarks.studies
	$(BIN)/python -m benchmarks.scenarios

kills: $(READY)
	$(BIN)/python -m tests.pipelines.home.random_kills
	$(BIN)/python -m tests.pipelines.defs.sequences

windows: $(READY)
	.ci/windows --all

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "dtabridge needs Python 3.11 to 3.14: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing into .venv. The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
