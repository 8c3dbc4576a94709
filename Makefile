PYTHON ?= $(shell command -v python3.11 || command -v python3)
PORT ?= 8000
BIN := .venv/bin

.PHONY: run test test-servers test-installs pango release-fixture install lint bench faults pin

run: .venv/.product
	$(BIN)/orem demo --port $(PORT)

test: pango
	$(BIN)/pytest -n auto $(PYTEST_ARGS)

# The same suite on PostgreSQL and Redis servers of its own.
test-servers: pango
	$(BIN)/python -m tests.servers $(BIN)/pytest -n auto $(PYTEST_ARGS)

# Installs a wheel, and the last commit through git, and runs the demo from each.
test-installs: pango
	$(BIN)/pytest -n auto tests/orem/real_installs.py $(PYTEST_ARGS)

pango: .venv/.tools
	@$(BIN)/python -c 'import sys; sys.excepthook = lambda _, error, __: print(error); \
		from documents.pdf import load_weasyprint; load_weasyprint()'

# Once for each release: saves the installation that every later release must open.
release-fixture: pango
	$(BIN)/python -m tests.releases.make

install: .venv/.tools

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

bench: .venv/.tools
	$(BIN)/python -m benchmarks

# The long versions of the tests in docs/reliability.md. FAULTS_SEED=N gives other histories.
faults: .venv/.tools
	FAULTS=long $(BIN)/pytest -s tests/faults -m "not hypothesis"
	FAULTS=long $(BIN)/pytest -n auto -m hypothesis
	$(BIN)/python -m tests.faults.oversized

# After a change to the dependencies in pyproject.toml. Needs uv.
pin:
	uv pip compile -q --universal --no-header --no-annotate --python-version 3.11 \
		pyproject.toml -o requirements.txt
	uv pip compile -q --universal --no-header --no-annotate --python-version 3.11 \
		pyproject.toml --all-extras -c requirements.txt -o requirements-dev.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("orem needs Python 3.11 or later: make PYTHON=/path/to/python" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt -e .
	@touch $@

.venv/.tools: requirements-dev.txt .venv/.product
	$(BIN)/pip install --quiet -r requirements-dev.txt
	@touch $@
