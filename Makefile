PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test sweep lint bench clean

demo: $(VENV)/.installed
	$(BIN)/lammps-ext check inputs/hydroxide/in.hydroxide -n 1,2

# Two tests run at a time, so MPICH's ranks are told to sleep while they wait: by default they spin on a core.
# So do the threads of OpenBLAS.
test: export MPIR_CVAR_CH4_PROGRESS_THROTTLE = 1
test: export MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT = 200
test: export OPENBLAS_NUM_THREADS = 1
test: $(VENV)/.dev
	$(BIN)/python -m compileall -q lammps_ext
	$(BIN)/pytest -q -n 2 --dist worksteal

sweep: $(VENV)/.dev
	$(BIN)/pytest -q -m sweep --timeout 3600

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY=engine` runs benchmarks/engine.py alone.
bench: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[bench]"
	$(BIN)/python -m compileall -q lammps_ext
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/.dev: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@ $(VENV)/.installed

clean:
	rm -rf $(VENV) output build *.egg-info
