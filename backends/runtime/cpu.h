/* What differs between processors. Linux lets user code execute every instruction here. */
#pragma once

#include <stdint.h>
#include <time.h>

/* CACHE_LINE is the usual unit of coherence, and only guides layouts. SEPARATION keeps the
 * runtime's own data apart: x86 prefetches lines in pairs, and some ARMv8 cores have lines of 256
 * bytes. The page size differs between kernels, so it comes from sysconf. */
enum {
#if defined(__powerpc64__)
    CACHE_LINE = 128,
#else
    CACHE_LINE = 64,
#endif
    SEPARATION = 256
};

/* Each processor has these four:
 *   cpu_fence  orders every earlier access before every later one, for all observers
 *   cpu_relax  lets an SMT sibling run while we spin
 *   cpu_ticks  the low bits of a counter that runs at one constant rate on all CPUs
 *   cpu_flush  writes a line back and evicts it from every cache */
#if defined(__x86_64__)

static inline void cpu_fence(void) {
    __asm__ volatile("mfence" ::: "memory");
}

static inline void cpu_relax(void) {
    __asm__ volatile("pause");
}

static inline uint32_t cpu_ticks(void) {
    uint32_t low;
    __asm__ volatile("rdtsc" : "=a"(low) : : "edx");
    return low;
}

static inline void cpu_flush(const void *address) {
    __asm__ volatile("clflush (%0)" : : "r"(address) : "memory");
}

#elif defined(__powerpc64__)

/* Not lwsync, which lets a load pass an earlier store. */
static inline void cpu_fence(void) {
    __asm__ volatile("sync" ::: "memory");
}

/* Low thread priority, and back to the normal one. */
static inline void cpu_relax(void) {
    __asm__ volatile("or 1,1,1\n\tor 2,2,2");
}

/* SPR 268 is the time base. */
static inline uint32_t cpu_ticks(void) {
    uint64_t ticks;
    __asm__ volatile("mfspr %0,268" : "=r"(ticks));
    return (uint32_t)ticks;
}

static inline void cpu_flush(const void *address) {
    __asm__ volatile("dcbf 0,%0" : : "r"(address) : "memory");
}

#elif defined(__aarch64__) || defined(__arm__)

/* Raspberry Pi OS's compiler assumes ARMv6, whatever the processor. */
#if __ARM_ARCH < 7
#define ARMV7 ".arch armv7-a\n\t"
#else
#define ARMV7 ""
#endif

/* All the CPUs of one kernel are in one inner shareable domain. */
static inline void cpu_fence(void) {
    __asm__ volatile(ARMV7 "dmb ish" ::: "memory");
}

static inline void cpu_relax(void) {
    __asm__ volatile(ARMV7 "yield");
}

#if defined(__aarch64__)

/* The virtual counter, since the cycle counter is privileged. Without the isb it may be read
 * early. */
static inline uint32_t cpu_ticks(void) {
    uint64_t ticks;
    __asm__ volatile("isb\n\tmrs %0,cntvct_el0" : "=r"(ticks));
    return (uint32_t)ticks;
}

static inline void cpu_flush(const void *address) {
    __asm__ volatile("dc civac,%0" : : "r"(address) : "memory");
}

#else

/* The generic timer is optional in ARMv7, and reading a missing one is an undefined instruction. */
static inline uint32_t cpu_ticks(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000000000U + (uint32_t)now.tv_nsec;
}

/* ARMv7's cache maintenance is privileged. */
static inline void cpu_flush(const void *address) {
    (void)address;
}

#endif
#else
#error "the runtime supports x86-64, 64-bit Power, ARMv8 and ARMv7"
#endif

/* About a cycle a step, and no memory access. */
static inline void cpu_delay(uint32_t steps) {
    for (; steps > 0; steps--)
        __asm__ volatile("" : "+r"(steps));
}
