PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PEERS_INSTALLED := .venv/.peers-installed
DATA = "$${LUKAS_DATA:?name the folder of public tables}"
DEMO_FORMULA := (((i1 and i2) or (i2 and i3)) and ((i3 and i4) or (i4 and i5))) or (i5 and i6)

.PHONY: scale help setup programs demo test fuzz lint format bench analysts survey prices times planted noise networks headline paper

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-8s %s\n", $$1, $$2 }' Makefile

setup: $(INSTALLED) ## Install lukas and its development tools into .venv

$(INSTALLED): pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

$(PEERS_INSTALLED): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[bench]'
	@touch $@

programs: ## Install the browser, SQL servers, LibreOffice, Graphviz and LaTeX that tests run (Debian)
	tests/support/install-programs.sh

demo: setup ## Learn a points score from a real table, and recover a formula from its truth table
	@mkdir -p build
	$(BIN)/python examples/breast_cancer_table.py build/breast-cancer.csv
	$(BIN)/lukas learn build/breast-cancer.csv
	@echo
	$(BIN)/lukas table '$(DEMO_FORMULA)' | $(BIN)/lukas recover -

test: setup ## Run the tests and doctests; with LUKAS_DATA=DIR, those on public tables too
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

fuzz: setup ## Feed the parsers damaged input; takes ARGS='--seconds 600 --seed 7'
	$(BIN)/python tests/support/fuzzing.py $(ARGS)

lint: setup ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src benchmarks problems examples

format: setup ## Format the code
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .

bench: $(PEERS_INSTALLED) ## Compare lukas with its peers, and time recover; needs LUKAS_DATA=DIR, takes ARGS=--help
	$(BIN)/python -m benchmarks.analysts --data $(DATA)
	$(BIN)/python -m benchmarks.times --data $(DATA)
	$(BIN)/python -m benchmarks.peers --data $(DATA) $(ARGS)
	$(BIN)/python -m benchmarks.planted
	$(BIN)/python -m benchmarks.noise
	$(BIN)/python -m benchmarks.first_run

analysts: $(PEERS_INSTALLED) ## Only risks, quantities and many classes; needs LUKAS_DATA=DIR, takes ARGS=--help
	$(BIN)/python -m benchmarks.analysts --data $(DATA) $(ARGS)

survey: $(PEERS_INSTALLED) ## Compare with logistic regression on 48 tables; takes ARGS=--help
	$(BIN)/python -m benchmarks.survey $(ARGS)

prices: $(PEERS_INSTALLED) ## Switch off each of the learner's prices in turn; needs LUKAS_DATA=DIR, takes ARGS=--help
	$(BIN)/python -m benchmarks.prices --data $(DATA) $(ARGS)

times: $(PEERS_INSTALLED) ## Only the time to an event; needs LUKAS_DATA=DIR, takes ARGS=--help
	$(BIN)/python -m benchmarks.times --data $(DATA) $(ARGS)

planted: $(PEERS_INSTALLED) ## Recover large random formulas and parities; takes ARGS=--help
	$(BIN)/python -m benchmarks.planted $(ARGS)

noise: setup ## Recover the paper's formulas through noise, and time proofs; takes ARGS=--help
	$(BIN)/python -m benchmarks.noise $(ARGS)

networks: setup ## Time bounds beside a big-M program, and distil models; needs LUKAS_DATA=DIR, takes ARGS=--help
	$(BIN)/python -m benchmarks.networks --data $(DATA) $(ARGS)

scale: setup ## Measure time and memory on large tables, and start-up
	$(BIN)/python -m benchmarks.scale

headline: setup ## Measure the headline figures; needs LUKAS_DATA=DIR
	$(BIN)/python -m benchmarks.core --data $(DATA)

paper: setup ## Rerun the paper's experiments; with LUKAS_DATA=DIR, those on Mushroom too
	$(BIN)/python -m benchmarks.paper
