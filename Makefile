BIN := .venv/bin

.PHONY: demo test lint setup-demo setup-test

demo: setup-demo
	@$(BIN)/inkproof demo

test: setup-test
	$(BIN)/pytest -n auto

lint: setup-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	tools/typecheck

setup-demo setup-test:
	@tools/setup $(@:setup-%=%)
