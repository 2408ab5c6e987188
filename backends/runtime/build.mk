# The runtime's unit tests link its own objects, which are no part of the library.

RUNTIME_UNDER_TEST := $(patsubst %,$(BUILD)/obj/backends/runtime/%.o,base layout setting table tally tuner)

$(BUILD)/tests/backends/runtime_test: $(BUILD)/obj/tests/backends/runtime_test.o $(RUNTIME_UNDER_TEST)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka -pthread $(LDLIBS)
