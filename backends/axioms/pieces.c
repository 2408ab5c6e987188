#include "backends/axioms/pieces.h"

#include <string.h>

/* Bit i says that a piece starts at byte i, for i > 0. */
typedef uint32_t Cuts;

uint64_t access_bits(ValueType type, uint32_t offset) {
    return UINT64_MAX >> (64 - 8 * type_size(type)) << 8 * offset;
}

static ValueType cell_type(const Program *program, uint32_t cell) {
    return program->variables[program->locations[cell].variable].type;
}

void pieces_start(Pieces *pieces, const Program *program) {
    pieces->program = NULL;
    for (uint32_t cell = 0; cell < program->location_count; cell++) {
        pieces->bits[cell] = access_bits(cell_type(program, cell), 0);
        pieces->next[cell] = NO_PIECE;
    }
}

static void note_cuts(const Program *program, const Address *address, Cuts *cuts) {
    const Variable *variable = address_variable(program, address);
    const Cuts inside = (1U << type_size(variable->type)) - 2;
    const Cuts ends = (1U | 1U << type_size(address->type)) << address->offset;
    const uint32_t first = address->index ? variable->first_location : address->location;
    for (uint32_t cell = 0; cell < (address->index ? variable->cells : 1); cell++)
        cuts[first + cell] |= ends & inside;
}

/* Fills in each cell's cuts, and returns how many there are in all. */
static uint32_t find_cuts(const Program *program, Cuts *cuts) {
    for (uint32_t t = 0; t < program->thread_count; t++)
        for (uint32_t at = 0; at < program->threads[t].statement_count; at++)
            if (stmt_accesses_memory(&program->threads[t].statements[at]))
                note_cuts(program, &program->threads[t].statements[at].address, cuts);
    uint32_t count = 0;
    for (uint32_t cell = 0; cell < program->location_count; cell++)
        count += (uint32_t)__builtin_popcount(cuts[cell]);
    return count;
}

/* Moves the bytes from `byte` on to a new piece, and returns it. */
static uint32_t cut(Pieces *pieces, uint32_t piece, uint32_t byte) {
    Program *program = pieces->program;
    const uint32_t rest = program->location_count++;
    const uint64_t high = UINT64_MAX << 8 * byte;
    const uint64_t initial = (uint64_t)program->locations[piece].initial;
    program->locations[rest] = program->locations[piece];
    program->locations[rest].initial = (Value)(initial & high);
    program->locations[piece].initial = (Value)(initial & ~high);
    pieces->bits[rest] = pieces->bits[piece] & high;
    pieces->bits[piece] &= ~high;
    pieces->next[rest] = NO_PIECE;
    pieces->next[piece] = rest;
    return rest;
}

static uint32_t second_piece(const Pieces *pieces, const Observed *observed) {
    return observed->thread < 0 ? pieces->next[observed->index] : NO_PIECE;
}

/* The further pieces of the observed cells come after all else. The filter waits for the join. */
static void observe_pieces(const Pieces *pieces, const Program *whole) {
    Program *program = pieces->program;
    for (uint32_t i = 0; i < whole->observed_count; i++)
        for (uint32_t piece = second_piece(pieces, &whole->observed[i]); piece != NO_PIECE;
             piece = pieces->next[piece]) {
            program->observed[program->observed_count] = whole->observed[i];
            program->observed[program->observed_count++].index = piece;
        }
    program->outcome_width = program->observed_count;
    program->filter = NULL;
}

static void *with_room(Arena *arena, const void *items, size_t count, size_t more, size_t size) {
    return memcpy(arena_alloc(arena, (count + more) * size), items, count * size);
}

void pieces_cut(Pieces *pieces, const Program *program) {
    Cuts cuts[MAX_LOCATIONS] = {0};
    const uint32_t more = find_cuts(program, cuts);
    if (more == 0 || program->location_count + more > MAX_LOCATIONS ||
        program->observed_count + more > MAX_OBSERVED)
        return;
    Program *derived = pieces->program = program_derive(program);
    derived->locations = with_room(&derived->arena, program->locations, program->location_count,
                                   more, sizeof(Location));
    derived->observed = with_room(&derived->arena, program->observed, program->observed_count, more,
                                  sizeof(Observed));
    for (uint32_t cell = 0; cell < program->location_count; cell++)
        for (uint32_t piece = cell; cuts[cell] != 0; cuts[cell] &= cuts[cell] - 1)
            piece = cut(pieces, piece, (uint32_t)__builtin_ctz(cuts[cell]));
    observe_pieces(pieces, program);
}

void pieces_free(Pieces *pieces) {
    program_free(pieces->program);
}

void pieces_join(const Pieces *pieces, const Program *program, const OutcomeSet *in_pieces,
                 OutcomeSet *outcomes) {
    for (uint32_t number = 0; number < outcome_set_count(in_pieces); number++) {
        const Value *row = outcome_set_row(in_pieces, number);
        const Value *further = row + program->observed_count;
        Value final[MAX_OBSERVED];
        for (uint32_t i = 0; i < program->observed_count; i++) {
            final[i] = row[i];
            for (uint32_t piece = second_piece(pieces, &program->observed[i]); piece != NO_PIECE;
                 piece = pieces->next[piece])
                final[i] |= *further++;
        }
        outcome_set_add_final(outcomes, program, final);
    }
}
