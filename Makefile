PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint benchmarks

setup: .venv/installed
	$(BIN)/distcover compile

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@# Pip does this only for a copy. Where Python may write no bytecode, it saves 0.3 s a process.
	$(BIN)/python -m compileall -q distcover
	touch $@

# It compiles only the few kernels that it uses.
demo: .venv/installed
	$(BIN)/distcover sweep jobs/quickstart.yaml

test: setup
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

# A failed download only skips the suites that need it, and the table's end names them.
benchmarks: setup
	-$(BIN)/distcover fetch
	$(BIN)/python -m benchmarks.quality
