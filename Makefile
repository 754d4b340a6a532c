PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench validate generate

demo: .venv/installed
	$(BIN)/netmig demo
	@echo "To have netmig as a command: source $(BIN)/activate"

test: lint
	$(BIN)/pytest -n 2 --dist loadgroup -m "not long"

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/sqlfluff lint --processes 2 sql

bench: .venv/installed
	$(BIN)/python -m benchmarks.speed

validate: .venv/installed
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.nobody_moves
	$(BIN)/python -m benchmarks.kills
	$(BIN)/pytest -n 2 --dist loadgroup -m long

generate: .venv/installed
	$(BIN)/python -m netmig.warehouse.migrating > migrations/snapshot.sql
	$(BIN)/python -m netmig.warehouse.dictionary > docs/dictionary.md

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	$(BIN)/python -m compileall -q pipeline
	touch $@
