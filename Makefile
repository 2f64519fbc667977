# Every target sets up what it needs: gfortran, and an environment of its own in .venv.

PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := PATH="$(BIN):$$PATH" "$(BIN)/python" -m pip install --quiet
PYTEST := "$(BIN)/python" -m pytest --quiet --numprocesses=2
INSTALLED := build/installed

.PHONY: demo test test-fast test-checked lint install gfortran clean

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
