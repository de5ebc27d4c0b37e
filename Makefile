# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST ?= $(VENV)/lowest
# The tests start hundreds of interpreters, and without a cache each would compile its imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-lowest lint manual

demo: $(VENV)/.installed
	$(BIN)/windcosim run examples/ten_turbines.yaml --report

test: $(VENV)/.installed-dev $(VENV)/rosco
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# With each dependency at the lower bound that pyproject.toml states.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	sed -n '/^dependencies/,/^]/s/^ *"\([A-Za-z0-9-]*\)[^>]*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet -c $(LOWEST)/lowest.txt -e ".[dev]"
	$(LOWEST)/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

manual: $(VENV)/.installed-dev
	$(BIN)/mkdocs build

# The tests import the OpenFAST decks in this wheel. None of its code runs, so any platform's will do.
$(VENV)/rosco: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --target $@ \
		--only-binary :all: --platform manylinux_2_28_x86_64 --python-version 3.11 rosco==2.10.6

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -c constraints.txt -e ".[dev]"
	touch $@ $(VENV)/.installed
