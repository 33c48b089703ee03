/* Puts each bin into the order of the graph. A bin is small enough to stay in the cache meanwhile.
 */
#include "common/keyed.h"
#include "common/memory.h"
#include "common/paging.h"
#include "common/sort.h"
#include "formats/events/zero_delays.h"
#include "formats/ross_fast/bins.h"

#include <stdlib.h>

enum { KEYS = 1 << RW_BIN_SHIFT, DELAY_KEYS = 128, FEW = 32 };

/* What becomes of an event. Events are named here by their index in the sorted bin. */
typedef struct {
    uint32_t parent; /* of one without delay; else RW_NO_INDEX */
    uint32_t depth;  /* in a chain of zero delays, from 0 */
    uint32_t next;   /* in its ring */
    uint32_t given;  /* at a ring's last: the one that took the latest child, or RW_NO_INDEX */
    uint32_t index;  /* in the graph */
} linkage;

/* One thread's. */
typedef struct {
    rw_ross_bins *bins;
    uint32_t first, count; /* of the bin */
    uint32_t *slots;
    rw_listed_event *events;
    linkage *linkages;
    uint64_t *keys;
    size_t capacities[3];
    rw_zero_delays *zero_delays;
    size_t guessed;
    rw_error error;
} bench;

/* The longest delays first, by quarters of an octave: the upper bits of a float. */
static inline uint32_t delay_key(rw_ross_times times) {
    const float steps = (float)(int32_t)(times.receive - times.send + 1);
    return DELAY_KEYS - 1 - ((rw_float_bits(steps) - rw_float_bits(1)) >> 21);
}

/* The bin's events, roughly in order of their send times where their receive times are equal. */
static void order_by_delay(const bench *b, uint32_t *order) {
    const rw_ross_times *times = b->bins->times + b->first;
    uint32_t next[DELAY_KEYS + 1] = {0};
    for (uint32_t i = 0; i < b->count; i++)
        next[delay_key(times[i]) + 1]++;
    for (uint32_t key = 0, sum = 0; key < DELAY_KEYS; key++)
        next[key + 1] = sum += next[key + 1];
    for (uint32_t i = 0; i < b->count; i++)
        order[next[delay_key(times[i])]++] = i;
}

/* By counting on the bits that a bin's times differ in, and where many tie, on the delays before
 * that. This leaves little out of order. */
static void sort_bin(bench *b) {
    const rw_ross_times *times = b->bins->times + b->first;
    const uint32_t *lp = b->bins->lp + b->first, *source = b->bins->link + b->first;
    const uint32_t count = b->count;
    uint32_t next[KEYS + 1], keys = KEYS, shift = 0, crowded = 0, used = 0;
    for (; keys > 4 * count; keys /= 2)
        shift++;
    memset(next, 0, (keys + 1) * sizeof *next);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t before = next[(times[i].receive % KEYS >> shift) + 1]++;
        used += before == 0;
        crowded |= before == FEW;
    }
    for (uint32_t key = 0, sum = 0; key < keys; key++)
        next[key + 1] = sum += next[key + 1];
    uint32_t *order = 4 * (uint64_t)used < 3 * (uint64_t)count ? b->slots : NULL;
    if (order)
        order_by_delay(b, order);
    rw_listed_event *events = b->events;
    for (uint32_t n = 0; n < count; n++) {
        const uint32_t i = order ? order[n] : n;
        events[next[times[i].receive % KEYS >> shift]++] =
            (rw_listed_event){rw_bits_float(times[i].send), rw_bits_float(times[i].receive),
                              source[i], lp[i], .position = i};
    }
    for (uint32_t key = 0, from = 0; crowded && key < keys; from = next[key++])
        if (next[key] - from > FEW)
            rw_events_sort(events + from, next[key] - from);
    rw_events_sort_nearly_sorted(events, count);
}

/* The slot of the ring at a time and an LP, which holds 1 + its last event, or else 0. */
static inline uint32_t *find_ring(const bench *b, rw_vtime vtime, uint32_t lp) {
    const uint32_t slots = RW_SLOTS_AN_EVENT * b->count;
    uint32_t at = rw_home_slot(rw_float_bits((float)vtime), lp, slots);
    for (uint32_t held; (held = b->slots[at]); at = at + 1 < slots ? at + 1 : 0)
        if ((b->events[held - 1].destination == lp) & (b->events[held - 1].receive == vtime))
            break;
    return &b->slots[at];
}

static inline uint32_t next_in_turn(const linkage *linkages, uint32_t last) {
    return linkages[linkages[last].given == RW_NO_INDEX ? last : linkages[last].given].next;
}

static inline void link_undelayed(bench *b, const rw_listed_event *event, linkage *own) {
    const uint32_t held = rw_starts_its_lp(event) ? 0 : *find_ring(b, event->send, event->source);
    if (!held)
        return;
    linkage *last = &b->linkages[held - 1];
    b->guessed += (last->next != held - 1) | (event->send == 0);
    own->parent = last->given = next_in_turn(b->linkages, held - 1);
    own->depth = b->linkages[own->parent].depth + 1;
}

/* Returns whether the depths are in order. */
static bool form_rings(bench *b) {
    bool in_order = true;
    for (uint32_t i = 0; i < b->count; i++) {
        const rw_listed_event *event = &b->events[i];
        linkage *own = &b->linkages[i];
        *own = (linkage){RW_NO_INDEX, 0, i, RW_NO_INDEX, b->first + i};
        if (event->send == event->receive) {
            link_undelayed(b, event, own);
            in_order &=
                i == 0 || own[-1].depth <= own->depth || event[-1].receive != event->receive;
        }
        uint32_t *ring = find_ring(b, event->receive, event->destination);
        linkage *last = *ring ? &b->linkages[*ring - 1] : own;
        own->next = last->next;
        own->given = last->given;
        last->next = i;
        *ring = i + 1;
    }
    return in_order;
}

static void order_instant_by_depth(bench *b, uint32_t from, uint32_t count) {
    uint64_t *keys = b->keys;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t key = rw_pair_key(b->linkages[from + i].depth, from + i);
        uint32_t at = i;
        for (; count <= FEW && at > 0 && keys[at - 1] > key; at--)
            keys[at] = keys[at - 1];
        keys[at] = key;
    }
    if (count > FEW)
        qsort(keys, count, sizeof *keys, rw_order_u64);
    for (uint32_t i = 0; i < count; i++)
        b->linkages[(uint32_t)keys[i]].index = b->first + from + i;
}

static void order_by_depth(bench *b) {
    const rw_listed_event *events = b->events;
    for (uint32_t i = 1; i < b->count; i++) {
        if ((b->linkages[i].depth >= b->linkages[i - 1].depth) |
            (events[i].receive != events[i - 1].receive))
            continue;
        uint32_t from = i;
        while (from > 0 && events[from - 1].receive == events[i].receive)
            from--;
        while (i + 1 < b->count && events[i + 1].receive == events[i].receive)
            i++;
        order_instant_by_depth(b, from, i + 1 - from);
    }
}

static bool store_bin(bench *b, uint32_t bin) {
    rw_ross_bins *bins = b->bins;
    const linkage *linkages = b->linkages;
    uint32_t least_send = UINT32_MAX;
    for (uint32_t i = 0; i < b->count; i++) {
        const rw_listed_event *event = &b->events[i];
        const uint32_t at = linkages[i].index, send = rw_float_bits((float)event->send);
        const bool linked = linkages[i].parent != RW_NO_INDEX;
        const uint32_t parent = linkages[linked ? linkages[i].parent : i].index;
        bins->times[at] = (rw_ross_times){send, rw_float_bits((float)event->receive)};
        bins->lp[at] = event->destination;
        bins->link[at] = linked ? parent : event->source;
        bins->next[at] = linkages[linkages[i].next].index;
        least_send = send < least_send ? send : least_send;
        if (((event->send == event->receive) & !linked) &&
            !rw_ross_add_root(bins, (rw_ross_root){at, event->source, send}))
            return false;
    }
    bins->least_send[bin] = least_send;
    /* From a ring's last event to the one whose turn it is. */
    uint64_t *turns = b->keys;
    turns[0] = 0;
    for (uint32_t i = 0; i < b->count; i++)
        turns[i + 1] = 1 + linkages[next_in_turn(linkages, i)].index;
    for (size_t slot = 0; slot < RW_SLOTS_AN_EVENT * (size_t)b->count; slot++)
        b->slots[slot] = (uint32_t)turns[b->slots[slot]];
    return true;
}

static bool order_bin(bench *b, uint32_t bin) {
    rw_ross_bins *bins = b->bins;
    b->first = bins->start[bin];
    b->count = bins->start[bin + 1] - b->first;
    b->slots = bins->slots + RW_SLOTS_AN_EVENT * (size_t)b->first;
    if (!RW_RESERVE(b->events, b->capacities[0], b->count, &b->error) ||
        !RW_RESERVE(b->linkages, b->capacities[1], b->count, &b->error) ||
        !RW_RESERVE(b->keys, b->capacities[2], (size_t)b->count + 1, &b->error))
        return false;
    sort_bin(b);
    if (!rw_zero_delays_order(b->zero_delays, b->events, b->count, bins->in_time_order, &b->error))
        return false;
    memset(b->slots, 0, RW_SLOTS_AN_EVENT * (size_t)b->count * sizeof *b->slots);
    if (!form_rings(b))
        order_by_depth(b);
    rw_progress_advance(&bins->progress, b->count * bins->record_size);
    return store_bin(b, bin);
}

bool rw_ross_order(rw_ross_bins *bins) {
    rw_error ignored;
    bins->least_send = rw_alloc(RW_BINS, sizeof *bins->least_send, &ignored);
    bins->slots = rw_alloc_paged(bins->count, RW_SLOTS_AN_EVENT * sizeof *bins->slots, &ignored);
    bins->next = rw_alloc_paged(bins->count, sizeof *bins->next, &ignored);
    bool ok = bins->least_send && bins->slots && bins->next;
    size_t guessed = 0;
    if (!ok)
        return false;
#pragma omp parallel num_threads(bins->threads) reduction(& : ok) reduction(+ : guessed)
    {
        bench b = {.bins = bins};
        ok = (b.zero_delays = rw_zero_delays_new(bins->lps, &b.error)) != NULL;
#pragma omp for schedule(dynamic, 256)
        for (uint32_t bin = bins->first_bin; bin < bins->end_bin; bin++)
            if (ok && bins->start[bin + 1] > bins->start[bin])
                ok = order_bin(&b, bin);
        guessed += b.guessed;
        rw_zero_delays_free(b.zero_delays);
        free(b.events);
        free(b.linkages);
        free(b.keys);
    }
    bins->guessed += guessed;
    return ok;
}
