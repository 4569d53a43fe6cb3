PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

.PHONY: install demo test test-database check lint bench
install: .venv/.installed

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --editable '.[all]' --group dev
	touch $@

demo: install
	$(BIN)/frp demo

test: install
	$(PYTEST)

test-database: install
	$(PYTEST) -m database

check: lint
	$(PYTEST) -m 'not neo4j'

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: install
	$(BIN)/python -m pip install --quiet --group bench
	$(BIN)/python -m benchmarks.hierarchy
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.ordering
	$(BIN)/python -m benchmarks.gds
	$(BIN)/python -m benchmarks.plugin
	$(BIN)/python -m benchmarks.tables
	$(BIN)/python -m benchmarks.two_failures
	$(BIN)/python -m benchmarks.bernstein_karger
	$(BIN)/python -m benchmarks.gupta_singh
	$(BIN)/python -m benchmarks.products
	$(BIN)/python -m benchmarks.engines
	$(BIN)/python -m benchmarks.analyses
	$(BIN)/python -m benchmarks.yen
	$(BIN)/python -m benchmarks.matrix
	$(BIN)/python -m benchmarks.matrix_from_cypher
	$(BIN)/python -m benchmarks.disjoint
	$(BIN)/python -m benchmarks.turns
	$(BIN)/python -m benchmarks.loads
	$(BIN)/python -m benchmarks.search
	$(BIN)/python -m benchmarks.database
	$(BIN)/python -m benchmarks.busy
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.growth
	$(BIN)/python -m benchmarks.cypher_calls
	$(BIN)/python -m benchmarks.changes
	$(BIN)/python -m benchmarks.soak
	$(BIN)/python -m benchmarks.routes
	$(BIN)/python -m benchmarks.startup
	$(BIN)/python -m benchmarks.continent
	$(BIN)/python -m pip install --quiet --upgrade --only-binary=:all: --python-version 3.12 --no-deps \
		--target $(BIN)/../osrm osrm-bindings==26.10.0
	$(BIN)/python -m benchmarks.osm
