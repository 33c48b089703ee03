/* Events with interval timestamps, and lists of them. */
#ifndef RW_SIMS_BRANCHING_EVENT_H
#define RW_SIMS_BRANCHING_EVENT_H

#include "common/random.h"
#include "sims/branching/model.h"

/* It has no padding, so equal events are equal bytes. */
typedef struct {
    rw_interval when;
    /* Hashes of what was scheduled rather than serial numbers, so that branches which reach one
     * state in different ways agree on them. */
    uint64_t id, parent;
    rw_payload payload;
    uint32_t lp, source;
    /* The time was drawn from this interval, of which `when` is what is left. With an anchor, a
     * variable of the clone's constraints, it is the delay after that. All three are 0 where
     * nothing needs them: for an estimate of a uniform or a precise time. */
    rw_interval drawn_from;
    uint32_t distribution, anchor;
} rw_branch_event;

/* Only where the event has `drawn_from`. */
static inline rw_scaled rw_event_distribution(const rw_branch_world *world,
                                              const rw_branch_event *event) {
    return (rw_scaled){rw_branch_distribution(world, event->distribution), event->drawn_from};
}

typedef struct {
    rw_branch_event *items;
    size_t count, capacity;
} rw_event_list;

/* A quick hash of two words; `salt` tells apart the pairs of one record. */
static inline uint64_t rw_fold(uint64_t a, uint64_t b, uint64_t salt) {
    a ^= 0x9e3779b97f4a7c15U * (2 * salt + 1);
    b ^= 0xbf58476d1ce4e5b9U * (2 * salt + 1);
#ifdef __SIZEOF_INT128__
    __extension__ const unsigned __int128 product = (unsigned __int128)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
#else
    return rw_hash_pair(a, b);
#endif
}

uint64_t rw_event_hash(const rw_branch_event *event);

/* The paper's order, by earliest and then latest time, made total. For qsort. */
int rw_event_compare(const void *a, const void *b);

bool rw_events_append(rw_event_list *list, const rw_branch_event *event, rw_error *error);
bool rw_events_equal(const rw_event_list *a, const rw_event_list *b);

/* A future event list is sorted, with the next event last. rw_future_at counts from that one. */
static inline rw_branch_event *rw_future_at(const rw_event_list *future, size_t position) {
    return &future->items[future->count - 1 - position];
}

/* Gives the event another identifier where the list holds its twin. */
bool rw_future_insert(rw_event_list *future, const rw_branch_event *event, rw_error *error);
rw_branch_event rw_future_take(rw_event_list *future, size_t position);

/* Restores the order after the timestamps of the next `changed` events were narrowed. */
void rw_future_resort(rw_event_list *future, size_t changed);

#endif
