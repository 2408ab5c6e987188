#include "backends/emit/allocate.h"

#include <stdlib.h>
#include <string.h>

#include "backends/rows.h"

enum {
    MACHINE_REGISTERS = 32,
    SLOT_BYTES = 8,
    STACK_ALIGNMENT = 16
};

/* The instructions, from first to last, over which a register needs its home. */
typedef struct Interval {
    int32_t reg;
    uint32_t start, end;
    bool used;
    bool pinned; /* used inside an exclusive pair, where no other memory access may come */
} Interval;

typedef struct Allocator {
    Allocation *allocation;
    const Isa *isa;
    const CodeThread *thread;
    Interval *intervals;
    uint8_t pool[MACHINE_REGISTERS];
    uint32_t pool_size;
    const Interval *occupants[MACHINE_REGISTERS]; /* the last to be given each */
    uint32_t taken;                               /* a bit for each that was ever given */
} Allocator;

static void touch(Allocator *allocator, int32_t reg, uint32_t at, uint32_t until, bool writes) {
    if (reg == NO_REGISTER)
        return;
    Interval *interval = &allocator->intervals[reg];
    if (!interval->used) {
        *interval = (Interval){reg, at, until, .used = true};
        allocator->allocation->registers[reg].needs_zero = !writes;
    }
    interval->end = until > interval->end ? until : interval->end;
}

static void pin(Allocator *allocator, const Instruction *instruction) {
    const int32_t registers[] = {instruction->dest, instruction->left.reg, instruction->right.reg};
    for (size_t i = 0; i < COUNT_OF(registers); i++)
        if (registers[i] != NO_REGISTER)
            allocator->intervals[registers[i]].pinned = true;
}

/* Whatever a retry loop uses has to last to the loop's end. */
static void find_intervals(Allocator *allocator) {
    const Instruction *list = allocator->thread->instructions.items;
    for (uint32_t at = 0; at < allocator->thread->instructions.count; at++) {
        const bool retries = instruction_has_target(&list[at]) && list[at].target <= at;
        for (uint32_t i = retries ? list[at].target : at; i <= at; i++) {
            touch(allocator, list[i].cell.index, i, at, false);
            touch(allocator, list[i].left.reg, i, at, false);
            touch(allocator, list[i].right.reg, i, at, false);
            touch(allocator, list[i].dest, i, at, true);
        }
        for (uint32_t i = at; list[at].kind == INSN_STORE_EXCLUSIVE; i--) {
            pin(allocator, &list[i]);
            if (list[i].kind == INSN_LOAD_EXCLUSIVE)
                break;
        }
    }
}

/* A register also needs its zero when a branch can skip its first write and land in its life. */
static void find_zeroes(Allocator *allocator) {
    const CodeThread *thread = allocator->thread;
    const size_t count = thread->instructions.count;
    uint32_t *first_branch_to = xmalloc((count + 1) * sizeof *first_branch_to);
    memset(first_branch_to, 0xff, (count + 1) * sizeof *first_branch_to);
    for (uint32_t at = (uint32_t)count; at-- > 0;)
        if (instruction_has_target(&thread->instructions.items[at]))
            first_branch_to[thread->instructions.items[at].target] = at;
    for (size_t reg = 0; reg < thread->registers.count; reg++) {
        Interval *interval = &allocator->intervals[reg];
        bool *needs_zero = &allocator->allocation->registers[reg].needs_zero;
        for (uint32_t at = interval->start + 1; at <= interval->end && !*needs_zero; at++)
            *needs_zero = first_branch_to[at] < interval->start;
        if (*needs_zero)
            interval->start = 0;
    }
    free(first_branch_to);
}

static int by_start(const void *left, const void *right) {
    const Interval *a = left, *b = right;
    if (a->used != b->used)
        return a->used ? -1 : 1;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return a->reg - b->reg;
}

/* Until when machine registers are in use. UINT32_MAX if they are free at `now`, and 0 if they
 * cannot be taken away: so the highest answer is the cheapest to take. */
static uint32_t busy_until(const Allocator *allocator, int32_t first, int32_t count, uint32_t now) {
    uint32_t until = UINT32_MAX;
    for (int32_t reg = first; reg < first + count; reg++) {
        const Interval *occupant = allocator->occupants[reg];
        if (occupant && occupant->end >= now && occupant->pinned)
            return 0;
        if (occupant && occupant->end >= now && occupant->end + 1 < until)
            until = occupant->end + 1;
    }
    return until;
}

static void evict(Allocator *allocator, const Interval *interval) {
    allocator->allocation->registers[interval->reg].kind = HOME_FRAME;
    for (size_t reg = 0; reg < MACHINE_REGISTERS; reg++)
        if (allocator->occupants[reg] == interval)
            allocator->occupants[reg] = NULL;
}

static void give_register(Allocator *allocator, const Interval *interval) {
    const Isa *isa = allocator->isa;
    Home *home = &allocator->allocation->registers[interval->reg];
    const int32_t count = type_size(home->type) > type_size(isa->pointer) ? 2 : 1;
    uint32_t best = interval->pinned ? 0 : interval->end + 1;
    home->kind = HOME_FRAME;
    for (uint32_t i = 0; i + (uint32_t)count <= allocator->pool_size; i += (uint32_t)count) {
        const uint32_t until = busy_until(allocator, allocator->pool[i], count, interval->start);
        if (until > best) {
            best = until;
            home->kind = HOME_REGISTER;
            home->reg = allocator->pool[i];
        }
    }
    REQUIRE(home->kind == HOME_REGISTER || !interval->pinned);
    for (int32_t reg = home->reg; home->kind == HOME_REGISTER && reg < home->reg + count; reg++) {
        if (allocator->occupants[reg] && allocator->occupants[reg]->end >= interval->start)
            evict(allocator, allocator->occupants[reg]);
        allocator->occupants[reg] = interval;
        allocator->taken |= 1U << reg;
    }
}

static void give_leftover(Allocator *allocator, Home *home) {
    *home = (Home){.kind = HOME_FRAME, .type = allocator->isa->pointer};
    for (uint32_t i = 0; i < allocator->pool_size && home->kind == HOME_FRAME; i++)
        if (!(allocator->taken & 1U << allocator->pool[i])) {
            home->kind = HOME_REGISTER;
            home->reg = allocator->pool[i];
            allocator->taken |= 1U << home->reg;
        }
}

static bool adds_to_base(const Program *program, const Instruction *access) {
    return access->cell.offset > 0 ||
           program->variables[program->locations[access->cell.location].variable].is_array;
}

static void place_bases(Allocator *allocator, const Program *program, bool scalars_have_names) {
    for (size_t at = 0; at < allocator->thread->instructions.count; at++) {
        const Instruction *instruction = &allocator->thread->instructions.items[at];
        if (!instruction_accesses_memory(instruction))
            continue;
        const uint32_t variable = program->locations[instruction->cell.location].variable;
        Home *base = &allocator->allocation->bases[variable];
        if (base->kind == HOME_NONE && (!scalars_have_names || adds_to_base(program, instruction)))
            give_leftover(allocator, base);
    }
}

/* What the loop writes comes before the addresses, and what it seldom or only reads after them. */
static void place_loop_and_bases(Allocator *allocator, const Program *program, uint32_t thread) {
    Home *loop = allocator->allocation->loop;
    RowLayout row;
    row_layout(&row, program, thread);
    give_leftover(allocator, &loop[LOOP_CURSOR]);
    if (row.size > 0)
        give_leftover(allocator, &loop[LOOP_ROW]);
    place_bases(allocator, program, false);
    give_leftover(allocator, &loop[LOOP_END]);
    for (size_t at = 0; at < allocator->thread->instructions.count; at++)
        if (allocator->thread->instructions.items[at].kind == INSN_SPIN) {
            give_leftover(allocator, &loop[LOOP_SPINS_LEFT]);
            give_leftover(allocator, &loop[LOOP_SPINS]);
            return;
        }
}

static void give_slot(Allocation *allocation, Home *home) {
    if (home->kind != HOME_FRAME)
        return;
    allocation->spills = true;
    home->slot = allocation->frame_size;
    allocation->frame_size += SLOT_BYTES;
}

/* Values whose lives do not overlap share a slot, which keeps the frame small. */
static void share_slots(Allocator *allocator) {
    Home *homes = allocator->allocation->registers;
    VECTOR(const Interval *) holders = {0};
    for (size_t i = 0; i < allocator->thread->registers.count; i++) {
        const Interval *interval = &allocator->intervals[i];
        if (!interval->used || homes[interval->reg].kind != HOME_FRAME)
            continue;
        size_t slot = 0;
        while (slot < holders.count && holders.items[slot]->end >= interval->start)
            slot++;
        if (slot == holders.count) {
            give_slot(allocator->allocation, &homes[interval->reg]);
            VECTOR_PUSH(holders, interval);
        }
        homes[interval->reg].slot = homes[holders.items[slot]->reg].slot;
        holders.items[slot] = interval;
    }
    free(holders.items);
}

static void lay_out_frame(Allocator *allocator) {
    Allocation *allocation = allocator->allocation;
    const Isa *isa = allocator->isa;
    allocation->saved = (allocator->taken | 1U << isa->offset) & isa->callee_saved;
    allocation->frame_size =
        isa->frame_header + SLOT_BYTES * (uint32_t)__builtin_popcount(allocation->saved);
    for (size_t i = 0; i < LOOP_VALUES; i++)
        give_slot(allocation, &allocation->loop[i]);
    for (size_t i = 0; i < MAX_LOCATIONS; i++)
        give_slot(allocation, &allocation->bases[i]);
    share_slots(allocator);
    if (allocation->frame_size == isa->frame_header)
        allocation->frame_size = 0;
    allocation->frame_size += allocation->frame_size % STACK_ALIGNMENT;
}

/* A litmus file has no stack to spill to, so it gets whatever registers this thread can spare. */
static uint32_t spare_registers(const Allocator *allocator, const Program *program,
                                uint32_t thread) {
    const Isa *isa = allocator->isa;
    uint32_t spares = isa->herd_spares;
    RowLayout row;
    row_layout(&row, program, thread);
    if (row.status != NOT_IN_ROW)
        spares &= ~(1U << isa->status);
    for (size_t at = 0; at < allocator->thread->instructions.count; at++) {
        const Instruction *access = &allocator->thread->instructions.items[at];
        if (instruction_accesses_memory(access) && adds_to_base(program, access))
            spares &= ~(1U << isa->address);
    }
    return spares;
}

static void fill_pool(Allocator *allocator, uint32_t spares) {
    allocator->pool_size = allocator->isa->pool_size;
    memcpy(allocator->pool, allocator->isa->pool, allocator->pool_size);
    for (; spares; spares &= spares - 1)
        allocator->pool[allocator->pool_size++] = (uint8_t)__builtin_ctz(spares);
}

void allocate(Allocation *allocation, const Code *code, uint32_t thread, bool for_herd) {
    const Program *program = code->program;
    const size_t count = code->threads[thread].registers.count;
    const uint32_t end = (uint32_t)code->threads[thread].instructions.count;
    *allocation = (Allocation){.registers = xcalloc(count + 1, sizeof(Home))};
    Allocator allocator = {.allocation = allocation,
                           .isa = isa_of(code->backend->target),
                           .thread = &code->threads[thread],
                           .intervals = xcalloc(count + 1, sizeof(Interval))};
    for (size_t reg = 0; reg < count; reg++)
        allocation->registers[reg].type = allocator.thread->registers.items[reg];
    fill_pool(&allocator, for_herd ? spare_registers(&allocator, program, thread) : 0);
    find_intervals(&allocator);
    for (uint32_t i = 0; i < program->observed_count; i++)
        if (program->observed[i].thread == (int32_t)thread)
            touch(&allocator, (int32_t)program->observed[i].index, end, end, false);
    find_zeroes(&allocator);

    qsort(allocator.intervals, count, sizeof(Interval), by_start);
    for (size_t i = 0; i < count && allocator.intervals[i].used; i++)
        give_register(&allocator, &allocator.intervals[i]);
    if (for_herd)
        place_bases(&allocator, program, code->backend->target->architecture == ARCH_X86);
    else
        place_loop_and_bases(&allocator, program, thread);
    lay_out_frame(&allocator);
    free(allocator.intervals);
}

void allocation_free(Allocation *allocation) {
    free(allocation->registers);
}
