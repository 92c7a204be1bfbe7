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

# Tests see no program but the environment's own and these, so they cannot lean on another install.
BASICS := as awk basename bash c++ cat cc chmod cp cut date dirname env expr false find g++ gcc \
    grep head id kill ld ln ls mkdir mktemp mv ps readlink rm sed sh sleep sort tail touch tr true \
    uname wc which
BARE := env -u PYTHONPATH PATH="$(BIN):$(CURDIR)/$(VENV)/basics"
SANITIZE := -O1 -g1 -fno-wrapv -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
SANITIZED_TESTS := word_sizes unweighted powers ideals

.PHONY: demo test lint doctest doc test-slow test-sanitized test-install bench clean
.NOTPARALLEL:

# The quasipolynomials would fill many screens, so they are left out.
demo: $(VENV)/for-demo
	@for name in $(DEMO); do \
	    printf '\n$$ gehrhart examples/%s.in\n\n' $$name; \
	    result=$$("$(BIN)/gehrhart" examples/$$name.in) || exit; \
	    printf '%s\n' "$$result" | sed '/quasipolynomial/,/^$$/d'; \
	done

test: lint doctest doc
	$(BARE) pytest --numprocesses 2 --dist worksteal

lint: $(VENV)/for-test
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"

doctest: $(VENV)/for-test $(VENV)/basics
	$(BARE) PYTHONPATH="$(CURDIR)/tests" sage -t --environment sage_session --nthreads 2 \
	    sage_gehrhart README.rst doc/*.rst

doc: $(VENV)/for-test $(VENV)/basics
	$(BARE) sphinx-build -q -E -W --keep-going -b html doc doc/_build/html

test-slow: $(VENV)/for-test $(VENV)/basics
	$(BARE) pytest -m slow

# Building a copy leaves its kernel beside its sources, where `python -m` finds it. Python is not
# linked with the sanitizer, nor with the C++ library whose exceptions that must intercept.
test-sanitized: $(VENV)/for-test
	rm -rf build/sanitized && mkdir -p build/sanitized
	cp -R README.rst pyproject.toml setup.py sage_gehrhart tests build/sanitized
	cd build/sanitized && CFLAGS="$(SANITIZE)" CXXFLAGS="$(SANITIZE)" LDFLAGS="$(SANITIZE)" \
	    "$(BIN)/python" -m pip wheel --quiet --disable-pip-version-check --no-deps .
	cd build/sanitized && ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	    LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	    "$(BIN)/python" -m pytest --capture=sys -m '' $(SANITIZED_TESTS:%=tests/engines/test_%.py)

test-install: $(VENV)/for-test
	"$(BIN)/pytest" -m install -v -rs tests/project/test_install.py

bench: $(VENV)/for-bench
	"$(BIN)/python" tests/benchmarks/run.py $(BENCH)

clean:
	rm -rf $(VENV) build dist doc/_build *.egg-info sage_gehrhart/_kernels/*.so

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/basics: Makefile $(VENV)/pyvenv.cfg
	@rm -rf $@ && mkdir $@
	@for name in $(BASICS); do \
	    found=$$(IFS=:; for folder in $$PATH; do [ -x "$$folder/$$name" ] && echo "$$folder" && break; done); \
	    [ -z "$$found" ] || ln -s "$$found/$$name" $@; \
	done

# build/ spares a second compilation, but would also keep modules that have been deleted.
$(VENV)/for-%: $(SOURCES) $(VENV)/pyvenv.cfg
	@if [ -d build ]; then find build -name '*.py' -delete; fi
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check ".[$(EXTRAS_$*)]"
	@touch $@
