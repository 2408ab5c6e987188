.PHONY: test-optimisations

test-optimisations: ## check Theorems 3 to 8 on random programs (COUNT=5000 SEED=1)
	@$(NEED) build test
	@$(AGAIN) $(BUILD)/tests/theorems/soundness_main
	@$(BUILD)/tests/theorems/soundness_main $(or $(COUNT),5000) $(or $(SEED),1)
