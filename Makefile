PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint benchmarks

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

benchmarks: .venv/with-benchmarks
	@echo "Installed. docs/benchmarks.md has the command of each benchmark."

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and \
	'windcommit needs Python 3.11 or later: try make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv ..."
	$(INSTALL) --editable ".$(if $(filter product,$*),,[$*])"
	@touch $@
