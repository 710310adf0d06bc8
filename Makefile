PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test test-lowest windows test-windows lint benchmarks reference pictures

demo: $(VENV)/.installed
	$(BIN)/fabricate run samples/fractal.yaml

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest -n auto

# The oldest version of each library that pyproject.toml allows, and current tools to test with.
test-lowest: $(VENV)/.installed-portable
	$(BIN)/python -m uv venv --quiet --clear --seed .venv-lowest
	$(BIN)/python -m uv pip compile --quiet --resolution lowest-direct --no-deps pyproject.toml >.venv-lowest/lowest.txt
	$(BIN)/python -m uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/lowest.txt --editable ".[test]"
	.venv-lowest/bin/python -m pytest -n auto

windows: $(VENV)/.installed-portable
	$(BIN)/python -m portable.build

test-windows: windows $(VENV)/.installed-test
	$(BIN)/python -m pytest portable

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
