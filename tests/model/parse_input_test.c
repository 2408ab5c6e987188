/* Encodings, errors and limits. */
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

#include "model/lang/parse.h"

static Error refusal(const char *bytes, size_t length) {
    Error error;
    if (parse_litmus("t.litmus", bytes, length, DEFAULT_UNROLL, &error))
        fail_msg("accepted:\n%.300s", bytes);
    return error;
}

static void assert_refused(const char *text, const char *part) {
    const Error error = refusal(text, strlen(text));
    assert_contains(error.message, part);
}

static void assert_decodes(const void *bytes, size_t length, const char *source) {
    Error error;
    Program *program = parse_litmus("t.litmus", bytes, length, DEFAULT_UNROLL, &error);
    assert_non_null(program);
    assert_string_equal(program->source, source);
    program_free(program);
}

#define ASSERT_DECODES(literal, source) assert_decodes(literal, sizeof(literal) - 1, source)

TEST(narrow_encodings_and_line_ends_change_nothing) {
    const char *source = "C t\n// \xc3\xa9\n{ }\nP0() { }";
    ASSERT_DECODES("\xef\xbb\xbf"
                   "C t\n// \xc3\xa9\n{ }\nP0() { }",
                   source);
    ASSERT_DECODES("C t\r\n// \xe9\r\n{\xa0}\r\nP0() { }\x1a", source);
    ASSERT_DECODES("C t\r// \xe9\r{\xc2\xa0}\rP0() { }", source);
}

TEST(wide_encodings_change_nothing) {
    static const char ascii[] = "C t\n{ }\nP0() { }";
    for (size_t unit = 2; unit <= 4; unit += 2)
        for (int big = 0; big < 2; big++) {
            uint8_t bytes[4 * sizeof ascii] = {0};
            bytes[big ? unit - 1 : 0] = 0xff;
            bytes[big ? unit - 2 : 1] = 0xfe;
            for (size_t i = 0; ascii[i]; i++)
                bytes[(i + 1) * unit + (big ? unit - 1 : 0)] = (uint8_t)ascii[i];
            assert_decodes(bytes, unit * sizeof ascii, ascii);
            assert_decodes(bytes + unit, unit * strlen(ascii), ascii);
        }
    ASSERT_DECODES("C\0 \0\x3d\xd8\x00\xde{\0}\0P\0"
                   "0\0(\0)\0{\0}\0",
                   "C \xf0\x9f\x98\x80{}P0(){}");
}

TEST(an_error_has_a_place_a_caret_and_a_cause) {
    const char *text = "C t\r\n{ }\r\nP0(int *x) {\r\n\t/* \xe9 */ *x = $;\r\n}";
    const Error error = refusal(text, strlen(text));
    assert_string_equal(error.message, "t.litmus:4:15: stray '$'\n"
                                       "  \t/* \xc3\xa9 */ *x = $;\n"
                                       "  \t             ^");
    assert_refused("C t\n{}\nP0(int *x) {\n  *x = 1\n}", "t.litmus:4:9: expected ';' before '}'");
    assert_refused("C t\n{}\nP0() { \x1b[2J }", "stray '?'\n  P0() { ?[2J }");
}

TEST(other_dialects_are_named) {
    assert_refused("X86_64 SB\n{}\n P0 | P1 ;",
                   "t.litmus:1:1: this test is in the X86_64 assembly");
    assert_refused("AArch64 MP\n{ 0:X1=x; }", "AArch64 assembly dialect");
    assert_refused("C t\n{ int *p = &x; }\nP0(int **p) { r = READ_ONCE(*p); }",
                   "t.litmus:3:19: 'READ_ONCE' belongs to the Linux kernel");
    assert_refused("C t\n{}\nP0(spinlock_t *l) { }", "Linux kernel");
    assert_refused("C t\n{}\nP0(int *x) { smp_mb(); }", "Linux kernel");
    assert_refused("C t\n{}\nP0(atomic_int *x) { x->store(1); }", "C++");
}

TEST(mistakes_in_a_file_name_their_cause) {
    static const char *const cases[][2] = {
        {"", "the file is empty"},
        {"hello", "the first line must be 'C NAME'"},
        {"C t\n", "expected an init block"},
        {"C t\n(* open\n{}", "2:1: this comment is never closed"},
        {"C t\n{}", "expected a thread such as 'P0(...)', but the text ends here"},
        {"C t\n{ x=0;\nP0() {}", "expected '}' before 'P0'"},
        {"C t\n{ x=0 y=0 } P0() {}", "expected ';', not 'y'"},
        {"C t\n{ x=0; x=1; } P0() {}", "already gave this another initial value"},
        {"C t\n{ int x=5000000000; } P0() {}", "does not fit in 32 bits"},
        {"C t\n{ x=0; p=x; } P0() {}", "an address cannot be an initial value"},
        {"C t\n{ int a[1]={1,2}; } P0() {}", "past its 1 cells"},
        {"C t\n{ 3:r=1; } P0() {}", "there is no thread P3"},
        {"C t\n{ l=1; } P0(mtx_t *l) {}", "a lock starts unlocked"},
        {"C t\n{ char a[4]; } P0(int *a) {}", "'a' have 32 bits here but 8 bits before"},
        {"C t\n{} P0(int a[]) {}", "has no size"},
        {"C t\n{} P0(int x) {}", "write '*x'"},
        {"C t\n{} P0(__int128 *x) {}", "the type '__int128' is not supported"},
        {"C t\n{} P0() {} P2() {}", "there is a P2 but no P1"},
        {"C t\n{} P0() {} P0() {}", "P0 is already defined"},
        {"C t\n{} P0() {\nP1() {}", "expected '}' to close the '{' on line 2"},
        {"C t\n{} P0() {} exists (z=1)", "there is no location 'z'"},
        {"C t\n{} P0() {} exists (1:r=1)", "there is no thread P1"},
        {"C t\n{x=0} P0() {} exists (x=1) and (x=2)", "expected the end of the test, not 'and'"},
        {"C t\n{x=0} P0() {} exists (x=1) forall (x=2)", "only one condition"},
        {"C t\n{x=0} P0() {} exist (x=1)", "'exists' or 'forall', not 'exist'"},
        {"C t\nx = 1; }\nP0(int *x) {}", "2:6: this ';' is outside an init block"},
        {"C t\n\"a; b\" (* ; *) [x] = 1 }\nP0(int *x) {}", "this '}' is outside an init block"},
        {"C t\nint x = 1;\nP0(int *x) {}", "outside an init block"},
        {"C t\n{ u32 x; } P0() {}", "unknown type 'u32'"},
        {"C t\n{x=0} P0() {} exists (x<1)", "expected '=' or '!='"},
        {"C t\n{int a[2]} P0() {} exists (a[2]=1)", "'a' has no cell 2"},
        {"C t\n{} P0(mtx_t *l) {} exists (l=1)", "is a lock"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
    const Error error = refusal("C t\n{}\0", 7);
    assert_contains(error.message, "2:3: a NUL byte");
}

TEST(mistakes_in_a_thread_name_their_cause) {
    static const char *const cases[][2] = {
        {"x = 1;", "'x' is the address of a shared location"},
        {"int r = x;", "'x' is the address of a shared location"},
        {"*z = 1;", "'z' is not a shared location"},
        {"*x = typo;", "'typo' is not declared"},
        {"int x;", "already a parameter"},
        {"int r; { long r; }", "'r' has another type"},
        {"u32 r;", "unknown type 'u32'"},
        {"frob(x);", "unknown function 'frob'"},
        {"atomic_load_explicit(x);", "too few arguments"},
        {"atomic_load(x, memory_order_relaxed);", "only its _explicit form"},
        {"atomic_load_explicit(x, memory_order_weak);", "unknown memory order"},
        {"atomic_load_explicit(x, memory_order_release);", "not a valid order for a load"},
        {"atomic_store_explicit(x, 1, memory_order_acquire);", "not a valid order for a store"},
        {"atomic_compare_exchange_weak_explicit(x, x, 1, memory_order_acq_rel, "
         "memory_order_acq_rel);",
         "a compare-exchange that fails"},
        {"atomic_compare_exchange_weak(x, 0, 1);", "write '&r'"},
        {"int e; atomic_compare_exchange_weak(x, e, 1);", "write '&r'"},
        {"int r = atomic_store(x, 1);", "gives no value"},
        {"1 = 2;", "needs a register or a location"},
        {"break;", "not inside a loop"},
        {"switch (1) {}", "'switch' is not supported"},
        {"*x = 1.5;", "floating-point"},
        {"*x = 09;", "not a number"},
        {"*x = 18446744073709551616;", "does not fit in 64 bits"},
        {"lock(x); *x = 1;", "both as a lock and as a location"},
        {"*(long *)x = 1;", "wider than 'x'"},
        {"*(short *)((char *)x + 1) = 1;", "not aligned"},
        {"((char *)x)[*x] = 1;", "needs a constant offset"},
        {"if (*x { }", "never closed"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text = xformat("C t\n{}\nP0(int *x) {\n%s\n}", cases[i][0]);
        assert_refused(text, cases[i][1]);
        assert_refused(text, "t.litmus:4:");
        free(text);
    }
}

/* Each '#' in `part` becomes the number of its repetition. */
static char *repeated(const char *before, const char *part, int count, const char *after) {
    Text text = {0};
    text_printf(&text, "C t\n%s", before);
    for (int i = 0; i < count; i++)
        for (const char *next = part; *next; next++) {
            if (*next == '#')
                text_printf(&text, "%d", i);
            else
                text_append_char(&text, *next);
        }
    text_append(&text, after);
    return text_take(&text);
}

static void assert_limit(const char *before, const char *part, const char *after, int most) {
    char *within = repeated(before, part, most, after),
         *past = repeated(before, part, most + 1, after);
    program_free(must_parse(within));
    assert_refused(past, "limit");
    free(within);
    free(past);
}

TEST(limits_are_as_stated) {
    assert_limit("{}", "P#() {}", "", MAX_THREADS);
    assert_limit("{", "x#=0;", "} P0() {}", MAX_LOCATIONS);
    assert_limit("{} P0() {", "int r#;", "} locations []", MAX_REGISTERS);
    assert_limit("{} P0() {", "int r#;", "}", MAX_OBSERVED);
    assert_limit("{} P0(int *x) {", "*x = 1;", "}", MAX_STATEMENTS);
    assert_limit("{} P0() { int ", "r", "; }", MAX_NAME_LENGTH);
    assert_limit("{} P0() { int r; r", " + r", "; }", MAX_NESTING);
    assert_limit("{", ";", "} P0() {}", MAX_TOKENS - 7);
    assert_limit("{} P0() {}", " ", "", MAX_SOURCE_BYTES - 14);
}

TEST(deep_nesting_of_any_kind_is_refused) {
    static const char *const shapes[][2] = {
        {"{} P0() { r = ", "("},
        {"{} P0() { r = ", "- "},
        {"{} P0() { ", "r = "},
        {"{} P0() { r = ", "1 ? 1 : "},
        {"{} P0() ", "{"},
        {"{} P0() { ", "if (1) "},
        {"{} P0() { ", "if (1); else "},
        {"{} P0(", "_Atomic("},
        {"{x=0} P0() { ", "x["},
        {"{x=0} P0() { ", "SCAS(x, "},
        {"{x=0} P0() {} exists ", "~("},
        {"{} P0() { r = ", "(int)"},
        {"{} P0() { r = 1", " && 1"},
        {"{} P0() { r = 1", ", 1"},
    };
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        char *text = repeated(shapes[i][0], shapes[i][1], 20000, "");
        assert_refused(text, "levels of nesting");
        free(text);
    }
    char *loops = repeated("{} P0(int *x) {", "while (1) ", 60, "; }");
    assert_refused(loops, "once loops are unrolled");
    free(loops);
}

static int depth_of(const Prop *prop) {
    const int left = prop->left ? depth_of(prop->left) : 0;
    const int right = prop->right ? depth_of(prop->right) : 0;
    return 1 + (left > right ? left : right);
}

TEST(a_long_condition_is_not_a_deep_one) {
    char *text = repeated("{x=0} P0() {} forall (false", " \\/ x=#", 4095, ")");
    Program *program = must_parse(text);
    assert_int_equal(depth_of(program->condition), 13);
    program_free(program);
    free(text);
}

TEST(a_file_that_cannot_be_read_says_why) {
    Error error;
    assert_null(parse_litmus_file("tests/absent.litmus", DEFAULT_UNROLL, &error));
    assert_contains(error.message, "tests/absent.litmus: cannot open it: No such file");
    assert_null(parse_litmus_file("tests", DEFAULT_UNROLL, &error));
    assert_contains(error.message, "Is a directory");
    assert_null(parse_litmus_file("/dev/zero", DEFAULT_UNROLL, &error));
    assert_contains(error.message, "too large");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(narrow_encodings_and_line_ends_change_nothing),
        cmocka_unit_test(wide_encodings_change_nothing),
        cmocka_unit_test(an_error_has_a_place_a_caret_and_a_cause),
        cmocka_unit_test(other_dialects_are_named),
        cmocka_unit_test(mistakes_in_a_file_name_their_cause),
        cmocka_unit_test(mistakes_in_a_thread_name_their_cause),
        cmocka_unit_test(limits_are_as_stated),
        cmocka_unit_test(deep_nesting_of_any_kind_is_refused),
        cmocka_unit_test(a_long_condition_is_not_a_deep_one),
        cmocka_unit_test(a_file_that_cannot_be_read_says_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
