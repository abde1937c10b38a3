PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
READY_DEV := .venv/.ready-dev

.PHONY: run test lint bench lock

run: $(READY)
	$(BIN)/acaf serve --open $(ARGS)

test: $(READY_DEV)
	$(BIN)/python -c "from acaf_core.workspace import warm_up; warm_up()"
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(READY_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

bench: $(READY_DEV)
	$(BIN)/python -m benchmarks

# Needs uv. The three files pin the same versions.
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
lock:
	$(COMPILE) --extra celery --extra dev -o requirements-dev.txt
	$(COMPILE) -c requirements-dev.txt --extra celery -o requirements-celery.txt
	$(COMPILE) -c requirements-dev.txt -o requirements.txt

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or newer is needed: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

$(READY): pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@

$(READY_DEV): pyproject.toml requirements-dev.txt | $(BIN)/python
	$(BIN)/pip install --quiet -r requirements-dev.txt -e .
	touch $@ $(READY)
