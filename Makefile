PYTHON ?= python3
BIN := .venv/bin
AXE := .venv/node_modules/axe-core/axe.min.js
PORT ?= 8000
CHAPTERS ?= $(wildcard book/*.ipynb)

# Notebooks must find this environment's kernel and commands.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export JUPYTER_PREFER_ENV_PATH := 1
# pip is told not to compile the modules, so Python must be free to keep those that it compiles.
unexport PYTHONDONTWRITEBYTECODE

# The PDF's figures are vectors, which take the chapters some seconds more to draw.
ifneq ($(filter pdf,$(MAKECMDGOALS)),)
export PYTHONSTARTUP := $(CURDIR)/scripts/vector_figures.py
endif

.PHONY: book serve pdf can-make-pdf test test-site test-install test-wheels lint notebooks lab edit sheets refresh bench install
.NOTPARALLEL: # two pips must not share .venv

book: .venv/has-book
	rm -rf _build
	$(BIN)/jupyter-book build . -W --keep-going --all
	@echo "To read it, open $(CURDIR)/_build/html/index.html"
	@echo "To run its notebooks in the browser too: make serve"

serve:
	@test -f _build/html/index.html || $(MAKE) book
	$(PYTHON) -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

pdf: can-make-pdf book
	$(BIN)/python scripts/pdf.py

can-make-pdf: .venv/has-browser
	@$(BIN)/python scripts/pdf.py --check

test: .venv/has-tests
	$(BIN)/pytest -n 2 --dist loadfile --nbval tests metro_repro README.md $(CHAPTERS)

test-site: .venv/has-tests .venv/has-browser $(AXE)
	@test -f _build/html/index.html || $(MAKE) book
	$(BIN)/pytest -n 2 --dist loadfile tests/site --site _build/html $(ARGS)

test-install: .venv/has-package
	$(BIN)/python scripts/check_install.py $(ARGS)

test-wheels: .venv/has-wheels
	$(BIN)/python scripts/check_wheels.py

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: .venv/has-book
	$(BIN)/python book/_ext/reader_notebooks.py my-notebooks

lab: .venv/has-lab notebooks
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/my-notebooks/index.ipynb

edit: .venv/has-lab
	$(BIN)/jupyter lab book

sheets: .venv/has-package
	$(BIN)/python scripts/problem_sheets.py $(if $(SEED),--seed="$(SEED)") $(if $(STUDENTS),--students="$(STUDENTS)")

refresh: .venv/has-book
	$(BIN)/python scripts/refresh.py $(CHAPTERS)
	$(BIN)/python scripts/readme_figure.py

bench: .venv/has-tests .venv/has-browser
	$(BIN)/python benchmarks/run.py $(ARGS)

install: .venv/has-tests .venv/has-lab .venv/has-lint

# Each file in requirements/ is installed when a target first needs it.
.venv/has-%: $(wildcard requirements/*.txt) pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed; try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -r requirements/$*.txt
	touch $@

$(AXE): Makefile
	@command -v npm >/dev/null || { echo "npm is needed, to fetch axe-core: apt install npm"; exit 1; }
	npm install --silent --no-save --prefix .venv axe-core@4.14.1
	touch $@
