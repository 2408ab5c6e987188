#include "tests/support/check.h"

#include "model/lang/value.h"

TEST(overflow_wraps_in_the_type) {
    assert_int_equal(value_apply(OP_ADD, TYPE_I32, INT32_MAX, 1), INT32_MIN);
    assert_int_equal(value_apply(OP_ADD, TYPE_U32, UINT32_MAX, 1), 0);
    assert_int_equal(value_apply(OP_ADD, TYPE_I64, INT32_MAX, 1), 2147483648);
    assert_int_equal(value_apply(OP_MUL, TYPE_I64, INT64_MAX, 2), -2);
    assert_int_equal(value_apply(OP_SUB, TYPE_U8, 0, 1), 255);
}

TEST(division_truncates_and_never_traps) {
    assert_int_equal(value_apply(OP_DIV, TYPE_I32, -7, 2), -3);
    assert_int_equal(value_apply(OP_MOD, TYPE_I32, -7, 2), -1);
    assert_int_equal(value_apply(OP_DIV, TYPE_U32, -1, 2), INT32_MAX);
    assert_int_equal(value_apply(OP_DIV, TYPE_I32, INT32_MIN, -1), INT32_MIN);
    assert_int_equal(value_apply(OP_DIV, TYPE_I64, INT64_MIN, -1), INT64_MIN);
    assert_int_equal(value_apply(OP_MOD, TYPE_I64, INT64_MIN, -1), 0);
    assert_int_equal(value_apply(OP_DIV, TYPE_I32, 5, 0), 0);
}

TEST(shifts_follow_the_sign_and_the_width) {
    assert_int_equal(value_apply(OP_SHR, TYPE_I32, -8, 1), -4);
    assert_int_equal(value_apply(OP_SHR, TYPE_U32, -8, 1), 0x7ffffffc);
    assert_int_equal(value_apply(OP_SHL, TYPE_I32, 1, 33), 2);
    assert_int_equal(value_apply(OP_SHL, TYPE_I64, 1, 33), 8589934592);
}

TEST(comparisons_follow_the_sign) {
    assert_int_equal(value_apply(OP_LT, TYPE_I32, -1, 0), 1);
    assert_int_equal(value_apply(OP_LT, TYPE_U32, -1, 0), 0);
    assert_int_equal(value_apply(OP_GT, TYPE_U64, -1, 0), 1);
    assert_int_equal(value_apply(OP_LE, TYPE_I64, 3, 3), 1);
    assert_int_equal(value_apply(OP_GT, TYPE_I64, 3, 3), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overflow_wraps_in_the_type),
        cmocka_unit_test(division_truncates_and_never_traps),
        cmocka_unit_test(shifts_follow_the_sign_and_the_width),
        cmocka_unit_test(comparisons_follow_the_sign),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
