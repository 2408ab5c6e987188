#include "harness/generate/family.h"

#include "model/support/alloc.h"

/* The names that herdtools7 gives to the same shapes. */
static const Family families[] = {
    {"CoRR", "W+RR", true},         {"CoRW", "W+RW", true},         {"CoWR", "W+WR", true},
    {"MP", "WW+RR", false},         {"SB", "WR+WR", false},         {"LB", "RW+RW", false},
    {"R", "WW+WR", false},          {"S", "WW+RW", false},          {"2+2W", "WW+WW", false},
    {"WRC", "W+RW+RR", false},      {"RWC", "W+RR+WR", false},      {"WWC", "W+RW+RW", false},
    {"WRW+WR", "W+RW+WR", false},   {"WRR+2W", "W+RR+WW", false},   {"WRW+2W", "W+RW+WW", false},
    {"ISA2", "WW+RW+RR", false},    {"W+RWC", "WW+RR+WR", false},   {"3.SB", "WR+WR+WR", false},
    {"3.LB", "RW+RW+RW", false},    {"3.2W", "WW+WW+WW", false},    {"Z6.0", "WW+RW+WR", false},
    {"Z6.1", "WW+WW+RW", false},    {"Z6.2", "WW+RW+RW", false},    {"Z6.3", "WW+WW+RR", false},
    {"Z6.4", "WW+WR+WR", false},    {"Z6.5", "WW+WW+WR", false},    {"IRIW", "W+RR+W+RR", false},
    {"IRRWIW", "W+RR+W+RW", false}, {"IRWIW", "W+RW+W+RW", false},  {"4.SB", "WR+WR+WR+WR", false},
    {"4.LB", "RW+RW+RW+RW", false}, {"4.2W", "WW+WW+WW+WW", false},
};

const Family *family_at(size_t index) {
    return index < COUNT_OF(families) ? &families[index] : NULL;
}

const char *order_word(Order order) {
    static const char *const words[ORDER_COUNT] = {"", "rlx", "acq", "rel", "ar", "sc"};
    return words[order];
}

static bool is_same_location_po(const Edge *edge) {
    return edge->kind == EDGE_PO && !edge->changes_location;
}

void print_edge_word(Text *out, const Edge *edge) {
    static const char *const on_one_location[2][2] = {{"pos", "fri"}, {"rfi", "coi"}};
    static const char *const words[] = {
        [EDGE_PO] = "po",     [EDGE_CTRL] = "ctrl",   [EDGE_DATA] = "data",
        [EDGE_ADDR] = "addr", [EDGE_FENCE] = "fence", [EDGE_RMW] = "rmw"};
    if (is_same_location_po(edge)) {
        text_append(out, on_one_location[edge->from.direction][edge->to.direction]);
        return;
    }
    text_append(out, words[edge->kind]);
    if (edge->kind == EDGE_FENCE && edge->fence != ORDER_SEQ_CST)
        text_printf(out, ".%s", order_word(edge->fence));
    if (!edge->changes_location && edge->kind != EDGE_RMW)
        text_append(out, ".loc");
}

bool word_tells_from(const Edge *edge) {
    return is_same_location_po(edge) || (edge->kind != EDGE_PO && edge->kind != EDGE_FENCE);
}

bool word_tells_to(const Edge *edge) {
    return is_same_location_po(edge) || edge->kind == EDGE_DATA || edge->kind == EDGE_RMW;
}
