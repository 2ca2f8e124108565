PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test lint lock

run: .venv/.app
	$(BIN)/python -m relocation_core app

test: .venv/.dev
	$(BIN)/python -m relocation_core.solvers.runtime.warmup
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Pin the newest versions that pyproject.toml allows.
lock: .venv/.dev
	$(INSTALL) uv
	head -n 1 requirements.txt > .venv/requirements.txt
	$(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate >> .venv/requirements.txt
	mv .venv/requirements.txt requirements.txt

.venv/.app: pyproject.toml requirements.txt
	@$(PYTHON) check_python.py
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --requirement requirements.txt --editable .
	touch $@

.venv/.dev: .venv/.app
	$(INSTALL) --requirement requirements.txt --editable '.[dev]'
	touch $@
