SHELL := bash
PYTHON ?= python3
BIN := .venv/bin
# Work runs side by side in processes, so threads in each would only compete.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: all test test-all update lab site site-test pdf pdf-test families bench mutate help

all: .venv/dev.installed ## Run every notebook into build/<paper>/ and refresh figures/
	@$(BIN)/python -m tools.build

test: .venv/dev.installed .venv/lint.installed ## Lint, type-check, run the unit tests, and compare the notebooks' stored outputs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	$(BIN)/lint-imports --no-logo --no-cache
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto -m "not slow"

test-all: test mutate site-test pdf-test ## All tests, with the reruns and the releases' notebooks; needs Chromium and LaTeX
	$(BIN)/pytest -q -n auto -m slow

update: .venv/dev.installed ## Store fresh outputs in the notebooks; rewrite the errata, gallery, counts and manual's pictures
	@$(BIN)/python -m tools.build --store

lab: .venv/dev.installed ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks

site: .venv/site.installed ## Build the static site in build/site/
	@$(BIN)/python -m tools.site

site-test: site .venv/dev.installed ## Open every page of the site in Chromium, which must be on PATH
	$(BIN)/pytest -q tests/tools/check_site.py tests/tools/check_new_paper.py

pdf: .venv/dev.installed ## Typeset each paper as an article in build/pdf/; needs pandoc and LaTeX
	@$(BIN)/python -m tools.pdf

pdf-test: pdf .venv/site.installed ## Compile every formula, table and figure block, and export the notebooks with nbconvert
	$(BIN)/pytest -q -n auto tests/tools/check_tex.py

families: .venv/dev.installed ## Take every scipy family through both models, against a reference
	$(BIN)/pytest -q -n auto tests/models/check_families.py

bench: .venv/bench.installed ## Time the simulators and solvers, beside Ciw and SimPy
	@$(BIN)/python -m benchmarks

mutate: .venv/dev.installed ## Show that the checks can fail, by making slips in every formula
	@$(BIN)/python -m tools.mutation

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("gqlib needs Python 3.11 or later; try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

# The stem names an extra of pyproject.toml.
.venv/%.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing gqlib and its '$*' packages into .venv ..."
	@set -o pipefail; $(BIN)/python -m pip install -c constraints.txt -e '.[$*]' \
		| grep --line-buffered -oE '^(Collecting [[:alnum:]_.-]+|Installing collected packages|Successfully installed)'
	@touch $@
