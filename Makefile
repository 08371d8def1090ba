PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
INSTALL ?= $(BIN)/pip install
PYTEST := $(BIN)/pytest --dist loadgroup --no-loadscope-reorder

.PHONY: run test check lint setup

run: setup
	$(BIN)/optiswarm serve --port $(PORT)

test: setup
	$(PYTEST) -n 3

check: lint
	$(PYTEST) -n 2 -q -m 'not slow'

lint: setup node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/write_blocking_client.py --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/eslint --max-warnings 0 dashboard

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "Python 3.11 to 3.14 is needed: make PYTHON=python3.11")'
	@$(PYTHON) -c 'import platform as p, sys; sys.exit("Numba has no wheel for an Intel Mac. On Apple silicon, use an arm64 Python." if (p.system(), p.machine()) == ("Darwin", "x86_64") else 0)'
	$(PYTHON) -m venv .venv
	$(INSTALL) --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

node_modules/installed: package.json
	@command -v npm >/dev/null || { echo "make lint needs Node.js 18.18 or later and npm, for ESLint." >&2; exit 1; }
	npm install --no-audit --no-fund --ignore-scripts --loglevel error
	touch $@
