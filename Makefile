PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --dist loadfile --no-loadscope-reorder

.PHONY: all test test-slow lint bench validation prior references atlas

all: .venv/installed
	$(BIN)/isenthalp run

# Downloads 189 MB from NIST, once.
atlas: .venv/installed
	$(BIN)/isenthalp init atlas --from nist:thermoml
	$(BIN)/isenthalp run -d atlas

test: .venv/installed-dev
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules

bench: .venv/installed-bench
	$(BIN)/python tests/benchmarks/run.py

validation: .venv/installed-dev
	$(BIN)/python tests/validation/run.py

prior: .venv/installed-dev
	cd tests && ../$(BIN)/python -m validation.error_table
	cd tests && ../$(BIN)/python -m validation.cp_groups
	cd tests && ../$(BIN)/python -m validation.prior
	cd tests && ../$(BIN)/python -m validation.liquid_prior

references: .venv/installed-dev
	$(BIN)/python tests/references.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@ .venv/installed
