.PHONY: test-reference

test-reference: ## compare bubbly with the reference explorer (COUNT=20000 SEED=1, or FILE=a.litmus)
	@$(NEED) build test
	@$(AGAIN) $(BUILD)/tests/reference/differential_main
	@$(BUILD)/tests/reference/differential_main \
	    $(or $(FILE),$(or $(COUNT),20000) $(or $(SEED),1) $(or $(STATES),100000))
