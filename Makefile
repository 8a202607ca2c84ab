BIN := $(CURDIR)/.venv/bin
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
TWO_WORKERS := -n 2 --dist loadfile --no-loadscope-reorder
export QT_QPA_PLATFORM := offscreen

.PHONY: setup demo test test-all fuzz sweep test-other test-newest lint zip bench bench-growth stability docs images

setup:
	@sh tools/setup.sh

demo: setup
	$(BIN)/python tools/demo.py build/demo

test: setup
	$(ONE_THREAD) $(BIN)/pytest $(TWO_WORKERS) -m "not slow"

# With the slowest too, such as the long walks through the desktop program. Run it after any change to the dock or the dialogs.
test-all: setup
	$(ONE_THREAD) $(BIN)/pytest $(TWO_WORKERS)

# Damaged inputs for every parser. Another FUZZ_SEED gives other inputs.
FUZZ_CASES ?= 3000
FUZZ_SEED ?= 1
fuzz: setup
	$(ONE_THREAD) FUZZ_CASES=$(FUZZ_CASES) FUZZ_SEED=$(FUZZ_SEED) $(BIN)/pytest tests/test_fuzz.py

# Random walls: every planted mechanism must fail, and no sound wall may.
sweep: setup
	status=0; for family in planted sound mapped; do \
		$(ONE_THREAD) $(BIN)/python tools/sweep_walls.py $$family || status=1; \
	done; exit $$status

# On the other Debian release, and so the other QGIS.
test-other:
	sh tools/other_debian.sh test

# On conda-forge's newest QGIS.
test-newest: setup
	$(ONE_THREAD) sh tools/newest_qgis.sh $(TWO_WORKERS)

# mypy needs the package under its own name, whatever the checkout is called.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/flake8 __init__.py plugin processing
	$(BIN)/bandit -q -r __init__.py engine plugin processing
	links=$$(mktemp -d) && ln -s "$(CURDIR)" $$links/highwall && cd $$links && \
	$(BIN)/mypy --config-file highwall/pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache" highwall; \
	status=$$?; rm -r $$links; exit $$status

zip:
	/usr/bin/env python3 tools/build_zip.py dist/highwall.zip

bench: setup
	sh tools/bench.sh

bench-growth: setup
	$(ONE_THREAD) $(BIN)/python tools/bench_growth.py

stability: setup
	$(ONE_THREAD) $(BIN)/python tools/stability.py

docs: setup
	$(BIN)/python tools/write_verification.py
	$(BIN)/python tools/write_reference.py
	$(BIN)/python tools/write_bibliography.py

images: demo
	$(BIN)/python tools/write_images.py
