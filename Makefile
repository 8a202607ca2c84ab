BIN := $(CURDIR)/.venv/bin
export QT_QPA_PLATFORM := offscreen

.PHONY: setup demo test test-other lint zip bench bench-growth docs images

setup:
	@sh tools/setup.sh

demo: setup
	$(BIN)/python tools/demo.py build/demo

test: setup
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

# On the other Debian release, and so the other QGIS.
test-other:
	sh tools/other_debian.sh test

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
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python tools/bench_growth.py

docs: setup
	$(BIN)/python tools/write_verification.py
	$(BIN)/python tools/write_reference.py
	$(BIN)/python tools/write_bibliography.py

images: demo
	$(BIN)/python tools/write_images.py
