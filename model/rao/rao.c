/* Saraswat, Jagadeesan, Michael and von Praun, "A Theory of Memory Models": the RAO family. Each
 * hb-consistent history is a candidate, and is permitted if it has a derivation.
 * docs/models/rao.md says how the paper is read. */
#include <stdlib.h>

#include "model/rao/improve.h"
#include "model/rao/witness.h"

/* A Model's `variant` is a Volatility, and above it a Decomposition. */
enum {
    DECOMPOSITION_SHIFT = 8
};

typedef struct Search {
    Deriver deriver;
    Finals candidates; /* the final values that are to be derived */
    Finals outcomes;   /* one row of those, and what DR can make of its registers */
    KeySet exhausted;  /* choices of outcomes that hold nothing new */
    ValueSet key;
} Search;

static void add_constants(const Deriver *deriver, ValueSet *choices, ValueType type) {
    for (size_t i = 0; i < deriver->constants.count; i++)
        value_set_add(choices, value_convert(deriver->constants.items[i], type));
}

/* A location can end with any value if DX can leave a store there that the program does not make.
 */
static void list_candidates(Search *search, const History *history) {
    const Deriver *deriver = &search->deriver;
    const Process *process = &deriver->process;
    finals_of_history(&search->candidates, history);
    for (uint32_t i = 0; i < search->candidates.count; i++) {
        if (process->final_of[i] == NO_ACCESS)
            continue;
        const AccessSet last = history_visible(&process->steps, process->final_of[i]);
        bool open = last & process->skipped;
        FOR_EACH_ACCESS (write, last & process->writes)
            open |= (deriver->decomposition & DX_READS_TWICE) && process->needs[write] &&
                    !history->accesses[write].synchronises;
        if (open)
            add_constants(deriver, &search->candidates.choices[i],
                          history->program->observed[i].type);
    }
}

/* A register that depends on a torn read ends with any value that was read, or any constant. */
static void list_outcomes(Search *search, const History *steps, AccessSet torn) {
    const Process *process = &search->deriver.process;
    for (uint32_t i = 0; i < search->outcomes.count; i++) {
        const Observed *observed = &steps->program->observed[i];
        ValueSet *choices = &search->outcomes.choices[i];
        choices->count = 0;
        const AccessSet causes =
            observed->thread < 0 ? 0 : process->register_needs[i] & torn & ~process->pinned;
        if (causes)
            add_constants(&search->deriver, choices, observed->type);
        value_set_add(choices, search->candidates.row[i]);
        FOR_EACH_ACCESS (read, causes) {
            const AccessSet writes = history_visible(steps, read) & ~process->skipped;
            FOR_EACH_ACCESS (write, writes)
                value_set_add(
                    choices,
                    value_convert(history_written(steps, steps->accesses[read].location, write),
                                  observed->type));
        }
    }
}

/* Under DR, many candidates offer the same large product of choices. */
static bool outcomes_hold_news(Search *search) {
    Inquiry *inquiry = search->deriver.inquiry;
    search->key.count = 0;
    for (uint32_t i = 0; i < search->outcomes.count; i++) {
        const ValueSet *choices = &search->outcomes.choices[i];
        VECTOR_PUSH(search->key, (Value)choices->count);
        for (size_t j = 0; j < choices->count; j++)
            VECTOR_PUSH(search->key, choices->items[j]);
    }
    const size_t size = search->key.count * sizeof(Value);
    if (keyset_find(&search->exhausted, search->key.items, size) != KEY_ABSENT)
        return false;
    if (inquiry_wants_any(inquiry, &search->outcomes))
        return true;
    inquiry_intern(inquiry, &search->exhausted, search->key.items, size, NULL);
    return false;
}

static bool worth_deriving(Search *search) {
    const Deriver *deriver = &search->deriver;
    const Process *process = &deriver->process;
    AccessSet racy = 0;
    FOR_EACH_ACCESS (read, deriver->decomposition & DX_READS_TWICE ? process->reads : 0)
        if (__builtin_popcountll(history_visible(&process->steps, read)) > 1)
            racy |= access_bit(read);
    list_outcomes(search, &process->steps, racy);
    return racy ? outcomes_hold_news(search)
                : inquiry_wants_any(deriver->inquiry, &search->outcomes);
}

static void try_final_values(Search *search) {
    Deriver *deriver = &search->deriver;
    Process *process = &deriver->process;
    for (uint32_t i = 0; i < search->candidates.count; i++)
        if (process->final_of[i] != NO_ACCESS)
            process->steps.accesses[process->final_of[i]].value = search->candidates.row[i];
    Derivation derivation;
    process_drop(process, process->silent); /* so that each read sees all that it ever can */
    if (!worth_deriving(search) || !derive(deriver, &derivation))
        return;
    list_outcomes(search, &derivation.steps, derivation.torn);
    if (inquiry_admit_all(deriver->inquiry, &search->outcomes))
        rao_show_derivation(deriver, &derivation, search->outcomes.row);
}

static void try_candidate(void *context, const History *history, const Action *next) {
    (void)next;
    Search *search = context;
    Deriver *deriver = &search->deriver;
    Inquiry *inquiry = deriver->inquiry;
    const bool finished = history->ending == ENDING_FINISHED, loose = deriver->decomposition;
    if (!inquiry->shortfall && im_reaches_across_threads(history))
        inquiry->shortfall =
            "derivations in which IM drops a write of what another thread has read are left out";
    if ((!(finished && loose) && !inquiry_wants(inquiry, history)) ||
        !process_build(&deriver->process, history, loose, inquiry))
        return;
    if (!finished) {
        Derivation derivation;
        if (derive(deriver, &derivation))
            inquiry_admit(inquiry, history);
        return;
    }
    list_candidates(search, history);
    finals_first(&search->candidates);
    do
        try_final_values(search);
    while (!inquiry_over(inquiry) && finals_next(&search->candidates));
}

/* A step is a function, so 2 * r is the step r + r, in which there is no 2 (example 24). */
static const Expr *without_factors(Arena *arena, const Expr *expr) {
    if (!expr)
        return NULL;
    if (expr->kind == EXPR_BINARY && expr->op == OP_MUL) {
        if (expr->left->kind == EXPR_CONSTANT)
            return without_factors(arena, expr->right);
        if (expr->right->kind == EXPR_CONSTANT)
            return without_factors(arena, expr->left);
    }
    Expr *copy = arena_copy(arena, expr, sizeof *expr);
    copy->left = without_factors(arena, expr->left);
    copy->right = without_factors(arena, expr->right);
    return copy;
}

static ValueSet thin_air_values(Inquiry *inquiry) {
    Program *reduced = program_derive(inquiry->program);
    for (uint32_t t = 0; t < reduced->thread_count; t++)
        for (uint32_t pc = 0; pc < reduced->threads[t].statement_count; pc++) {
            Stmt *stmt = &reduced->threads[t].statements[pc];
            stmt->value = without_factors(&reduced->arena, stmt->value);
        }
    const ValueSet values = inquiry_thin_air(inquiry, reduced);
    program_free(reduced);
    return values;
}

static void investigate(Inquiry *inquiry) {
    if (inquiry_skip_mixed_use(inquiry, FEATURE_SEQ_CST))
        return;
    const uint32_t variant = inquiry->model->variant;
    Search search = {.deriver = {.inquiry = inquiry,
                                 .decomposition = variant >> DECOMPOSITION_SHIFT,
                                 .volatility = variant & ((1U << DECOMPOSITION_SHIFT) - 1)},
                     .candidates = finals_new(inquiry->program),
                     .outcomes = finals_new(inquiry->program)};
    Deriver *deriver = &search.deriver;
    if (deriver->decomposition)
        deriver->constants = thin_air_values(inquiry);
    Enumeration enumeration = {.inquiry = inquiry,
                               .volatility = deriver->volatility,
                               .silent_stores = true,
                               .unfounded = &deriver->constants,
                               .visit = try_candidate,
                               .context = &search};
    if (!consistent_enumerate(&enumeration))
        inquiry->shortfall = "the values that causal cycles write keep growing";
    if (deriver->refused_a_cycle)
        inquiry_note(inquiry, "a causal cycle counts as forbidden when it has no derivation of the "
                              "form that docs/models/rao.md gives");
    keyset_free(&enumeration.offers);
    keyset_free(&search.exhausted);
    free(search.key.items);
    finals_free(&search.candidates);
    finals_free(&search.outcomes);
    free(deriver->constants.items);
    free(deriver->moves.items);
    free(deriver->process.scratch.items);
}

static void explore(const Model *model, const Query *query, Answer *answer) {
    inquiry_explore(investigate, model, query, answer);
}

static bool witness(const Model *model, const Query *query, const Value *outcome,
                    WitnessFormat format, Text *out) {
    return inquiry_witness(investigate, model, query, outcome, format, out);
}

#define RAO_MODEL(model_name, decomposition, volatility, model_summary)                            \
    {                                                                                              \
        .name = (model_name), .summary = (model_summary), .version = 2,                            \
        .variant = (decomposition) << DECOMPOSITION_SHIFT | (volatility),                          \
        .features = FEATURE_SEQ_CST | FEATURE_UNDEF, .explore = explore, .witness = witness        \
    }

const Model rao_model = RAO_MODEL("rao", 0, VOLATILE_EARLIER_WRITES,
                                  "Saraswat et al.'s transformations, with DO and JLS 3 volatiles");
const Model rao_dl_model = RAO_MODEL("rao:dl", DX_READS_TWICE | DX_WRITES_TWICE,
                                     VOLATILE_EARLIER_WRITES, "rao, with any decomposition");
const Model rao_dr_model = RAO_MODEL("rao:dr", DX_READS_TWICE, VOLATILE_EARLIER_WRITES,
                                     "rao, where a decomposition may read a variable twice");
const Model rao_dw_model = RAO_MODEL("rao:dw", DX_WRITES_TWICE, VOLATILE_EARLIER_WRITES,
                                     "rao, where a decomposition may write a variable twice");
const Model rao_do_model = RAO_MODEL("rao:do", 0, VOLATILE_EARLIER_WRITES,
                                     "rao itself: a decomposition reads and writes each once");
const Model rao_jls2_model =
    RAO_MODEL("rao:jls2", 0, VOLATILE_UNORDERED, "rao, with volatiles that are only coherent");
const Model rao_dx_model =
    RAO_MODEL("rao:dx", 0, VOLATILE_WRITE_SEEN, "rao, with DX-restricted volatiles");
const Model rao_jls3_model = RAO_MODEL("rao:jls3", 0, VOLATILE_EARLIER_WRITES,
                                       "rao itself: a volatile read follows its variable's writes");
const Model rao_jls3_all_model =
    RAO_MODEL("rao:jls3-all", 0, VOLATILE_ALL_WRITES,
              "rao, where a volatile read follows all volatile writes");
const Model rao_tov_model = RAO_MODEL("rao:tov", 0, VOLATILE_SAME_LOCATION,
                                      "rao, with each volatile's accesses totally ordered");
const Model rao_tov_all_model = RAO_MODEL("rao:tov-all", 0, VOLATILE_ALL_ACCESSES,
                                          "rao, with all volatile accesses totally ordered");
