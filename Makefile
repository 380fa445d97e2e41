PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet

.PHONY: screenshots setup demo deploy docs test lint types test-micropython test-board bench soak

setup: .venv/installed

.venv/installed: requirements-dev.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) --requirement requirements-dev.txt
	$(PIP) --no-deps --no-build-isolation --editable .
	touch $@

# Each board's stubs stand in for the standard library, so they stay out of .venv.
STUBS_rp2 := micropython-rp2-stubs==1.25.0.post3 micropython-stdlib-stubs==1.29.0.post2
STUBS_esp32 := micropython-esp32-stubs==1.26.0.post1 micropython-stdlib-stubs==1.26.0.post3

build/stubs/%/installed: .venv/installed Makefile
	rm -rf $(@D)
	$(PIP) --no-deps --target $(@D) $(STUBS_$*)
	touch $@

demo: setup
	@$(BIN)/flowcomp demo

deploy: setup
	$(BIN)/flowcomp deploy $(ARGS)

docs: setup
	$(BIN)/python -m flowcomp_tools.manual docs

screenshots: setup
	$(BIN)/python -m host_tests.tools.workstation.screenshots docs/images

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: build/stubs/rp2/installed build/stubs/esp32/installed
	$(BIN)/mypy firmware/flowcomp boards/flowcomp_boards/virtual tools
	$(BIN)/mypy --config-file boards/mypy-rp2.ini
	$(BIN)/mypy --config-file boards/mypy-esp32.ini

test-micropython: setup
	$(BIN)/python -m host_tests.run_micropython

test: setup
	$(MAKE) -j2 lint types test-micropython
	$(BIN)/pytest -q -n auto

test-board: setup
	$(BIN)/python -m host_tests.support.tune_emulator
	$(BIN)/pytest -n auto -m board $(ARGS)

bench: setup
	$(BIN)/python -m host_tests.support.tune_emulator
	$(BIN)/python -m host_tests.bench $(ARGS)

soak: setup
	$(BIN)/python -m host_tests.soak $(ARGS)
	$(BIN)/python -m host_tests.soak.deliveries
