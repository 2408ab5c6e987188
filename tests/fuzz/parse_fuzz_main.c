/* libFuzzer's entry point. Beyond not crashing, the parser must keep the promises of program.h, and
 * must read back what the printer makes of anything that it accepts. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/lang/parse.h"
#include "model/lang/print.h"
#include "model/lang/step.h"
#include "model/support/alloc.h"
#include "model/support/hash.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

/* Whatever the reads return, an access that is reached stays inside its variable. */
static void check_addresses(const Program *program, const Thread *thread, Random *random) {
    Value registers[MAX_REGISTERS] = {0};
    for (uint32_t pc = 0;;) {
        const Action action = step_to_action(thread, &pc, registers);
        if (!action.stmt || action.stmt->kind == STMT_UNDEF || action.stmt->kind == STMT_BOUND)
            return;
        if (stmt_accesses_memory(action.stmt)) {
            const Address *address = &action.stmt->address;
            const Variable *variable = address_variable(program, address);
            REQUIRE(action.location - variable->first_location < variable->cells);
            REQUIRE(address->offset + type_size(address->type) <= type_size(variable->type));
        }
        const Value read = (Value)random_next(random) >> random_below(random, 2) * 61;
        step_past_action(thread, &pc, registers, read, random_below(random, 2));
    }
}

/* Printing adds parentheses and guards, so a program near a limit may come back past it. */
static void check_round_trip(const Program *program) {
    Text printed = {0};
    print_program(&printed, program);
    Error error;
    Program *again = parse_litmus("printed", printed.bytes, printed.length, 1, &error);
    if (!again && !strstr(error.message, "limit")) {
        fprintf(stderr, "%s\n%s\n", printed.bytes, error.message);
        abort();
    }
    REQUIRE(!again || (again->outcome_width == program->outcome_width &&
                       again->location_count == program->location_count));
    program_free(again);
    text_free(&printed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    Error error;
    Program *program = parse_litmus("fuzz", bytes, length, DEFAULT_UNROLL, &error);
    if (!program) {
        REQUIRE(strncmp(error.message, "fuzz:", 5) == 0);
        return 0;
    }
    Random random = {length};
    for (uint32_t t = 0; t < program->thread_count; t++)
        check_addresses(program, &program->threads[t], &random);
    check_round_trip(program);
    program_free(program);
    return 0;
}
