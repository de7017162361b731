PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
LOWEST := .venv-lowest
TESTS ?= -n auto --maxprocesses 4 --dist loadfile

.PHONY: run test lowest lint docs schemas lock slurm

run: $(READY)
	$(BIN)/snakemake --cores all --keep-going --rerun-incomplete --quiet rules host reason
	@cat results/verified.txt

test: $(READY)
	$(BIN)/pytest -q $(TESTS)

lowest: $(LOWEST)/.ready
	$(LOWEST)/bin/pytest -q $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/mkdocs build
	@echo "The manual is in site/index.html"

schemas: $(READY)
	$(BIN)/python -m dnacodec.experiments.schemas workflow/schemas

slurm: $(READY)
	benchmarks/slurm/prove.sh

lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install -q -e '.[dev]' hatchling editables
	{ head -n 1 requirements.lock; $(BIN)/pip freeze --exclude-editable \
	  | sed -E 's/^(backports.zstd==.*)/\1; python_version < "3.14"/'; } > requirements.new
	mv requirements.new requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dnacodec needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --disable-pip-version-check -r requirements.lock
	$(BIN)/pip install -q --disable-pip-version-check --no-deps --no-build-isolation -e .
	$(BIN)/python -m compileall -q dnacodec
	touch $@

# Each dependency at the lowest version that pyproject.toml allows.
$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/^ *"\([^>]*\)>=\(.*\)",.*/\1==\2/p' pyproject.toml > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install -q --disable-pip-version-check --no-compile -r $(LOWEST)/pins.txt -e . \
	  dnaio primer3-py pysam pytest pytest-xdist
	touch $@
