/* differential_main COUNT SEED STATES     compares the engine and the reference on random programs
 * differential_main FILE.litmus           prints the reference's answer, and how the engine differs
 */
#include <stdlib.h>

#include "tests/reference/differential.h"
#include "tests/support/check.h"

enum {
    MAX_STATES_FOR_A_FILE = 20000000
};

static int compare_file(const char *path) {
    Program *program = must_parse_file(path);
    ReferenceAnswer answer =
        reference_explore(program, (ReferenceOptions){.max_states = MAX_STATES_FOR_A_FILE});
    char *rows = rows_text(program, &answer.permitted);
    printf("%s, %u states\n%s", program->name, answer.states,
           !answer.finished               ? "unfinished\n"
           : reference_undefined(&answer) ? "undefined\n"
                                          : rows);
    const bool agrees = answer.finished && engine_agrees(program, &answer, stdout);
    free(rows);
    outcome_set_free(&answer.permitted);
    program_free(program);
    return agrees ? 0 : 1;
}

int main(int argc, char **argv) {
    if (argc == 2)
        return compare_file(argv[1]);
    if (argc != 4) {
        fprintf(stderr, "usage: %s COUNT SEED STATES | FILE.litmus\n", argv[0]);
        return 2;
    }
    const Tally tally =
        compare_random_programs(strtoull(argv[2], NULL, 10), (uint32_t)strtoul(argv[1], NULL, 10),
                                (uint32_t)strtoul(argv[3], NULL, 10), stdout);
    print_tally(stdout, tally);
    return tally.agreed && !tally.differed ? 0 : 1;
}
