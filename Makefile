# Every target sets up what it needs: a virtual environment with the locked versions, and GHC.

N = 9
ARGS =
PYTHON ?= python3
VENV ?= .venv

BIN = $(VENV)/bin
INSTALL = ci/pip-install.sh $(BIN)/python --editable
RUNTIME = $(VENV)/.runtime
DEV = $(VENV)/.dev

.PHONY: test-checked help certify test lint format proofs reproduce manifest test-wheel test-git test-fresh bench bench-median results merges lock ghc
.NOTPARALLEL:

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-11s %s\n", $$1, $$2 }' Makefile

certify: $(RUNTIME) ghc ## prove and check the size of the shortest sorter: N=9, and options in ARGS
	@$(BIN)/sortcert certify $(N) $(ARGS)

test: $(DEV) ghc ## run the tests, with pytest's options in ARGS
	$(BIN)/pytest $(ARGS)

lint: $(DEV) ## check style, types and the layers of imports
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(DEV) ## fix the style
	$(BIN)/ruff check --fix
	$(BIN)/ruff format

proofs: $(DEV) ghc ## check the theories with Isabelle, and extract the checker
	$(BIN)/python -m sortcert.isabelle $(ARGS)

reproduce: $(RUNTIME) ghc ## certify small goals from nothing, and compare their hashes with ci/manifest.json
	$(BIN)/python ci/reproduce.py

manifest: $(RUNTIME) ghc ## rewrite ci/manifest.json, after a change that is meant to alter the output
	$(BIN)/python ci/reproduce.py --write

test-checked: $(RUNTIME) ghc ## search and certify small goals with bounds checks in every kernel
	SORTCERT_CHECKED=1 $(BIN)/python ci/reproduce.py --only 9 --only '--runs 4,5' --only '9 --median' --only '13 --at-least 42'

test-wheel: $(DEV) ghc ## build a wheel from the sdist, install it, and certify outside the checkout
	ci/test-install.sh $(BIN)/python wheel

test-git: $(RUNTIME) ghc ## the same for pip install from this repository's last commit
	ci/test-install.sh $(BIN)/python git

test-fresh: ## as root: make certify N=7, or the targets in ARGS, in a Debian 13 that has only Python and make
	ci/test-fresh.sh $(ARGS)

bench: $(RUNTIME) ghc $(if $(filter --help,$(ARGS)),,bench-median) ## time sortcert beside any baselines: see ARGS=--help
	$(BIN)/python bench/compare.py $(ARGS)

bench-median: $(RUNTIME) ghc $(VENV)/scipy ## time the exported median of 9 beside std::nth_element and SciPy
	PYTHONPATH=$(VENV)/scipy $(BIN)/python bench/median_filter.py

results: $(RUNTIME) ghc ## rebuild the tables of selections and merges in docs/results.md
	$(BIN)/python bench/results.py $(ARGS)

merges: $(RUNTIME) ghc ## print just the table of merges
	$(BIN)/python bench/results.py --only merges --print $(ARGS)

lock: $(BIN)/pip ## pin the newest versions in requirements.lock
	$(BIN)/python -m venv --clear build/lock
	build/lock/bin/pip install --quiet --editable '.[dev,cluster]'
	build/lock/bin/pip freeze --exclude-editable > build/requirements.lock
	mv build/requirements.lock requirements.lock

ghc:
	@command -v ghc > /dev/null || ci/install-package.sh ghc "The verified checker needs GHC, which is missing."

# Numba loads SciPy wherever it finds it, which would slow every start. So it is kept off the path.
$(VENV)/scipy: | $(BIN)/pip
	@ci/pip-install.sh $(BIN)/python --no-deps --target $@ scipy

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("sortcert needs Python 3.11 or later: set PYTHON.")'
	@$(PYTHON) -c 'import ensurepip' 2> /dev/null || ci/install-package.sh python3-venv "Python's venv is missing."
	@echo "Making a virtual environment in $(VENV)" >&2
	@$(PYTHON) -m venv $(VENV)

$(RUNTIME): pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing sortcert and its Python packages" >&2
	@$(INSTALL) .
	@touch $@

$(DEV): pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing sortcert, its Python packages and the development tools" >&2
	@$(INSTALL) '.[dev,cluster]'
	@touch $(RUNTIME) $@
