#include "backends/axioms/architecture.h"

#include "backends/axioms/axioms.h"
#include "model/lang/features.h"
#include "model/relation/enumerate.h"

static const Axioms *const axioms_of[] = {[ARCH_X86] = &x86_tso_axioms,
                                          [ARCH_POWER] = &power_axioms,
                                          [ARCH_ARM64] = &armv8_axioms,
                                          [ARCH_ARM32] = &armv7_axioms};

typedef struct Exploration {
    const Axioms *axioms;
    Machine machine;
    LocalOrder local;
    Allowed allowed;
} Exploration;

static void trace_code(void *context, Trace *trace) {
    Exploration *exploration = context;
    machine_trace(&exploration->machine, trace);
}

static void prepare(void *context, Execution *execution) {
    Exploration *exploration = context;
    exploration->local = exploration->axioms->local_order(&exploration->machine, execution);
}

static bool consistent(void *context, Execution *execution) {
    const Exploration *exploration = context;
    return exploration->axioms->consistent(&exploration->local, execution);
}

static bool may_show_undef(void *context) {
    const Exploration *exploration = context;
    return exploration->machine.seeks_undef && exploration->machine.reaches_undef;
}

static void note_undef(void *context, Execution *execution, bool is_new) {
    (void)execution, (void)is_new;
    Exploration *exploration = context;
    if (exploration->machine.reaches_undef) {
        exploration->allowed.reaches_undef = true;
        exploration->machine.seeks_undef = false;
    }
}

static bool enumerate(Exploration *exploration, const Program *program, Limits limits,
                      OutcomeSet *outcomes) {
    const Theory theory = {.context = exploration,
                           .trace = trace_code,
                           .prepare = prepare,
                           .consistent = consistent,
                           .curious = may_show_undef,
                           .inspect = note_undef};
    Text *note = &exploration->allowed.note;
    return enumerate_executions(program, &theory, limits, NULL, outcomes, note).exhausted;
}

static bool enumerate_in_pieces(Exploration *exploration, const Program *program, Limits limits) {
    const Pieces *pieces = &exploration->machine.pieces;
    OutcomeSet in_pieces = outcome_set_new(pieces->program);
    const bool exhausted = enumerate(exploration, pieces->program, limits, &in_pieces);
    pieces_join(pieces, program, &in_pieces, &exploration->allowed.outcomes);
    outcome_set_free(&in_pieces);
    return exhausted;
}

Allowed architecture_explore(const Code *code, Limits limits) {
    const Program *program = code->program;
    const FeatureSet features = program_features(program);
    Exploration exploration = {
        .axioms = axioms_of[code->backend->target->architecture],
        .machine = {.code = code, .seeks_undef = features & FEATURE_UNDEF},
        .allowed = {.outcomes = outcome_set_new(program)},
    };
    Allowed *allowed = &exploration.allowed;
    if (!code->threads) {
        text_append(&allowed->note, "the compiler chooses the instructions");
        return *allowed;
    }
    Pieces *pieces = &exploration.machine.pieces;
    pieces_start(pieces, program);
    if (exploration.axioms->has_mixed_size)
        pieces_cut(pieces, program);
    allowed->exact = pieces->program ? enumerate_in_pieces(&exploration, program, limits)
                                     : enumerate(&exploration, program, limits, &allowed->outcomes);
    if (allowed->exact && features & FEATURE_MIXED_SIZE && !pieces->program) {
        allowed->exact = false;
        text_append(&allowed->note, "a mixed-size access is modelled as one to its whole cell");
    }
    machine_free(&exploration.machine);
    return *allowed;
}

void allowed_free(Allowed *allowed) {
    outcome_set_free(&allowed->outcomes);
    text_free(&allowed->note);
}

const char *architecture_model_name(Architecture architecture) {
    return axioms_of[architecture]->name;
}
