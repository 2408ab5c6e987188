#include "model/rao/improve.h"

static bool shows_a_new_value(const History *history, const History *changed, uint32_t read) {
    const uint32_t location = history->accesses[read].location;
    const AccessSet visible = history_visible(history, read);
    const AccessSet uncovered = history_visible(changed, read) & ~visible;
    FOR_EACH_ACCESS (write, uncovered)
        if (!history_writing(history, location, visible, history_written(history, location, write)))
            return true;
    return false;
}

/* CO needs the two side by side, so all that precedes the write must precede the read too. */
static bool dropping_tells(const History *history, uint32_t read, uint32_t write) {
    History joined = *history;
    history_order(&joined, history->accesses[write].before, read);
    history_order(&joined, history_up_to(&joined, read), write);
    joined.accesses[write].silent = true;
    if (!history_sources(&joined, read))
        return false;
    const AccessSet reads = history_of_kind(history, STMT_LOAD);
    FOR_EACH_ACCESS (later, reads)
        if (shows_a_new_value(history, &joined, later))
            return true;
    return false;
}

bool im_reaches_across_threads(const History *history) {
    const AccessSet reads = history_of_kind(history, STMT_LOAD);
    const AccessSet writes = history_of_kind(history, STMT_STORE);
    FOR_EACH_ACCESS (write, writes)
        FOR_EACH_ACCESS (read, reads & ~history->accesses[write].before) {
            const Access *second = &history->accesses[write], *first = &history->accesses[read];
            if (first->location == second->location && first->value == second->value &&
                !second->synchronises && !access_in(first->before, write) &&
                dropping_tells(history, read, write))
                return true;
        }
    return false;
}
