# Each target sets up what it needs. Python 3.11 or later must be there, and npm for `lint`.
PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers/bin
TORCH := $(shell grep '^torch==' launcher/pins.txt)
PINNED := .venv-pinned
PINNED_PYTHON := $(shell sed -n 's/.*python=cpython-\(.*\)-linux.*/\1/p' launcher/start.sh)
# Folders that train many models, and files that import torch. Any other test that needs it is marked `torch`.
NEED_TORCH := tests/gestures tests/activities/teach tests/activities/day tests/console tests/releases \
	tests/motion/test_one_answer.py tests/room/test_server.py tests/room/test_strain.py tests/test_launchers.py

# On Linux, torch's usual build brings 3 GB of CUDA. pip may have been told where the CPU build is,
# and otherwise uv knows. If neither gets it, the usual one is installed with the rest.
ifeq ($(shell uname -s),Linux)
cpu_torch = $(1)/pip install --quiet --no-deps '$(TORCH)+cpu' 2>/dev/null \
	|| { $(1)/pip install --quiet uv \
	&& $(1)/uv pip install --python $(1)/python --no-deps --torch-backend cpu '$(TORCH)'; } \
	|| echo "torch's CPU build is out of reach, so its far larger CUDA build is used."
endif

.PHONY: demo test test-slow test-pinned lint pins pictures starter activities bench

demo: .venv/ready
	$(BIN)/ensemble demo $(ARGS)

test: .venv/ready tests/node_modules/ready
	$(BIN)/pytest -n 3 --dist worksteal -m 'not slow and not alone' $(ARGS)

test-slow: .venv/ready tests/node_modules/ready
	$(BIN)/pytest -n 3 --dist worksteal -m slow $(ARGS)
	$(BIN)/pytest -m alone $(ARGS)

# The tests that need no torch, on the Python and the versions that the launchers install.
test-pinned: $(PINNED)/ready tests/node_modules/ready
	$(PINNED)/bin/pytest -n 3 --dist worksteal -m 'not slow and not alone and not torch' \
		$(addprefix --ignore ,$(NEED_TORCH)) $(ARGS)

lint: .venv/ready node_modules/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	node_modules/.bin/eslint .

# The versions that the launchers install. ARGS=--upgrade takes the newest that fit.
pins: .venv/ready
	$(BIN)/python -m launcher.pin $(ARGS)

# The manual's pictures and the README's moving one, in docs/images/. It needs Chromium.
pictures: .venv/ready
	$(BIN)/python -m docs.pictures

# The simulated starter set in training_data/, and the starter model in models/.
starter: .venv/ready
	$(BIN)/python -m ensemble.gestures.starter

# The activity model in models/, which needs the motionsense and oxford recordings.
activities: .venv/ready
	$(BIN)/ensemble day train ../shared/data/activity/motionsense/s0*.gz \
		../shared/data/activity/motionsense/s1[01]*.gz \
		../shared/data/steps/oxford_tuning/p[12]_*pocket*.gz --activity walk \
		--out models/activities.safetensors

# From a movement to its sound, then speed, recovery, memory and starting. `make bench-NAME` runs benchmarks/NAME.py alone.
bench: bench-answer bench-speed bench-laptop bench-recovery bench-stalls bench-starting

bench-%: .venv-peers/ready
	OMP_NUM_THREADS=1 NUMBA_NUM_THREADS=1 $(PEERS)/python -m benchmarks.$* $(ARGS)

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(call cpu_torch,$(BIN))
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/ensemble prepare
	touch $@

# The peers hold numba and numpy back, so they get an environment of their own.
.venv-peers/ready: pyproject.toml
	$(PYTHON) -m venv .venv-peers
	$(call cpu_torch,$(PEERS))
	$(PEERS)/pip install --quiet --editable '.[dev,peers]'
	$(PEERS)/ensemble prepare
	touch $@

# Python comes from conda-forge where there is micromamba. Otherwise uv finds or fetches it.
$(PINNED)/ready: pyproject.toml launcher/pins.txt launcher/start.sh | .venv/ready
	rm -rf $(PINNED)
	if command -v micromamba >/dev/null; \
	then micromamba create --quiet --yes --prefix "$(CURDIR)/$(PINNED)" -c conda-forge python=$(PINNED_PYTHON); \
	else $(BIN)/uv venv --quiet --python $(PINNED_PYTHON) $(PINNED); fi
	echo torch > $(PINNED)/left-out.txt
	$(BIN)/uv pip install --quiet --python $(PINNED)/bin/python --excludes $(PINNED)/left-out.txt \
		--requirements launcher/pins.txt --editable '.[dev]'
	touch $@

# axe-core for the accessibility test, and MicroPython for the watch's. They skip without them.
tests/node_modules/ready: tests/package.json
	-cd tests && npm install --silent --no-package-lock && touch node_modules/ready

# ESLint. Its folder is not the tests', so the two can be installed at the same time.
node_modules/ready: package.json
	npm install --loglevel=error --no-audit --no-fund --no-package-lock
	touch $@
