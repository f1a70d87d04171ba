PYTHON ?= python3
BIN := .venv/bin
PACKAGES := instances heuristics models bench
PLATFORMS := linux win32 darwin

.PHONY: run test lint mutants pictures

run: .venv/installed
	$(BIN)/maxrwa bench nobel-germany sun norway -w 10,20 --time-limit 0.5 \
		--method ms-rpt --method ms-lpt --method local-search

test: .venv/installed-test
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

# mypy does not follow the folders' mapping to one namespace, so it is given links to them.
lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typed/maxrwa
	for package in $(PACKAGES); do ln -sfn ../../../$$package build/typed/maxrwa/$$package; done
	ln -sf ../../../bench/top_level/__init__.py build/typed/maxrwa/
	for platform in $(PLATFORMS); do \
		MYPYPATH=build/typed $(BIN)/mypy -p maxrwa --platform $$platform \
			--cache-dir .mypy_cache/$$platform || exit 1; \
	done

mutants: .venv/installed-mutants
	PYTHONPATH=tests $(BIN)/python -m mutation $(ONLY)

pictures: .venv/installed
	PATH="$(CURDIR)/$(BIN):$$PATH" docs/pictures/make.sh

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
