#include <stdatomic.h>
#include <stdint.h>
#include <string.h>

#define UNUSED __attribute__((unused))

/* A mixed-size test reads one variable at several types. */
#define TYPE(name, type)                                                                           \
    typedef type name;                                                                             \
    typedef type __attribute__((may_alias)) plain_##name;                                          \
    typedef _Atomic type __attribute__((may_alias)) atomic_##name
TYPE(i8, int8_t);
TYPE(u8, uint8_t);
TYPE(i16, int16_t);
TYPE(u16, uint16_t);
TYPE(i32, int32_t);
TYPE(u32, uint32_t);
TYPE(i64, int64_t);
TYPE(u64, uint64_t);

/* In a test, division is defined for all operands. */
#define DIVISION(type, is_signed)                                                                  \
    UNUSED static inline type div_##type(type a, type b) {                        \
        return b == 0 ? 0 : is_signed && b == (type)-1 ? (type)(0 - (u64)a) : a / b;               \
    }                                                                                              \
    UNUSED static inline type mod_##type(type a, type b) {                        \
        return b == 0 || (is_signed && b == (type)-1) ? 0 : a % b;                                 \
    }
DIVISION(i32, 1)
DIVISION(u32, 0)
DIVISION(i64, 1)
DIVISION(u64, 0)

/* Where the `size` bytes that are `offset` from a cell's least significant one lie in memory. */
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define PART(cell, size, offset) ((cell) - (size) - (offset))
#else
#define PART(cell, size, offset) (offset)
#endif

#define REPORT(at, type, value) memcpy(row + (at), &(type){(type)(value)}, sizeof(type))

/* Stops the compiler from mixing one copy of the test with the next. It is no instruction. */
#define BETWEEN_COPIES() __asm__ volatile("" ::: "memory")

UNUSED static inline int try_lock(atomic_i32 *lock, uintptr_t attempts) {
    for (; attempts > 0; attempts--) {
        i32 unlocked = 0;
        if (atomic_compare_exchange_strong_explicit(lock, &unlocked, 1, memory_order_acquire,
                                                    memory_order_relaxed))
            return 1;
    }
    return 0;
}
