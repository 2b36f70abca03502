PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
SOLUTIONS ?= yes

.PHONY: book test lab bench

book: $(READY)
	$(BIN)/jupyter-book build . --warningiserror --keep-going

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
