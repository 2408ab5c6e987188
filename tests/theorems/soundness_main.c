/* soundness_main COUNT SEED     checks the optimisations on random programs */
#include <stdlib.h>

#include "tests/theorems/soundness.h"

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: %s COUNT SEED\n", argv[0]);
        return 2;
    }
    const uint32_t count = (uint32_t)strtoul(argv[1], NULL, 10);
    const Soundness tally = check_optimisations(strtoull(argv[2], NULL, 10), count, stdout);
    for (Pass pass = 0; pass <= PASS_READ_INTRODUCTION; pass++)
        printf("%-34s %6u applications, %u of them known hazards that added behaviour\n",
               pass_name(pass), tally.applications[pass], tally.hazards_met[pass]);
    printf("%u programs, %u unsound applications besides, %u too large to decide.\n",
           tally.programs, tally.unsound, tally.undecided);
    return count && !tally.unsound ? 0 : 1;
}
