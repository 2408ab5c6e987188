# fenceline carries the runtime: as sources, for other targets and for reproducers, and built for
# its own machine. CFLAGS is left out, since a test binary is linked with no sanitizer.

RUNTIME_SOURCES := $(sort $(wildcard backends/runtime/*.[ch]))
RUNTIME_FLAGS := -std=gnu11 -O2 -D_GNU_SOURCE -pthread -fPIE

# For each file: its name, a NUL, its text, a NUL.
$(BUILD)/runtime/sources: $(RUNTIME_SOURCES) backends/runtime
	@mkdir -p $(@D)
	@for f in $(RUNTIME_SOURCES); do printf '%s\0' "$${f##*/}"; cat $$f; printf '\0'; done >$@

$(BUILD)/runtime/native.o: $(BUILD)/runtime/sources
	@echo "  compile backends/runtime"
	@printf '#include "%s"\n' $(filter %.c,$(RUNTIME_SOURCES)) | \
		$(CC) $(RUNTIME_FLAGS) $(WARNINGS) -I. -x c -c -o $@ -

$(BUILD)/obj/backends/toolchain/runtime.o: $(BUILD)/runtime/sources $(BUILD)/runtime/native.o
$(BUILD)/obj/backends/cc/c_source.o: backends/runtime/abi.h backends/cc/prelude.inc

# Only code is checked, so the host's library headers will do, after the target's own.
CROSS_CHECKS := $(foreach triplet,powerpc64le-linux-gnu aarch64-linux-gnu,\
	$(patsubst %,$(BUILD)/cross/$(triplet)/%.ok,$(SOURCES) $(filter %.c,$(RUNTIME_SOURCES))))
HOST_HEADERS = -idirafter /usr/include -idirafter /usr/include/$(shell $(CC) -print-multiarch)

.PHONY: check-cross cross-stamps

check-cross: ## compile every source file for ppc64le and arm64, with warnings as errors
	@$(NEED) build test
	@$(AGAIN) -k cross-stamps

cross-stamps: $(CROSS_CHECKS)

define cross_check
$(BUILD)/cross/$(1)/%.ok: % $(shell find model backends harness -name '*.h')
	@mkdir -p $$(@D)
	@$(1)-gcc $$(LANGUAGE) $$(filter-out -I/usr/include/%-linux-gnu,$$(INCLUDES)) $$(HOST_HEADERS) \
		$$(WARNINGS) $$(STRICT) -Werror -O2 -S -o /dev/null $$<
	@touch $$@
endef
$(eval $(call cross_check,powerpc64le-linux-gnu))
$(eval $(call cross_check,aarch64-linux-gnu))
