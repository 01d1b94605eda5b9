PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint schema bench

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@

demo: $(VENV)/installed
	mkdir -p build
	$(BIN)/rotula solve samples/portal.dxf -o build/portal-result.dxf -o build/portal-result.png
	@echo "Open build/portal-result.dxf in a CAD program, or look at build/portal-result.png."

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest -n 2

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schema: $(VENV)/installed
	$(BIN)/python -c "import json; from solver.formats.model_file import schema; print(json.dumps(schema(), indent=1))" \
		> solver/formats/model.schema.json

bench: $(VENV)/installed
	$(BIN)/python benchmarks/collapse.py
