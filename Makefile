PYTHON ?= python3
BIN := .venv/bin
QUICK := tests/estimate/steps tests/estimate/test_published.py tests/estimate/test_step_files.py \
	tests/ingest/parse tests/study tests/test_structure.py
# A third worker uses the time in which tests wait for a server, a browser or a lock.
PYTEST := $(BIN)/pytest -n 3 --dist loadgroup --no-loadscope-reorder
# `validate` starts these in order, two at a time. The draws take only the idle time that the others
# leave, so they hardly delay the pool or the kills, which go by the clock.
TRIALS := $(addprefix validate-,moves pool kills accuracy tests tables)

# Tests and trials open DuckDB thousands of times, and are quicker if glibc keeps what they free.
test $(TRIALS): export GLIBC_TUNABLES := glibc.malloc.tcache_count=4096:glibc.malloc.top_pad=67108864
# They also start Python hundreds of times, which should not compile a changed module each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo quick test lint hooks bench validate $(TRIALS) generate

demo: .venv/installed
	$(BIN)/netmig demo
	@echo "To have netmig as a command: source $(BIN)/activate"

quick: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest -q -m "not long" $(QUICK)

test: lint
	$(PYTEST) -m "not long"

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
	$(MAKE) --jobs 2 --keep-going --output-sync --no-print-directory $(TRIALS)

validate-moves: .venv/installed
	NETMIG_THREADS=1 nice -n 19 $(BIN)/python -m benchmarks.known_moves

validate-pool: .venv/installed
	$(BIN)/python -m benchmarks.pool

validate-kills: .venv/installed
	$(BIN)/python -m benchmarks.kills

validate-accuracy: .venv/installed
	$(BIN)/python -m benchmarks.accuracy

validate-tests: .venv/installed
	$(PYTEST) -m long

validate-tables: .venv/installed
	$(BIN)/python -m benchmarks.printed_tables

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
