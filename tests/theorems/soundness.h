/* Checks the optimisations against the bubbly model (thesis, Definition 73). */
#pragma once

#include <stdio.h>

#include "model/optimise/optimise.h"

typedef struct Soundness {
    uint32_t programs, undecided; /* the latter: results too large for an exact answer */
    uint32_t applications[PASS_COUNT];
    uint32_t hazards_met[PASS_COUNT]; /* hazardous applications that did add behaviour */
    uint32_t unsound;                 /* any others that did, and runs of optimise_program */
} Soundness;

/* Tries every single application, and optimise_program, on `count` random programs that are defined
 * and have an exact answer. Writes each program with an unsound one, shrunk, to `report`. */
Soundness check_optimisations(uint64_t seed, uint32_t count, FILE *report);
