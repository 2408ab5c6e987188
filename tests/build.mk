# Each tests/**/NAME_test.c is a cmocka program. Every other C file under tests/ is shared by
# them, except NAME_main.c, which is a program that a long-running make target builds.

TEST_FILES := $(sort $(shell find tests -name '*.c' ! -path 'tests/fixtures/*'))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(filter %_test.c,$(TEST_FILES)))
TEST_SHARED := $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out %_test.c %_main.c,$(TEST_FILES)))
TEST_ARCHIVE := $(BUILD)/libtests.a
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

# FILES="a.c b.h" narrows the three checks below.
FILES ?= $(sort $(shell find model backends harness tests -name '*.[ch]' ! -path 'tests/fixtures/*'))
TIDY_STAMPS = $(patsubst %,$(BUILD)/tidy/%.ok,$(filter %.c,$(FILES)))
TYPE_STAMPS = $(patsubst %,$(BUILD)/typecheck/%.ok,$(filter-out tests/%,$(filter %.c,$(FILES))))
HEADERS := $(shell find model backends harness tests -name '*.h')

.PHONY: test test-sanitize test-programs format lint typecheck tidy-stamps type-stamps bench

test: ## run the unit and command-line tests (ONLY=word picks some)
	@$(NEED) build test
	@$(AGAIN) test-programs
	@$(PYTHON) tests/run_tests.py --build $(BUILD) --only '$(ONLY)' $(UNIT_TESTS)

test-sanitize: ## run them under ASan and UBSan
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE)'

test-programs: $(BUILD)/fenceline $(UNIT_TESTS)

bench: all ## measure speed and memory, beside herd7 and litmus7 (ONLY=word picks some)
	@$(NEED) test
	@$(PYTHON) tests/bench/run_benchmarks.py --build $(BUILD) --only '$(ONLY)'

format: ## reformat the C sources
	@clang-format -i $(FILES)

lint: ## run clang-format, clang-tidy and flake8
	@$(NEED) build test lint
	@clang-format --dry-run --Werror $(FILES)
	@flake8 tests
	@$(AGAIN) -k tidy-stamps

typecheck: ## compile the source with strict warnings as errors
	@$(NEED) build
	@$(AGAIN) -k type-stamps

tidy-stamps: $(TIDY_STAMPS)
type-stamps: $(TYPE_STAMPS)

$(BUILD)/tidy/%.ok: % .clang-tidy $(HEADERS)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) $(INCLUDES) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

$(BUILD)/typecheck/%.ok: % $(HEADERS)
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(INCLUDES) $(WARNINGS) $(STRICT) -Werror -O2 -S -o /dev/null $<
	@touch $@

$(TEST_ARCHIVE): $(TEST_SHARED)
	@rm -f $@
	@$(AR) qcsT $@ $^

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(TEST_ARCHIVE) $(ARCHIVE)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka $(LIBS) $(LDLIBS)
