# The corpus grows in $(BUILD)/fuzz/corpus, and an input that fails is saved in $(BUILD)/fuzz.

FUZZ_SECONDS ?= 600
FUZZ_CC ?= clang
FUZZ_SOURCES := tests/fuzz/parse_fuzz_main.c $(filter model/lang/% model/support/%,$(SOURCES))

.PHONY: fuzz

fuzz: ## fuzz the parser under ASan and UBSan (FUZZ_SECONDS=600)
	@$(NEED) build fuzz
	@$(AGAIN) $(BUILD)/fuzz/parse
	@mkdir -p $(BUILD)/fuzz/corpus
	@$(BUILD)/fuzz/parse -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=20 \
	    -dict=tests/fuzz/litmus.dict -artifact_prefix=$(BUILD)/fuzz/ -verbosity=0 -print_final_stats=1 \
	    $(BUILD)/fuzz/corpus tests/fuzz/seeds litmus

$(BUILD)/fuzz/parse: $(FUZZ_SOURCES) $(shell find model/lang model/support -name '*.h')
	@mkdir -p $(@D)
	@echo "  link    $@"
	@$(FUZZ_CC) $(LANGUAGE) $(WARNINGS) -O1 -g -fsanitize=fuzzer,address,undefined \
	    -fno-sanitize-recover=all -o $@ $(FUZZ_SOURCES)
