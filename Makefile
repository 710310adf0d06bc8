PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint benchmarks reference pictures

demo: $(VENV)/.installed
	$(BIN)/fabricate run samples/fractal.yaml

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

benchmarks: $(VENV)/.installed-test .venv-benchmarks/.installed
	$(BIN)/python -m benchmarks

reference: $(VENV)/.installed
	$(BIN)/python -m docs.make_reference

pictures: $(VENV)/.installed
	$(BIN)/python -m docs.make_pictures

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

.venv-benchmarks/.installed:
	$(PYTHON) -m venv .venv-benchmarks
	.venv-benchmarks/bin/python -m pip install --quiet vpype
	touch $@
