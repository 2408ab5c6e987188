/* The relation algebra against its definitions, on random relations of one and several words. */
#include "model/relation/relation.h"
#include "model/support/hash.h"
#include "tests/support/check.h"

static const uint32_t sizes[] = {0, 1, 7, 64, 65, 130, 9};

static Relation *random_relation(RelationPool *pool, Random *random) {
    Relation *r = relation_new(pool);
    for (uint32_t i = 0; i < r->size; i++)
        relation_add(r, random_below(random, r->size), random_below(random, r->size));
    return r;
}

static bool joined(const Relation *a, const Relation *b, uint32_t from, uint32_t to) {
    for (uint32_t via = 0; via < a->size; via++)
        if (relation_has(a, from, via) && relation_has(b, via, to))
            return true;
    return false;
}

TEST(operations_follow_their_definitions) {
    RelationPool pool = {0};
    Random random = {1};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        relation_pool_reset(&pool, sizes[i]);
        const Relation *a = random_relation(&pool, &random);
        const Relation *b = UNION(random_relation(&pool, &random), SEQUENCE(a, a));
        const Relation *either = UNION(a, b), *both = INTERSECT(a, b), *then = SEQUENCE(a, b);
        const Relation *only = relation_minus(a, b), *inverse = relation_inverse(a);
        const Relation *optional = relation_optional(a);
        for (uint32_t x = 0; x < sizes[i]; x++)
            for (uint32_t y = 0; y < sizes[i]; y++) {
                const bool in_a = relation_has(a, x, y), in_b = relation_has(b, x, y);
                assert_int_equal(relation_has(either, x, y), in_a || in_b);
                assert_int_equal(relation_has(both, x, y), in_a && in_b);
                assert_int_equal(relation_has(only, x, y), in_a && !in_b);
                assert_int_equal(relation_has(inverse, y, x), in_a);
                assert_int_equal(relation_has(optional, x, y), in_a || x == y);
                assert_int_equal(relation_has(then, x, y), joined(a, b, x, y));
            }
        assert_true(relation_equal(SEQUENCE(a, b, a), SEQUENCE(a, SEQUENCE(b, a))));
    }
    relation_pool_free(&pool);
}

TEST(closure_is_the_least_fixed_point) {
    RelationPool pool = {0};
    Random random = {2};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        relation_pool_reset(&pool, sizes[i]);
        const Relation *r = random_relation(&pool, &random), *closure = r;
        for (uint32_t step = 0; step < sizes[i]; step++)
            closure = UNION(closure, SEQUENCE(closure, r));
        assert_true(relation_equal(relation_plus(r), closure));
        assert_true(relation_equal(relation_star(r), relation_optional(closure)));
    }
    relation_pool_free(&pool);
}

TEST(one_edge_closes_a_long_chain) {
    RelationPool pool = {0};
    relation_pool_reset(&pool, 100);
    Relation *chain = relation_new(&pool);
    assert_true(relation_empty(chain));
    for (uint32_t i = 99; i > 70; i--)
        relation_add(chain, i, i - 1);
    uint32_t from, to;
    assert_true(relation_first(chain, &from, &to));
    assert_int_equal(from, 71);
    assert_int_equal(to, 70);
    assert_true(relation_acyclic(chain));
    relation_add(chain, 70, 99);
    assert_true(relation_irreflexive(chain));
    assert_false(relation_acyclic(chain));
    relation_remove(chain, 80, 79);
    assert_true(relation_acyclic(chain));
    relation_pool_free(&pool);
}

TEST(released_relations_are_reused) {
    RelationPool pool = {0};
    relation_pool_reset(&pool, 8);
    const size_t mark = relation_pool_mark(&pool);
    relation_add(relation_new(&pool), 1, 2);
    const size_t bytes = relation_pool_bytes(&pool);
    relation_pool_release(&pool, mark);
    assert_true(relation_empty(relation_new(&pool)));
    assert_int_equal(relation_pool_bytes(&pool), bytes);
    relation_pool_free(&pool);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operations_follow_their_definitions),
        cmocka_unit_test(closure_is_the_least_fixed_point),
        cmocka_unit_test(one_edge_closes_a_long_chain),
        cmocka_unit_test(released_relations_are_reused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
