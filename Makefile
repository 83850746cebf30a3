BIN := .venv/bin

.PHONY: demo test test-apple lint setup-demo setup-test

demo: setup-demo
	@$(BIN)/inkproof demo

test: setup-test
	$(BIN)/pytest -n auto

test-apple: setup-test
	INKPROOF_APPLE="$(APPLE)" $(BIN)/pytest -v tests/apple

lint: setup-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	tools/typecheck

setup-demo setup-test:
	@tools/setup $(@:setup-%=%)
