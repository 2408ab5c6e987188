#include "tests/random/random_program.h"

#include <inttypes.h>
#include <stdlib.h>

#include "model/support/alloc.h"
#include "tests/random/statements.h"

typedef struct Generator {
    Writer writer;
    Profile profile;
    Text threads;  /* those that are finished */
    Text observed; /* some of their registers, for a `locations` line */
    uint32_t thread_count;
} Generator;

/* Threads. */

static void finish_thread(Generator *generator) {
    Writer *writer = &generator->writer;
    Text *out = &generator->threads;
    const char *type = uses(writer, USE_64_BITS) ? "long" : "int";
    text_printf(out, "\nP%u(", generator->thread_count);
    for (uint32_t cell = 0; cell < writer->cells; cell++)
        text_printf(out, "%s%s%s *%c", cell ? ", " : "",
                    writer->typing[cell] == TYPING_PLAIN ? "" : "atomic_", type, cell_name(cell));
    if (uses(writer, USE_ARRAYS))
        text_printf(out, ", atomic_%s *a", type);
    text_append(out, uses(writer, USE_LOCKS) ? ", mtx_t *l, mtx_t *m) {\n" : ") {\n");
    for (uint32_t reg = 0; reg < writer->registers; reg++) {
        text_printf(out, "  %s r%u = 0;\n", type, reg);
        if (chance(writer, 60))
            text_printf(&generator->observed, "%u:r%u; ", generator->thread_count, reg);
    }
    text_printf(out, "%s}\n", text_string(&writer->body));
    text_clear(&writer->body);
    writer->registers = 0;
    generator->thread_count++;
}

static bool has_room(const Generator *generator) {
    return generator->writer.accesses < generator->profile.accesses;
}

static void mutate(Generator *generator, uint32_t percent) {
    if (has_room(generator) && chance(&generator->writer, percent))
        write_statement(&generator->writer);
}

static void write_cycle(Generator *generator, uint32_t length) {
    Writer *writer = &generator->writer;
    const bool exotic = uses(writer, USE_FENCES | USE_LOCKS | USE_LOOPS | USE_ARRAYS);
    const bool speculative = length == 2 && chance(writer, 50);
    for (uint32_t t = 0; t < length; t++) {
        mutate(generator, 8);
        const Link link = {.from = t, .to = (t + 1) % length, .reg = write_read(writer, t)};
        mutate(generator, exotic ? 40 : 10);
        write_link(writer, link, t == 0, speculative);
        mutate(generator, 8);
        finish_thread(generator);
    }
    if (length < generator->profile.threads && has_room(generator) && chance(writer, 25)) {
        write_store(writer, any_cell(writer), operand("2"));
        finish_thread(generator);
    }
}

/* Each thread accesses one cell and then the next, as in MP, SB, R, S, 2+2W, WRC and their kin. */
static void write_ring(Generator *generator, uint32_t length) {
    Writer *writer = &generator->writer;
    for (uint32_t t = 0; t < length; t++) {
        const bool reads = chance(writer, t == 0 ? 20 : 60);
        const bool guarded = reads && uses(writer, USE_BRANCHES) && chance(writer, 40);
        const uint32_t next = (t + 1) % length;
        if (reads)
            write_read(writer, t);
        else
            write_write(writer, t, any_constant(writer));
        if (guarded)
            write_if(writer, operand("r0 != 0"));
        if (uses(writer, USE_FENCES) && chance(writer, 70))
            write_fence(writer);
        mutate(generator, 20);
        if (chance(writer, t == 0 ? 20 : 60))
            write_read(writer, next);
        else
            write_write(writer, next, any_constant(writer));
        if (guarded)
            write_end(writer);
        finish_thread(generator);
    }
}

/* Each thread uses y once x or a lock says that it may, so that y is often free of races. */
static void write_handover(Generator *generator, uint32_t length) {
    enum {
        FLAG,
        DATA
    };
    Writer *writer = &generator->writer;
    for (uint32_t t = 0; t < length; t++) {
        const bool locks = uses(writer, USE_LOCKS) && chance(writer, 90);
        const bool waits = !locks && t > 0 && uses(writer, USE_BRANCHES);
        if (locks)
            write_line(writer, "lock(l);");
        if (waits)
            write_if(writer, operand("%s == %u", write_read(writer, FLAG).text, t));
        mutate(generator, 20);
        for (uint32_t accesses = 1 + below(writer, 2); accesses > 0; accesses--)
            if (chance(writer, t == 0 ? 25 : 60))
                write_load(writer, DATA);
            else
                write_store(writer, DATA, any_value(writer));
        mutate(generator, 20);
        if (locks)
            write_line(writer, "unlock(l);");
        else if (t + 1 < length)
            write_write(writer, FLAG, operand("%u", t + 1));
        if (chance(writer, 15))
            write_store(writer, DATA, any_constant(writer));
        if (waits)
            write_end(writer);
        finish_thread(generator);
    }
}

static void write_free_form(Generator *generator, uint32_t threads) {
    Writer *writer = &generator->writer;
    const uint32_t accesses = generator->profile.accesses - below(writer, 2);
    for (uint32_t t = 1; t <= threads; t++) {
        do
            write_statement(writer);
        while (writer->accesses < accesses * t / threads);
        finish_thread(generator);
    }
}

/* Whole programs. */

static uint32_t draw_constructs(Writer *writer, uint32_t allowed) {
    uint32_t drawn = 0;
    for (uint32_t construct = 1; construct < USE_EVERYTHING; construct <<= 1) {
        const uint32_t percent = construct == USE_BRANCHES          ? 90
                                 : construct <= USE_ACQUIRE_RELEASE ? 45
                                 : construct <= USE_CAS             ? 22
                                                                    : 12;
        drawn |= chance(writer, percent) ? construct : 0;
    }
    if ((drawn & USE_FENCES) || ((drawn & (USE_PLAIN | USE_MIXED)) && chance(writer, 70)))
        drawn |= USE_ACQUIRE_RELEASE;
    if ((drawn & USE_LOCKS) && chance(writer, 50))
        drawn |= USE_PLAIN;
    drawn &= allowed;
    return drawn & (USE_ACQUIRE_RELEASE | USE_SEQ_CST) ? drawn : drawn & ~(uint32_t)USE_FENCES;
}

static void write_threads(Generator *generator) {
    Writer *writer = &generator->writer;
    uint32_t threads = 2;
    while (threads < generator->profile.threads && chance(writer, 20))
        threads++;
    const bool hands_over = uses(writer, USE_PLAIN | USE_MIXED | USE_LOCKS) && chance(writer, 50);
    const uint32_t shape = hands_over ? 100 : below(writer, 100);
    const bool spare_cell = threads < CELL_COUNT && chance(writer, 30);
    writer->cells = (shape < 80 ? threads : 2) + spare_cell;
    writer->strength = hands_over ? 85 : shape < 60 ? 12 : 55;
    if (uses(writer, USE_PLAIN))
        writer->typing[hands_over ? 1 : writer->cells - 1] = TYPING_PLAIN;
    if (uses(writer, USE_MIXED))
        writer->typing[hands_over ? 1 : any_cell(writer)] = TYPING_MIXED;
    if (hands_over)
        write_handover(generator, threads);
    else if (shape < 60)
        write_cycle(generator, threads);
    else if (shape < 80)
        write_ring(generator, threads);
    else
        write_free_form(generator, threads);
}

char *random_program(uint64_t seed, Profile profile) {
    REQUIRE(profile.threads >= 2 && profile.threads <= CELL_COUNT && profile.accesses >= 2);
    Generator generator = {.writer = {.random = {hash_mix(seed)}, .fenced = profile.fenced},
                           .profile = profile};
    Writer *writer = &generator.writer;
    writer->constructs = draw_constructs(writer, profile.constructs);
    write_threads(&generator);

    Text out = {0};
    text_printf(&out, "C random-%" PRIu64 "\n{ ", seed);
    if (uses(writer, USE_ARRAYS))
        text_printf(&out, "atomic_%s a[2]; ", uses(writer, USE_64_BITS) ? "long" : "int");
    text_printf(&out, "%s}\n%s", chance(writer, 4) ? "x = 1; " : "",
                text_string(&generator.threads));
    if (chance(writer, 15))
        text_printf(&out, "\nlocations [%sx;]\n", text_string(&generator.observed));
    text_free(&writer->body);
    text_free(&generator.threads);
    text_free(&generator.observed);
    return text_take(&out);
}
