PYTHON ?= python3
BIN := .venv/bin
COMPILE := $(BIN)/python -c "from shopfront_solver.kernel_warmup import prepare_kernels; prepare_kernels('gmd')"
# Tests that kill processes, run an earlier release or a proxy, or drive a browser.
SLOW := tests/faults tests/console tests/shopfront/report/test_page.py

.PHONY: demo test test-slow lint lint-js trial stubs install clean

demo: .venv/installed-base
	$(BIN)/python -m examples.demo

# The kernels check no array bounds in production, so their tests run once more with the checks on.
test: .venv/installed-test
	NUMBA_BOUNDSCHECK=1 $(COMPILE) & $(COMPILE) && wait $$!
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q tests/solver/kernels
	$(BIN)/pytest -q $(addprefix --ignore=,$(SLOW))

# Without Node there is no axe, and the tests of accessibility skip.
test-slow: .venv/installed-test
	$(COMPILE)
	-$(MAKE) node_modules/.installed
	$(BIN)/pytest -q $(SLOW)

lint: .venv/installed-lint .venv/installed-benchmark
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	for released in tests/release/protos-*.binpb; do $(BIN)/buf breaking --against $$released || exit; done
	$(BIN)/python -m scripts.stubs --check

# Apart from `lint`, since it alone needs Node.
lint-js: node_modules/.installed
	node_modules/.bin/eslint --max-warnings 0 .
	node_modules/.bin/prettier --log-level warn --check "{shared,services}/**/*.{js,css}"
	node_modules/.bin/tsc

trial: .venv/installed-test
	$(BIN)/python -m scripts.trial

stubs: .venv/installed-lint
	$(BIN)/python -m scripts.stubs

install: .venv/installed-base

clean:
	rm -rf .venv build dist node_modules

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Shopfront needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --silent
	@touch $@

# "base" is the product alone; any other word is one of its extras.
.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.$(if $(filter base,$*),,[$*])'
	@touch $@
