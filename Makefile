PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint docs clean

demo: .venv/.installed
	.venv/$(BIN)/missiontree run triple-threat

test: .venv-dev/.installed
	.venv-dev/$(BIN)/python -m pytest --numprocesses auto --dist worksteal

lint: .venv-dev/.installed
	.venv-dev/$(BIN)/ruff check .
	.venv-dev/$(BIN)/ruff format --check .
	.venv-dev/$(BIN)/mypy
	.venv-dev/$(BIN)/lint-imports

docs: .venv-dev/.installed
	.venv-dev/$(BIN)/missiontree nodes --markdown --output docs/nodes.md

clean:
	rm -rf .venv .venv-* dist

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv-dev/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	.venv-dev/$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[test,lint]"
	touch $@
