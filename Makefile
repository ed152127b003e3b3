PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
MAPS := docs/examples
ROBOTS := --speed 0.5m/s --sight-range 8m --body-radius 0.2m --evader-radius 0.2m
comma := ,

.PHONY: demo test quick lint install

install: .venv/.installed

.venv/.installed: pyproject.toml
	@echo Installing Outrook in .venv
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(PIP) --editable .
	@touch $@

.venv/.installed-test: .venv/.installed
	$(PIP) --editable '.[test]'
	@touch $@

# Shows a command, runs it, and stops unless it ends with the given status.
show = @printf '\n$$ outrook %s\n' '$(2)'; $(BIN)/outrook --quiet $(2); test $$? -eq $(1)

demo: install
	@echo Four commands follow. The first time, each compiles before it prints: under two minutes in all.
	$(call show,0,verify demo$(if $(WORKERS), --workers $(WORKERS)))
	$(call show,1,search $(MAPS)/hall.wkt --pursuer $(MAPS)/patrol.py:Patrol --evader stealth)
	$(call show,0,plan $(MAPS)/offices.wkt $(ROBOTS) --start 1$(comma)7 --effort low)
	$(call show,0,decide $(MAPS)/hook.wkt --effort low)

lint: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

quick: lint
	$(BIN)/pytest -q -n 2 -m 'not slow'

test: lint
	$(BIN)/pytest -q -n 2
