PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
CHAPTERS ?= $(wildcard book/*.ipynb)

# Notebooks must find this environment's kernel and commands.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export JUPYTER_PREFER_ENV_PATH := 1

.PHONY: book pdf can-make-pdf test test-site test-install lint notebooks lab edit sheets refresh bench install

book: install
	rm -rf _build
	$(BIN)/jupyter-book build . -W --keep-going --all
	@echo "Open $(CURDIR)/_build/html/index.html"

pdf: can-make-pdf book
	$(BIN)/python scripts/pdf.py

can-make-pdf: install
	@$(BIN)/python scripts/pdf.py --check

test: install
	$(BIN)/pytest -n 2 --dist loadfile --nbval tests metro_repro README.md $(CHAPTERS)

test-site: install
	@test -f _build/html/index.html || $(MAKE) book
	$(BIN)/pytest -n 2 --dist loadfile tests/site --site _build/html

test-install: install
	$(BIN)/python scripts/check_install.py $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: install
	$(BIN)/python book/_ext/reader_notebooks.py my-notebooks

lab: notebooks
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/my-notebooks/index.ipynb

edit: install
	$(BIN)/jupyter lab book

sheets: install
	$(BIN)/python scripts/problem_sheets.py $(if $(SEED),--seed="$(SEED)") $(if $(STUDENTS),--students="$(STUDENTS)")

refresh: install
	$(BIN)/python scripts/refresh.py $(CHAPTERS)
	$(BIN)/python scripts/readme_figure.py

bench: install
	$(BIN)/python benchmarks/run.py $(ARGS)

install: $(INSTALLED)

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed; try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@
