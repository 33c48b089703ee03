/* The canonical order of an event list: a radix sort in place, most significant digit first. */
#include "common/units.h"
#include "formats/events/list.h"

#include <string.h>

enum { BUCKETS = 256, FEW = 32 };
enum { BY_FATE, BY_RECEIVE, BY_SEND, BY_LPS, BY_BYTES, KEY_COUNT };

static inline uint64_t key_of(const rw_listed_event *event, int key) {
    switch (key) {
    case BY_FATE:
        return event->undone;
    case BY_RECEIVE:
        return rw_ordered_bits(event->receive);
    case BY_SEND:
        return rw_ordered_bits(event->send);
    case BY_LPS:
        return (uint64_t)event->source << 32 | event->destination;
    default:
        return event->bytes;
    }
}

static inline bool before(const rw_listed_event *a, const rw_listed_event *b) {
    if (a->undone != b->undone)
        return b->undone;
    /* Without a branch, since none could be predicted. */
    const uint64_t lps_a = key_of(a, BY_LPS), lps_b = key_of(b, BY_LPS);
    const bool by_rest = (lps_a < lps_b) | ((lps_a == lps_b) & (a->bytes < b->bytes));
    const bool by_send = (a->send < b->send) | ((a->send <= b->send) & by_rest);
    return (a->receive < b->receive) | ((a->receive <= b->receive) & by_send);
}

void rw_events_sort_nearly_sorted(rw_listed_event *events, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (!before(&events[i], &events[i - 1]))
            continue;
        const rw_listed_event event = events[i];
        size_t at = i;
        do
            events[at] = events[at - 1];
        while (--at > 0 && before(&event, &events[at - 1]));
        events[at] = event;
    }
}

/* Spreads the range of keys that is present over the buckets. */
typedef struct {
    int key, shift;
    uint64_t least;
} digit;

static inline size_t bucket_of(const rw_listed_event *event, digit d) {
    return (key_of(event, d.key) - d.least) >> d.shift;
}

/* Each sweep swaps every unplaced event into its bucket. The swaps do not depend on each other,
 * so their cache misses overlap. */
static void distribute(rw_listed_event *events, size_t count, digit d, size_t end[BUCKETS]) {
    size_t next[BUCKETS];
    for (size_t i = 0; i < count; i++)
        end[bucket_of(&events[i], d)]++;
    for (size_t b = 0, sum = 0; b < BUCKETS; b++) {
        next[b] = sum;
        sum += end[b];
        end[b] = sum;
    }
    for (size_t placed = 0; placed < count;)
        for (size_t b = 0; b < BUCKETS; b++)
            for (size_t i = next[b]; i < end[b]; i++, placed++) {
                const rw_listed_event event = events[i];
                rw_listed_event *home = &events[next[bucket_of(&event, d)]++];
                events[i] = *home;
                *home = event;
            }
}

static void sort_by(rw_listed_event *events, size_t count, int key);

static void sort_ties(rw_listed_event *events, size_t count, int key) {
    for (size_t from = 0, to = 1; from < count; from = to++) {
        while (to < count && key_of(&events[to], key) == key_of(&events[from], key))
            to++;
        if (to - from > 1)
            sort_by(events + from, to - from, key + 1);
    }
}

static void sort_by(rw_listed_event *events, size_t count, int key) {
    if (key == KEY_COUNT)
        return;
    if (count <= FEW) {
        rw_events_sort_nearly_sorted(events, count);
        return;
    }
    uint64_t least = UINT64_MAX, most = 0;
    bool in_order = true;
    for (size_t i = 0; i < count; i++) {
        const uint64_t value = key_of(&events[i], key);
        in_order &= value >= most;
        least = value < least ? value : least;
        most = value > most ? value : most;
    }
    if (in_order) {
        sort_ties(events, count, key);
        return;
    }
    digit d = {key, 0, least};
    while ((most - least) >> d.shift >= BUCKETS)
        d.shift++;
    size_t end[BUCKETS] = {0};
    distribute(events, count, d, end);
    for (size_t b = 0, from = 0; b < BUCKETS; from = end[b++])
        if (end[b] - from > 1)
            sort_by(events + from, end[b] - from, key);
}

void rw_events_sort(rw_listed_event *events, size_t count) {
    sort_by(events, count, BY_FATE);
}

void rw_event_list_sort(rw_event_list *list) {
    rw_events_sort(list->events, list->count);
    list->committed = list->count;
    while (list->committed > 0 && list->events[list->committed - 1].undone)
        list->committed--;
}
