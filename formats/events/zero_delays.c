/* A file in time order, as a sequential run writes it, gives the order itself. For any other file,
 * each event that an LP receives releases one that it sends, and the first also releases what it
 * sends beyond that. So a chain stays one chain, however often it passes an LP. */
#include "formats/events/zero_delays.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

/* An LP at one instant. Its sends are the undelayed events from `next` up to `end`. */
typedef struct {
    uint32_t instant; /* of which the rest is true */
    uint32_t next, end, unreceived;
    bool has_run, has_way_out;
    uint32_t first_arrival; /* of a list through `next_arrival` */
} lp_state;

typedef struct rw_zero_delays {
    lp_state *lp;
    uint32_t instant;
    rw_listed_event *events; /* of the instant: the delayed ones, then the others by source */
    uint32_t delayed, count;
    rw_listed_event *ordered;
    uint32_t *next_arrival, *queue;
    size_t ordered_count, followed, capacities[3];
} search;

static lp_state *state_of(search *s, uint32_t lp) {
    if (s->lp[lp].instant != s->instant)
        s->lp[lp] = (lp_state){s->instant, .first_arrival = RW_NO_INDEX};
    return &s->lp[lp];
}

/* Orders as the file does, if that has the instant in its place and no event before its sender. */
static bool follow_file(search *s, size_t first) {
    for (uint32_t i = 0; i < s->count; i++) {
        if (s->events[i].position < first || s->events[i].position - first >= s->count)
            return false;
        s->ordered[s->events[i].position - first] = s->events[i];
    }
    s->instant++;
    s->ordered_count = 0;
    for (uint32_t i = 0; i < s->count; i++) {
        const rw_listed_event event = s->ordered[i];
        const bool undelayed = event.send == event.receive;
        if (undelayed && event.send != 0 && !state_of(s, event.source)->has_run)
            return false;
        state_of(s, event.destination)->has_run = true;
        s->ordered[s->ordered_count] = event;
        s->ordered_count += undelayed;
    }
    return true;
}

static void index_instant(search *s) {
    s->instant++;
    for (uint32_t i = 0; i < s->count; i++) {
        lp_state *receiver = state_of(s, s->events[i].destination);
        receiver->unreceived++;
        if (i < s->delayed)
            continue;
        s->next_arrival[i] = receiver->first_arrival;
        receiver->first_arrival = i;
        lp_state *sender = state_of(s, s->events[i].source);
        sender->next = sender->end ? sender->next : i;
        sender->end = i + 1;
    }
}

/* A chain can end only at an LP that receives more than it sends. Each other LP keeps for last a
 * send that leads towards such an end, as in Euler's tours, or the chain would skip a loop. */
static void keep_ways_out(search *s) {
    size_t queued = 0;
    for (uint32_t i = s->delayed; i < s->count; i++) {
        lp_state *lp = &s->lp[s->events[i].destination];
        if (!lp->has_way_out && lp->unreceived > lp->end - lp->next) {
            lp->has_way_out = true;
            s->queue[queued++] = s->events[i].destination;
        }
    }
    for (size_t at = 0; at < queued; at++)
        for (uint32_t i = s->lp[s->queue[at]].first_arrival; i != RW_NO_INDEX;
             i = s->next_arrival[i]) {
            const uint32_t source = s->events[i].source;
            lp_state *sender = &s->lp[source];
            if (sender->has_way_out)
                continue;
            /* Both are the sender's, so the lists of arrivals still lead to the right senders. */
            const rw_listed_event way_out = s->events[i];
            s->events[i] = s->events[sender->end - 1];
            s->events[sender->end - 1] = way_out;
            sender->has_way_out = true;
            s->queue[queued++] = source;
        }
}

static void release(search *s, lp_state *lp, uint32_t count) {
    for (; count > 0 && lp->next < lp->end; count--)
        s->ordered[s->ordered_count++] = s->events[lp->next++];
}

static void receive(search *s, uint32_t destination) {
    lp_state *lp = &s->lp[destination];
    const uint32_t unsent = lp->end - lp->next;
    lp->unreceived--;
    release(s, lp, unsent > lp->unreceived ? unsent - lp->unreceived : 1);
}

static void follow_released(search *s) {
    while (s->followed < s->ordered_count)
        receive(s, s->ordered[s->followed++].destination);
}

/* Releases, one at a time, what an LP that has run still holds, until no such LP is left. */
static void release_held(search *s, size_t *checked) {
    for (; *checked < s->delayed + s->ordered_count; ++*checked) {
        const rw_listed_event *event =
            *checked < s->delayed ? &s->events[*checked] : &s->ordered[*checked - s->delayed];
        for (lp_state *lp = &s->lp[event->destination]; lp->next < lp->end; follow_released(s))
            release(s, lp, 1);
    }
}

static void follow_chains(search *s) {
    size_t checked = 0;
    index_instant(s);
    keep_ways_out(s);
    s->ordered_count = s->followed = 0;
    for (uint32_t i = 0; i < s->delayed; i++)
        receive(s, s->events[i].destination);
    follow_released(s);
    release_held(s, &checked);
    /* The rest descend from initial events or missing records. Begin with LPs that send more than
     * they receive, and break a cycle only when none is left. */
    for (int pass = 0; pass < 2; pass++)
        for (uint32_t i = s->delayed; i < s->count; i++) {
            lp_state *lp = &s->lp[s->events[i].source];
            if (pass == 0 && lp->end - lp->next <= lp->unreceived)
                continue;
            release(s, lp, 1);
            follow_released(s);
            release_held(s, &checked);
        }
}

static bool order_instant(search *s, size_t first, bool by_position, rw_error *error) {
    if (!RW_RESERVE(s->ordered, s->capacities[0], s->count, error) ||
        !RW_RESERVE(s->next_arrival, s->capacities[1], s->count, error) ||
        !RW_RESERVE(s->queue, s->capacities[2], 2 * (size_t)s->count, error))
        return false;
    if (!by_position || !follow_file(s, first))
        follow_chains(s);
    memcpy(s->events + s->delayed, s->ordered, s->ordered_count * sizeof *s->events);
    return true;
}

rw_zero_delays *rw_zero_delays_new(uint32_t lps, rw_error *error) {
    search *s = rw_alloc(1, sizeof *s, error);
    if (s && (s->lp = rw_alloc(lps, sizeof *s->lp, error)))
        return s;
    free(s);
    return NULL;
}

void rw_zero_delays_free(rw_zero_delays *work) {
    if (!work)
        return;
    free(work->ordered);
    free(work->next_arrival);
    free(work->queue);
    free(work->lp);
    free(work);
}

/* The undelayed events of an instant are its last, so two of them are neighbours. */
bool rw_zero_delays_order(rw_zero_delays *work, rw_listed_event *events, size_t count,
                          bool by_position, rw_error *error) {
    for (size_t i = 0; i + 1 < count; i++) {
        const rw_vtime instant = events[i + 1].receive;
        if (events[i].send != instant)
            continue;
        size_t from = i, to = i + 2;
        while (from > 0 && events[from - 1].receive == instant)
            from--;
        while (to < count && events[to].receive == instant)
            to++;
        work->events = events + from;
        work->count = (uint32_t)(to - from);
        work->delayed = (uint32_t)(i - from);
        if (!order_instant(work, from, by_position, error))
            return false;
        i = to - 1;
    }
    return true;
}
