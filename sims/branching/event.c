#include "sims/branching/event.h"

#include "common/memory.h"

#include <string.h>

uint64_t rw_event_hash(const rw_branch_event *event) {
    uint64_t word[11];
    _Static_assert(sizeof word == sizeof *event, "every byte of an event counts");
    memcpy(word, event, sizeof word);
    const uint64_t hash = rw_fold(rw_fold(word[0], word[1], 0) + rw_fold(word[2], word[3], 1),
                                  rw_fold(word[4], word[5], 2) + rw_fold(word[6], word[7], 3), 4);
    return word[8] | word[9] | word[10] ? rw_fold(hash + word[10], rw_fold(word[8], word[9], 6), 7)
                                        : hash;
}

static bool precedes(const rw_branch_event *a, const rw_branch_event *b) {
    if (a->when.earliest != b->when.earliest)
        return a->when.earliest < b->when.earliest;
    if (a->when.latest != b->when.latest)
        return a->when.latest < b->when.latest;
    return a->id < b->id;
}

int rw_event_compare(const void *a, const void *b) {
    return precedes(a, b) ? -1 : precedes(b, a) ? 1 : memcmp(a, b, sizeof(rw_branch_event));
}

bool rw_events_append(rw_event_list *list, const rw_branch_event *event, rw_error *error) {
    if (!RW_RESERVE(list->items, list->capacity, list->count + 1, error))
        return false;
    list->items[list->count++] = *event;
    return true;
}

bool rw_events_equal(const rw_event_list *a, const rw_event_list *b) {
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->items, b->items, a->count * sizeof *a->items) == 0);
}

/* The index of the first item that is not after `event`. */
static size_t position_of(const rw_event_list *future, const rw_branch_event *event) {
    size_t low = 0;
    for (size_t left = future->count; left > 0;) {
        const size_t half = left / 2;
        low += precedes(event, &future->items[low + half]) ? left - half : 0;
        left = half;
    }
    return low;
}

bool rw_future_insert(rw_event_list *future, const rw_branch_event *event, rw_error *error) {
    if (!RW_RESERVE(future->items, future->capacity, future->count + 1, error))
        return false;
    rw_branch_event added = *event;
    size_t position = position_of(future, &added);
    while (position < future->count && future->items[position].id == added.id) {
        added.id = rw_hash_pair(added.id, 0);
        position = position_of(future, &added);
    }
    rw_branch_event *slot = &future->items[position];
    memmove(slot + 1, slot, (future->count++ - position) * sizeof *slot);
    *slot = added;
    return true;
}

rw_branch_event rw_future_take(rw_event_list *future, size_t position) {
    rw_branch_event *slot = rw_future_at(future, position);
    const rw_branch_event taken = *slot;
    if (position > 0)
        memmove(slot, slot + 1, position * sizeof *slot);
    future->count--;
    return taken;
}

void rw_future_resort(rw_event_list *future, size_t changed) {
    for (size_t i = future->count - changed; i < future->count; i++) {
        const rw_branch_event moved = future->items[i];
        size_t position = i;
        for (; position > 0 && precedes(&future->items[position - 1], &moved); position--)
            future->items[position] = future->items[position - 1];
        future->items[position] = moved;
    }
}
