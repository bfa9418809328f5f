PYTHON ?= python3
PORT ?= 8000
DATA ?= data
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test lint pins

run: .venv/.run
	$(BIN)/whenabouts serve --port "$(PORT)" --data "$(DATA)"

test: .venv/.dev
	scripts/install-test-tools
	$(BIN)/pytest --numprocesses auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

pins: .venv/.dev
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--no-annotate --no-header --output-file constraints.txt
	$(BIN)/uv pip compile tests/home_assistant/requirements.in --quiet --python-version 3.13 \
		--constraint .venv-ha/lib/python3.13/site-packages/homeassistant/package_constraints.txt \
		--no-annotate --no-header --output-file tests/home_assistant/requirements.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Whenabouts needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[dev]"
	@touch $@ .venv/.run
