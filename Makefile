PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)

# Without bytecode, each process that a test starts would compile SciPy again.
unexport PYTHONDONTWRITEBYTECODE
# The build tools stay in the environment, so that an import can compile what has changed.
INSTALL := -m pip install --quiet --no-build-isolation
BUILD_REQUIRES := import tomllib; \
	print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"], sep="\n")
HAS_COMPILER := $(shell for name in $(firstword $(CC)) gcc clang; do command -v $$name; done; true)
BUILD_FILES := pyproject.toml $(wildcard backend/*.py)

.PHONY: bench test lint sanitize oldest docs baselines

bench: $(VENV)/.installed
	$(BIN)/pfmtrlp bench --noise 1e-5

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $$(find pfmtrlp_cli tests -name '*.pyx' -o -name '*.pxd')
	$(BIN)/mypy

# A second build, with bounds checks and AddressSanitizer, in an environment that borrows the
# packages of the first. It needs Linux and GCC. Python itself is not instrumented, so the
# sanitizer is preloaded, and with it the C++ library whose exceptions it must see.
SANITIZED := build/sanitized
SANITIZED_TESTS ?= tests/core tests/verify tests/formats/test_compiled.py \
	tests/solvers/test_paper_iterates.py tests/solvers/test_every_solver.py
SITE_PACKAGES := -c 'import sysconfig; print(sysconfig.get_path("purelib"))'

sanitize: $(VENV)/.installed-dev
	$(BIN)/python -m venv --without-pip $(SANITIZED)/venv
	$(BIN)/python $(SITE_PACKAGES) > "$$($(SANITIZED)/venv/bin/python $(SITE_PACKAGES))/shared.pth"
	$(SANITIZED)/venv/bin/python $(INSTALL) --no-deps --ignore-installed --editable . \
		-Cbuild-dir=$(SANITIZED)/objects -Csetup-args=-Dchecks=true \
		-Csetup-args=-Db_sanitize=address -Csetup-args=-Db_lundef=false \
		-Csetup-args=-Dbuildtype=plain -Csetup-args=-Dc_args='-O1 -g1'
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc \
		PFMTRLP_TEST_SANITIZER=1 $(SANITIZED)/venv/bin/python -m pytest --capture=sys $(SANITIZED_TESTS)

OLDEST := $(BIN)/uv pip install --quiet --python build/oldest/venv --resolution lowest-direct
OLDEST_TESTS ?= -n auto --maxprocesses 4

oldest: $(VENV)/.build-tools
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest/venv
	$(OLDEST) --requirement $(VENV)/.build-tools
	$(OLDEST) --requirement $(VENV)/.build-tools --upgrade --no-build-isolation \
		-Cbuild-dir=build/oldest/objects --editable ".[dev]"
	build/oldest/venv/bin/pytest $(OLDEST_TESTS)

docs: $(VENV)/.installed-dev
	$(BIN)/python scripts/update_docs.py

baselines: $(VENV)/.installed
	$(BIN)/pfmtrlp bench --solver pfmtrlp-plus --output data/baselines/paper.json
	$(BIN)/pfmtrlp bench --solver pfmtrlp-plus --noise 1e-5 --output data/baselines/paper-noisy.json

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.build-tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -c '$(BUILD_REQUIRES)' > $@.txt
	$(if $(HAS_COMPILER),,echo ziglang >> $@.txt)
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	mv $@.txt $@

$(VENV)/.installed: $(BUILD_FILES) $(VENV)/.build-tools
	@echo "Compiling pfmtrlp. The first time, this takes a few minutes."
	$(BIN)/python $(INSTALL) --editable .
	touch $@

$(VENV)/.installed-dev: $(BUILD_FILES) $(VENV)/.build-tools
	@echo "Compiling pfmtrlp. The first time, this takes a few minutes."
	$(BIN)/python $(INSTALL) --editable ".[$(EXTRAS)]"
	touch $@ $(VENV)/.installed
