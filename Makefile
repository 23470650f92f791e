PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
QUIET := --quiet --disable-pip-version-check
INSTALL := $(BIN)/pip install $(QUIET) --constraint constraints.txt

.PHONY: run test lint lowest benchmarks

run: .venv/with-product
	$(BIN)/windcommit run

test: .venv/with-test
	$(BIN)/python -c "import solver; solver.compile_kernels()"
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Starts the product, installed as a user would, on the lowest versions that pyproject.toml allows.
lowest: | $(BIN)/pip
	$(PYTHON) -m venv --clear --without-pip $(LOWEST)
	$(BIN)/python .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(BIN)/pip --python $(LOWEST)/bin/python install $(QUIET) --no-compile \
		--constraint $(LOWEST)/constraints.txt .
	$(LOWEST)/bin/python .ci/start_product.py

benchmarks: .venv/with-benchmarks
	@echo "Installed. docs/reference/benchmarks.md has the command of each benchmark."

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and \
	'windcommit needs Python 3.11 or later: try make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv ..."
	$(INSTALL) --editable ".$(if $(filter product,$*),,[$*])"
	@touch $@
