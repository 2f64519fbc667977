# Every target sets up what it needs: gfortran, and an environment of its own in .venv.

PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := PATH="$(BIN):$$PATH" "$(BIN)/python" -m pip install --quiet
PYTEST := "$(BIN)/python" -m pytest --quiet --numprocesses=2
INSTALLED := build/installed
ENGINE := build/openquake
ENGINE_PIP := PATH="$(CURDIR)/$(ENGINE)/bin:$$PATH" $(ENGINE)/bin/python -m pip install --quiet --no-compile

.PHONY: demo test test-fast test-checked test-openquake engine-tests lint install gfortran clean

demo: install
	"$(BIN)/rupdir" map --out directivity_example.png

test: test-fast test-checked

test-fast: install
	$(PYTEST)

# The same tests on kernels that check array bounds, with invalid floating-point operations trapped.
test-checked: install
	rm -rf build/checked-site
	$(PIP) --no-build-isolation --no-deps --target build/checked-site -Cbuild-dir=build/checked -Csetup-args=-Dchecked=true .
	MESONPY_EDITABLE_SKIP="$(CURDIR)/build/editable" PYTHONPATH="$(CURDIR)/build/checked-site" $(PYTEST) --trap-invalid

# The real OpenQuake engine, in an environment of its own and a network namespace that has only loopback.
test-openquake:
	@if sh tools/with_engine.sh --check; then $(MAKE) --no-print-directory engine-tests; \
	else echo "Skipped the engine's tests: no network namespace can be made here, and the engine listens on every interface"; fi

engine-tests: $(ENGINE)/installed
	sh tools/with_engine.sh oq engine --upgrade-db --yes >$(ENGINE)/upgrade.log 2>&1 || { cat $(ENGINE)/upgrade.log; false; }
	rm -f $(ENGINE)/oqdata/calc_*
	sh tools/with_engine.sh python -m pytest --quiet tests/openquake

# Without its own list of requirements, which has GDAL; only the secondary perils need that.
$(ENGINE)/installed: pyproject.toml tools/openquake-requirements.txt | gfortran
	@sh tools/require.sh python "$(PYTHON)"
	"$(PYTHON)" -m venv $(ENGINE)
	$(ENGINE_PIP) "pip>=25.1"
	$(ENGINE_PIP) --group build --requirement tools/openquake-requirements.txt --no-warn-conflicts pytest hypothesis
	$(ENGINE_PIP) --no-build-isolation -Cbuild-dir=$(ENGINE)/kernels -Csetup-args=-Dinstruction_sets=generic \
		--no-warn-conflicts --editable .
	$(ENGINE_PIP) --no-deps openquake.engine==3.26.2
	touch $@

lint: install
	$(PIP) --group lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/fortitude" check fortran benchmarks tests

install: $(INSTALLED)

$(INSTALLED): pyproject.toml .venv/bin/pip | gfortran
	$(PIP) "pip>=25.1"
	$(PIP) --group build --group test
	$(PIP) --no-build-isolation -Cbuild-dir=build/editable --editable ".[forecast]"
	touch $@

.venv/bin/pip:
	@sh tools/require.sh python "$(PYTHON)"
	"$(PYTHON)" -m venv .venv

gfortran:
	@sh tools/require.sh gfortran

clean:
	rm -rf .venv build dist
