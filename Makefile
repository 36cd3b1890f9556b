# Each target installs what it needs into .venv. Choose the interpreter with `make PYTHON=python3.13`.
PYTHON ?= python3
BIN := .venv/bin
WEB_FORMS := tests/engines/web_forms

.PHONY: schema demo test lint

demo: .venv/installed
	$(BIN)/crossprom demo demo

# Without npm, the tests that need the ODK Web Forms engine are skipped.
test: .venv/installed-dev $(if $(shell command -v npm),$(WEB_FORMS)/node_modules)
	$(BIN)/pytest -n auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Run this after a change to the instrument model.
schema: .venv/installed
	$(BIN)/python -m crossprom.catalog.schema

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/installed

$(WEB_FORMS)/node_modules: $(WEB_FORMS)/package.json
	cd $(WEB_FORMS) && npm install --ignore-scripts --no-audit --no-fund
	touch $@
