PYTHON ?= python3
BIN := .venv/bin
QUICK := tests/estimate/steps tests/estimate/test_published.py tests/estimate/test_step_files.py \
	tests/ingest/parse tests/study tests/test_structure.py

# Tests and trials open DuckDB thousands of times, and are quicker if glibc keeps what they free.
test validate: export GLIBC_TUNABLES := glibc.malloc.tcache_count=4096:glibc.malloc.top_pad=67108864

.PHONY: demo quick test lint hooks bench validate generate

demo: .venv/installed
	$(BIN)/netmig demo
	@echo "To have netmig as a command: source $(BIN)/activate"

quick: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest -q -m "not long" $(QUICK)

test: lint
	$(BIN)/pytest -n 2 --dist loadgroup -m "not long"

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/sqlfluff lint --processes 2 sql

hooks: .venv/installed
	$(BIN)/pre-commit install

bench: .venv/installed
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.tracts

validate: .venv/installed
	$(BIN)/pytest -n 2 --dist loadgroup -m long
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.pool
	$(BIN)/python -m benchmarks.kills
	$(BIN)/python -m benchmarks.printed_tables
	NETMIG_THREADS=1 $(BIN)/python -m benchmarks.known_moves

generate: .venv/installed
	$(BIN)/python -m netmig.warehouse.migrating > migrations/snapshot.sql
	$(BIN)/python -m netmig.warehouse.dictionary > docs/dictionary.md

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	$(BIN)/pip install --quiet --disable-pip-version-check --no-warn-conflicts --upgrade \
		--target .venv/duckdb-1 -r tests/warehouse/old-client.txt
	$(BIN)/python -m compileall -q pipeline
	touch $@
