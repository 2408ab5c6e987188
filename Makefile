# make          build build/fenceline
# make run      check the shipped suite on this machine (ARGS="..." adds flags)
# make test     unit and command-line tests
# make help     the other targets
#
# A folder's build.mk adds the rules that only it needs.

VERSION := 0.1.0
BUILD ?= build
CFLAGS ?= -O2 -g
JOBS ?= $(shell nproc)
PKG_CONFIG ?= pkg-config
PYTHON ?= python3

LIBRARIES := hwloc yaml-0.1 jansson libcurl
WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wundef -Wvla
STRICT := -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wcast-qual
LANGUAGE := -std=c11 -D_GNU_SOURCE -DFENCELINE_VERSION='"$(VERSION)"' -DBUILD_DIR='"$(BUILD)"' -I.
INCLUDES := $(shell $(PKG_CONFIG) --cflags $(LIBRARIES) 2>/dev/null)
LIBS := $(shell $(PKG_CONFIG) --libs $(LIBRARIES) 2>/dev/null) -pthread -lm
COMPILE = $(CC) $(LANGUAGE) $(INCLUDES) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -pthread -MMD -MP

# backends/runtime goes into test binaries, not into fenceline.
SOURCES := $(sort $(shell find model backends harness -name '*.c' ! -path 'backends/runtime/*'))
OBJECTS := $(SOURCES:%.c=$(BUILD)/obj/%.o)
MAIN := $(BUILD)/obj/harness/main.o
ARCHIVE := $(BUILD)/libfenceline.a

# Installing packages changes what pkg-config says, so the work happens in a second make.
AGAIN = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
NEED := packaging/install-packages

.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all run clean help

all: ## build build/fenceline
	@$(NEED) build
	@$(AGAIN) $(BUILD)/fenceline

run: all ## run the shipped suite on this machine and write the report
	@$(BUILD)/fenceline run --report $(ARGS)

clean: ## remove everything that was built
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(MAKEFILE_LIST) | sort | awk -F'|' '{printf "  %-18s %s\n", $$1, $$2}'

$(BUILD)/fenceline: $(MAIN) $(ARCHIVE)
	@echo "  link    $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS) $(LDLIBS)

$(ARCHIVE): $(filter-out $(MAIN),$(OBJECTS))
	@rm -f $@
	@$(AR) qcsT $@ $^

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  compile $<"
	@$(COMPILE) $(if $(filter tests/%,$<),,$(STRICT)) -c -o $@ $<

include $(sort $(shell find model backends harness tests packaging -name build.mk))
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
