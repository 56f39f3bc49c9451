PYTHON ?= python3

.PHONY: api observer.c demo test quick lint versions

demo: .venv/installed
	.venv/bin/verified-dso demo

test: .venv-dev/installed
	.venv-dev/bin/pytest -n auto

quick: .venv-dev/installed
	.venv-dev/bin/pytest -n auto -m "not slow"

lint: .venv-dev/installed
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy

# The example is the C library in one file. A test fails until it is renewed.
observer.c: .venv-dev/installed
	.venv-dev/bin/python -c 'from verified_dso.report.exports.firmware import in_one_file; print(in_one_file(), end="")' > verified_dso/examples/implementations/observer.c

# The API page is made from the docstrings. A test fails until it is renewed.
api: .venv-dev/installed
	.venv-dev/bin/python docs/api_page.py

versions:
	PYTHON=$(PYTHON) .ci/versions lowest
	PYTHON=$(PYTHON) .ci/versions newest

# Compiling every module of every library takes longer than the rest, and few are ever imported.
.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --no-compile --editable .
	touch $@

.venv-dev/installed: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	.venv-dev/bin/pip install --quiet --editable ".[dev]"
	touch $@
