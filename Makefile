# Needs only Python 3.11 or later and make. Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := .venv-lowest

# A test process for each core. The cores are then busy, so libraries get no pools of threads of their own.
PYTEST := OPENBLAS_NUM_THREADS=1 POLARS_MAX_THREADS=1 $(BIN)/python -m pytest -q -n auto --dist worksteal
QUICK := src tests/base tests/core tests/generators tests/io/detect tests/io/formats tests/io/objects tests/io/tables \
	tests/solver/search tests/solver/test_presolve.py tests/sites/test_siting.py tests/stream/test_sketch.py \
	tests/cli/test_solve.py tests/cli/test_sites.py tests/cli/test_stream.py \
	tests/test_solve.py tests/test_released_interface.py

.PHONY: demo map kernels test quick test-lowest lint docs clean

demo: $(VENV)/.has-report
	@mkdir -p out
	$(BIN)/uniqcover sites examples/towns.csv --radius 60km --weight-column population \
		--existing examples/existing.csv -k 20 --relocate 2 --report out/plan.html

# The README's picture of the demo.
map: $(VENV)/.has-report
	$(BIN)/python docs/images/make_map.py

kernels: $(VENV)/.has-test
	$(BIN)/uniqcover warm-up

# TESTS narrows the run or adds flags of pytest, as in: make test TESTS='tests/io --durations 20'
test: kernels
	$(PYTEST) $(TESTS)

# A part of each layer, without the long runs against brute force, the clusters, the browser and the manual.
quick: kernels
	$(PYTEST) $(QUICK) $(TESTS)

# The tests, on the oldest versions that pyproject.toml allows. Another Numba needs a compile cache of its own.
test-lowest: $(VENV)/.has-lowest
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable '.[test]'
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/python -m pytest -q $(TESTS)

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual, in out/manual. Any warning fails the build.
docs: $(VENV)/.has-docs
	$(BIN)/mkdocs build --strict

# Numba's compiled kernels are cached in __pycache__, so this also forces a fresh compilation.
clean:
	rm -rf .venv .venv-ci $(LOWEST) build dist out .mypy_cache .pytest_cache .ruff_cache .import_linter_cache
	find . -name __pycache__ -type d -prune -exec rm -rf {} +

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# One stamp for each extra of pyproject.toml.
$(VENV)/.has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
