PYTHON ?= python3
DATA ?= ../shared/data
BIN := .venv/bin

# Tests start dozens of processes, and each would compile its imports anew if pip has left no bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test pins lint bench rivals

run: .venv/.product
	$(BIN)/aced

test: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

pins: .venv/.dev
	RENEW_PINS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 tests/pins

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev .venv/.bench
	$(BIN)/python benchmarks/speed.py $(DATA)

# statsforecast needs a pandas older than ACED's, so it cannot share .venv.
rivals:
	$(PYTHON) -m venv .venv/rivals
	.venv/rivals/bin/python -m pip install 'statsforecast>=2.1.1'
	PYTHONPATH=. OPENBLAS_NUM_THREADS=1 .venv/rivals/bin/python benchmarks/rivals.py $(DATA)/panel $(DATA)/winter

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("ACED needs Python 3.11 or later: make PYTHON=python3.11 run" * (sys.version_info < (3, 11)) or 0)'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e '.[$*]'
	@touch $@ .venv/.product
