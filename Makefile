PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
UV := $(shell grep '^uv==' requirements.txt)

# These check what people quote: the manual's examples, the notebooks and the published tables, and
# the printed formulas and symbolic counts along their ranges.
MANUAL := tests/test_docs.py tests/test_notebooks.py tests/costing \
	tests/reporting/test_violations.py tests/algorithms/test_symbolic_counts.py

.PHONY: setup demo test manual docs lint lowest

setup: $(READY)

# uv installs in seconds. It ignores pip's configuration, so pip is the fallback.
$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet $(UV)
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.txt -e . \
		|| $(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@

demo: $(READY)
	$(BIN)/qeig cost examples/karate.mtx
	$(BIN)/qeig run examples/karate.mtx --seed 0

test: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 $(MANUAL:%=--ignore=%)

manual: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 $(MANUAL)

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/docs

lowest: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q tests/lowest_versions.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports --no-cache --no-logo
