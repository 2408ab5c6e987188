/* Mappings, the registry, and the instructions that they lead to. */
#include <stdlib.h>
#include <string.h>

#include "backends/code.h"
#include "tests/backends/straight_program.h"
#include "tests/support/check.h"

static const char *const LOAD_ACQUIRE = "int r = atomic_load_explicit(x, memory_order_acquire);";

/* The mnemonics of one thread, between spaces. The caller frees them. */
static char *mnemonics(const char *name, const BackendOptions *options, const char *body) {
    Error error;
    char *text =
        xformat("C t\n{}\nP0(atomic_int *x, atomic_int *y, atomic_llong *w) { %s }\n", body);
    Program *program = must_parse(text);
    Backend *backend = backend_open(name, options, &error);
    assert_non_null(backend);
    Code *code = backend_compile(backend, program, &error);
    Text listing = {0}, found = {0};
    code_emit_listing(code, &listing);
    for (const char *at = listing.bytes; (at = strstr(at, "\n    ")); at += 5)
        text_printf(&found, "%s%.*s", found.length ? " " : "", (int)strcspn(at + 5, " \n"), at + 5);
    text_free(&listing);
    code_free(code);
    backend_close(backend);
    program_free(program);
    free(text);
    return text_take(&found);
}

static void assert_compiles_to(const char *name, const BackendOptions *options, const char *body,
                               const char *wanted) {
    char *found = mnemonics(name, options, body);
    assert_string_equal(found, wanted);
    free(found);
}

static void assert_row_gives(const char *base, RowSpec row, const char *body, const char *wanted) {
    const MappingSpec mine = {"mine", base, "config.yaml:2", &row, 1};
    assert_compiles_to("mine", &(BackendOptions){.mappings = &mine, .mapping_count = 1}, body,
                       wanted);
}

static void assert_refused(const char *name, BackendOptions options, const char *cause) {
    Error error;
    assert_null(backend_open(name, &options, &error));
    assert_contains(error.message, cause);
}

TEST(every_built_in_opens_and_lists_its_rows) {
    Error error;
    size_t count = 0;
    for (; backend_name_at(count); count++) {
        Backend *backend = backend_open(backend_name_at(count), NULL, &error);
        assert_string_equal(backend->name, backend_name_at(count));
        size_t rows = 0;
        for (RowSpec row; backend_row_at(backend, rows, &row);)
            rows++;
        assert_true(backend->mapping ? rows >= 19 : rows == 0);
        backend_close(backend);
    }
    assert_int_equal(count, 8);
}

TEST(the_default_is_for_this_machine) {
    Error error;
    Backend *backend = backend_open(backend_default_name(), NULL, &error);
    assert_ptr_equal(backend->target, target_host());
    backend_close(backend);
}

TEST(a_name_or_an_option_chooses_the_target) {
    static const char *const cases[][3] = {{"power", "ppc64", "ppc64"},
                                           {"power-be", NULL, "ppc64"},
                                           {"ppc64le", NULL, "ppc64le"},
                                           {"cc", "aarch64", "arm64"},
                                           {"arm32", NULL, "arm32"}};
    Error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Backend *backend =
            backend_open(cases[i][0], &(BackendOptions){.target = cases[i][1]}, &error);
        assert_string_equal(backend->target->name, cases[i][2]);
        backend_close(backend);
    }
    assert_refused("arm64", (BackendOptions){.target = "ppc64"}, "not for target ppc64");
    assert_refused("power-be", (BackendOptions){.target = "ppc64le"}, "is for ppc64,");
    assert_refused("power", (BackendOptions){.target = "vax"}, "the targets are x86_64, ppc64le");
    assert_refused("vax", (BackendOptions){0}, "the back ends are x86-tso, x86-c11");
}

TEST(false_dependencies_and_empty_branches_survive) {
    const char *body = "int r = *x; *y = (r ^ r) + 1; if (r) {}";
    assert_compiles_to("power", NULL, body, "lwzx xor addi stwx cmpwi beq");
    assert_compiles_to("arm64", NULL, body, "ldr eor add str cmp b.eq");
    assert_compiles_to("arm32", NULL, "int r = *x; *y = r * 0;", "ldr mov mul str");
}

TEST(a_comparison_is_a_data_dependency_on_arm) {
    assert_compiles_to("arm64", NULL, "int r = *x; *y = r != 1;", "ldr eor mov sub orr lsr str");
}

TEST(x86_needs_one_instruction_for_a_plain_access) {
    assert_compiles_to("x86-tso", NULL, "*x = 1; int r = *y;", "movl movl");
}

TEST(wide_accesses_are_exclusive_on_arm32) {
    assert_compiles_to("arm32", NULL, "long long r = *w;", "add ldrexd");
    assert_compiles_to("arm32", NULL, "*w = 1;", "add ldrexd mov mov strexd cmp bne");
}

TEST(arm32_holds_back_a_store_that_overwrites_a_relaxed_load) {
    const char *body = "int r = atomic_load_explicit(x, memory_order_relaxed); *x = 1;";
    assert_compiles_to("arm32", NULL, body, "ldr cmp bne mov str");
    assert_row_gives("arm32", (RowSpec){"load.relaxed", "ldr", ""}, body, "ldr mov str");
}

TEST(a_compare_exchange_is_strong_enough_for_its_failure) {
    const char *body = "int r; atomic_compare_exchange_strong_explicit(x, &r, 1, "
                       "memory_order_release, memory_order_acquire);";
    char *found = mnemonics("arm64-c11", NULL, body);
    assert_contains(found, "ldaxr cmp b.ne mov stlxr");
    free(found);
}

TEST(a_row_can_be_replaced) {
    const char *exchange = "atomic_exchange_explicit(x, 1, memory_order_acq_rel);";
    assert_compiles_to("power", NULL, LOAD_ACQUIRE, "lwzx cmpw bne isync");
    assert_row_gives("power", (RowSpec){"load.acquire", "ld; cmp; bc", ""}, LOAD_ACQUIRE,
                     "lwzx cmpw bne");
    assert_row_gives("arm64", (RowSpec){"load.acquire", " LDR ;dmb   ISH;", ""}, LOAD_ACQUIRE,
                     "ldr dmb");
    assert_row_gives("power", (RowSpec){"rmw.acq_rel", "sync; lwarx … stwcx.; bc; lwsync", ""},
                     exchange, "sync lwarx li stwcx. bne lwsync");
    assert_row_gives("x86-c11", (RowSpec){"store.seq_cst", "xchg", ""}, "atomic_store(x, 1);",
                     "movl xchgl movl");
    assert_row_gives("arm32", (RowSpec){"fence.seq_cst", "nothing", ""},
                     "atomic_thread_fence(memory_order_seq_cst); int r = *x;", "ldr");
}

TEST(a_cas_row_follows_the_rmw_row_unless_it_is_given) {
    const char *body = "int r; atomic_compare_exchange_strong(x, &r, 1);";
    const RowSpec rows[] = {{"rmw.seq_cst", "eieio; lwarx; stwcx.", ""},
                            {"cas.seq_cst", "isync; lwarx; stwcx.", ""}};
    for (size_t count = 1; count <= 2; count++) {
        const MappingSpec mine = {"mine", "power", "", rows, count};
        char *found =
            mnemonics("mine", &(BackendOptions){.mappings = &mine, .mapping_count = 1}, body);
        assert_contains(found, count == 1 ? "eieio" : "isync");
        free(found);
    }
}

TEST(a_mistake_in_a_row_gives_its_place_and_cause) {
    static const char *const cases[][4] = {
        {"power", "load.release", "ld", "no such row; the rows are load.plain,"},
        {"power", "load.acquire", "ld; dmb ish", "unknown instruction \"dmb ish\""},
        {"power", "load.acquire", "sync", "needs its access: ld"},
        {"power", "load.acquire", "", "needs its access: ld"},
        {"power", "load.acquire", "ld; ld", "\"ld\" is a second access"},
        {"power", "load.acquire", "ld; cmp; isync", "needs \"bc\" after it"},
        {"power", "load.acquire", "ld; bc", "needs \"cmp\" before it"},
        {"power", "store.release", "st; cmp; bc", "needs a load before it"},
        {"power", "rmw.relaxed", "lwarx; sync; stwcx.", "no fence between them"},
        {"power", "fence.acquire", "ld", "\"ld\" is not a fence"},
        {"arm32", "load.acquire", "ldr; dmb ishld", "unknown instruction"},
        {"arm32", "fence.acquire", "isb;isb;isb;isb;isb;isb;isb;isb;isb", "more than 8"},
        {"x86-tso", "lock", "mov", "needs its access: locked"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const RowSpec row = {cases[i][1], cases[i][2], "config.yaml:5"};
        const MappingSpec mine = {"mine", cases[i][0], "config.yaml:2", &row, 1};
        const BackendOptions options = {.mappings = &mine, .mapping_count = 1};
        assert_refused("x86-tso", options, "config.yaml:5: mapping \"mine\"");
        assert_refused("mine", options, cases[i][3]);
    }
}

TEST(a_mistake_in_a_mapping_gives_its_place_and_cause) {
    const RowSpec twice[] = {{"unlock", "st", "c:3"}, {"unlock", "st", "c:4"}};
    const MappingSpec specs[] = {{"a", "cc", "c:1", NULL, 0},
                                 {"power", "power", "c:2", NULL, 0},
                                 {"b", "power", "c:2", twice, 2},
                                 {"d", "power", "c:5", NULL, 0},
                                 {"d", "arm64", "c:6", NULL, 0}};
    const char *const causes[] = {
        "c:1: mapping \"a\": its base is \"cc\", but must be one of x86-tso",
        "c:2: mapping \"power\": a built-in",
        "c:4: mapping \"b\", row \"unlock\": the row is given twice",
        "c:6: mapping \"d\" is defined twice"};
    for (size_t i = 0; i < COUNT_OF(causes); i++)
        assert_refused("power",
                       (BackendOptions){.mappings = &specs[i], .mapping_count = i == 3 ? 2 : 1},
                       causes[i]);
}

/* Returns how many exclusive pairs the list has, failing if one holds any other access. */
static size_t count_clean_pairs(const Code *code, const char *memory_operand) {
    Text listing = {0};
    code_emit_listing(code, &listing);
    size_t pairs = 0, accesses_since_load = 0;
    char *rest;
    for (char *line = strtok_r(listing.bytes, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest)) {
        if (strstr(line, "/*"))
            continue;
        if (strstr(line, "arx ") || strstr(line, "ldxr") || strstr(line, "ldrex")) {
            accesses_since_load = 0;
        } else if (strstr(line, "cx. ") || strstr(line, "stxr") || strstr(line, "strex")) {
            assert_int_equal(accesses_since_load, 0);
            pairs++;
        } else {
            accesses_since_load += strstr(line, memory_operand) != NULL;
        }
    }
    text_free(&listing);
    return pairs;
}

TEST(nothing_is_spilled_inside_an_exclusive_pair) {
    static const char *const backends[][2] = {{"power", "("}, {"arm64", "["}, {"arm32", "["}};
    Error error;
    Program *program = straight_program(7, (Shape){200, 100, 3000, 2, false});
    for (size_t i = 0; i < COUNT_OF(backends); i++) {
        Backend *backend = backend_open(backends[i][0], NULL, &error);
        Code *code = backend_compile(backend, program, &error);
        assert_true(count_clean_pairs(code, backends[i][1]) > 100);
        code_free(code);
        backend_close(backend);
    }
    program_free(program);
}

TEST(a_name_cannot_leave_its_comment) {
    Error error;
    Program *program = must_parse("C t\n{}\nP0(int *x) { *x = 1; }\n");
    program->name = "a*/\n.abort /*\"";
    Backend *backend = backend_open("x86-tso", NULL, &error);
    Code *code = backend_compile(backend, program, &error);
    Text source = {0}, instruction = {0};
    code_emit_source(code, &source);
    assert_contains(source.bytes, "/* a* /..abort / *\", compiled by");
    code_print_instruction(&instruction, code, 0, 0);
    assert_contains(instruction.bytes, "movl $1,(");
    text_free(&source);
    text_free(&instruction);
    code_free(code);
    backend_close(backend);
    program_free(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_built_in_opens_and_lists_its_rows),
        cmocka_unit_test(the_default_is_for_this_machine),
        cmocka_unit_test(a_name_or_an_option_chooses_the_target),
        cmocka_unit_test(false_dependencies_and_empty_branches_survive),
        cmocka_unit_test(a_comparison_is_a_data_dependency_on_arm),
        cmocka_unit_test(x86_needs_one_instruction_for_a_plain_access),
        cmocka_unit_test(wide_accesses_are_exclusive_on_arm32),
        cmocka_unit_test(arm32_holds_back_a_store_that_overwrites_a_relaxed_load),
        cmocka_unit_test(a_compare_exchange_is_strong_enough_for_its_failure),
        cmocka_unit_test(a_row_can_be_replaced),
        cmocka_unit_test(a_cas_row_follows_the_rmw_row_unless_it_is_given),
        cmocka_unit_test(a_mistake_in_a_row_gives_its_place_and_cause),
        cmocka_unit_test(a_mistake_in_a_mapping_gives_its_place_and_cause),
        cmocka_unit_test(nothing_is_spilled_inside_an_exclusive_pair),
        cmocka_unit_test(a_name_cannot_leave_its_comment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
