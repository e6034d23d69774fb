# Needs only Python 3.11 or later and make. Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := .venv-lowest

.PHONY: demo map test test-lowest lint clean

demo: $(VENV)/.has-report
	@mkdir -p out
	$(BIN)/uniqcover sites examples/towns.csv --radius 60km --weight-column population \
		--existing examples/existing.csv -k 20 --relocate 2 --report out/plan.html

# The README's picture of the demo.
map: $(VENV)/.has-report
	$(BIN)/python docs/images/make_map.py

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -q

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
