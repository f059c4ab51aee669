PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test lint docs picture site bench

example: .venv/.installed
	$(BIN)/pkdsl solve examples/plots.pkd

test: .venv/.installed-test
	$(BIN)/pytest -n auto

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python -m tools.references

picture: .venv/.installed
	$(BIN)/python -m tools.picture

site: .venv/.installed-docs
	$(BIN)/mkdocs build --strict

# For example: make bench BENCH="cats vcg --data FOLDER"
bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks $(BENCH)

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-%: .venv/.installed
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
