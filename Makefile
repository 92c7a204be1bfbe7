# Each target makes the environment that it needs. Only python3, make and a C++ compiler are assumed.
PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
# The `sage` script and Sage's Jupyter kernel look for their Python on the PATH.
export PATH := $(BIN):$(PATH)

SOURCES := pyproject.toml setup.py $(shell find sage_gehrhart -name '*.py' -o -name '*.[ch]pp' -o -name '*.inc')
EXTRAS_demo := passagemath
EXTRAS_test := passagemath,plot,dask,test
EXTRAS_bench := passagemath,bench
DEMO := condorcet plurality-vs-cutoff condorcet-efficiency

.PHONY: demo test lint doctest doc test-slow test-install bench clean
.NOTPARALLEL:

# The quasipolynomials would fill many screens, so they are left out.
demo: $(VENV)/for-demo
	@for name in $(DEMO); do \
	    printf '\n$$ gehrhart examples/%s.in\n\n' $$name; \
	    result=$$("$(BIN)/gehrhart" examples/$$name.in) || exit; \
	    printf '%s\n' "$$result" | sed '/quasipolynomial/,/^$$/d'; \
	done

test: lint doctest doc
	"$(BIN)/pytest"

lint: $(VENV)/for-test
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"

doctest: $(VENV)/for-test
	PYTHONPATH="$(CURDIR)/tests" "$(BIN)/sage" -t --environment sage_session --nthreads 2 \
	    sage_gehrhart README.rst doc/*.rst

doc: $(VENV)/for-test
	"$(BIN)/sphinx-build" -q -E -W --keep-going -b html doc doc/_build/html

test-slow: $(VENV)/for-test
	"$(BIN)/pytest" -m slow

test-install: $(VENV)/for-test
	"$(BIN)/pytest" -m install -v -rs tests/project/test_install.py

bench: $(VENV)/for-bench
	"$(BIN)/python" tests/benchmarks/run.py $(BENCH)

clean:
	rm -rf $(VENV) build dist doc/_build *.egg-info sage_gehrhart/_kernels/*.so

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

# build/ spares a second compilation, but would also keep modules that have been deleted.
$(VENV)/for-%: $(SOURCES) $(VENV)/pyvenv.cfg
	@if [ -d build ]; then find build -name '*.py' -delete; fi
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check ".[$(EXTRAS_$*)]"
	@touch $@
