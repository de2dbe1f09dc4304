PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test test-slow test-long lint docs hooks benchmark

# The tests already fill every core, and idle BLAS threads spin.
test test-slow test-long: export OPENBLAS_NUM_THREADS = 1

example: .venv/installed
	$(BIN)/diggof run config/example.yaml

test: .venv/installed
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow and not long"

test-slow: .venv/installed
	$(BIN)/pytest -n 3 --dist loadfile -m slow

test-long: .venv/installed
	$(BIN)/pytest -n 2 -m long

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint --configfile config/example.yaml

# A dead link or anchor, or a page that docs/index.md lacks, fails the build.
docs: .venv/installed
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs --doctree-dir build/doctrees . build/site
	@echo "Open build/site/docs/index.html"

hooks: .venv/installed
	$(BIN)/pre-commit install

benchmark: .venv/installed
	$(BIN)/python tests/benchmarks/engine_speed.py
	$(BIN)/python tests/benchmarks/workflow_speed.py

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@
