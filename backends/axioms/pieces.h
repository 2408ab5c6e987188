/* Cells cut wherever a mixed-size access begins or ends, so that an access is a few whole pieces,
 * and each piece is a location with its own reads-from and coherence order. The published rules are
 * about bytes, but they give the same sources to bytes that no access tells apart. */
#pragma once

#include "model/lang/outcome.h"

#define NO_PIECE UINT32_MAX

/* A cell's first piece keeps the cell's number. A piece has the cell's type, with its own bits in
 * their place and the others 0. The owner calls pieces_free. */
typedef struct Pieces {
    Program *program; /* whose locations are the pieces; NULL when no cell is cut */
    uint64_t bits[MAX_LOCATIONS];
    uint32_t next[MAX_LOCATIONS]; /* in the same cell, or NO_PIECE */
} Pieces;

/* The bits of its cell that an access covers. */
uint64_t access_bits(ValueType type, uint32_t offset);

/* Each cell as one piece. */
void pieces_start(Pieces *pieces, const Program *program);
/* Cuts nothing if the pieces would pass the limits of a program. */
void pieces_cut(Pieces *pieces, const Program *program);
void pieces_free(Pieces *pieces);

/* Adds to `outcomes` those of `pieces->program`, with their cells whole again. */
void pieces_join(const Pieces *pieces, const Program *program, const OutcomeSet *in_pieces,
                 OutcomeSet *outcomes);
