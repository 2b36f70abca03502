PYTHON ?= python3
SOLUTIONS ?= yes
BENCH ?=

READY := .venv/ready
export PATH := $(CURDIR)/.venv/bin:$(PATH)
RUN := .venv/bin/python -m

ifeq ($(filter yes no,$(SOLUTIONS)),)
$(error SOLUTIONS must be yes or no)
endif

.PHONY: book test lab bench

book: $(READY)
	$(RUN) labsupport book . $(if $(filter no,$(SOLUTIONS)),--no-solutions)

test: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(RUN) pytest --nbval-lax \
		--numprocesses auto --maxprocesses 4 --dist loadscope -m "not browser" tests labsupport book
	$(RUN) pytest tests/browser

lab: $(READY)
	$(RUN) jupyterlab book

bench: $(READY)
	$(RUN) benchmarks $(BENCH)

$(READY): pyproject.toml constraints.txt
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
