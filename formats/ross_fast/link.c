/* Finds the parents of the delayed events. A thread takes the children that were sent within its
 * own range of bins, in order, so that tied parents take their turns as on one thread. */
#include "common/memory.h"
#include "common/parts.h"
#include "common/sorted.h"
#include "formats/ross_fast/bins.h"

#include <stdlib.h>

enum { BLOCK = 512, LINE_SLOTS = 16 };

typedef struct {
    rw_ross_bins *bins;
    uint32_t from, to; /* the bits of the send times that are its own */
    size_t guessed;
} linker;

bool rw_ross_add_root(rw_ross_bins *bins, rw_ross_root root) {
    bool ok;
    bins->link[root.event] = RW_NO_INDEX;
#pragma omp critical(rw_ross_roots)
    {
        rw_error ignored;
        ok = RW_RESERVE(bins->roots, bins->root_capacity, bins->root_count + 1, &ignored);
        if (ok)
            bins->roots[bins->root_count++] = root;
    }
    return ok;
}

/* A child whose parent is to be looked up. */
typedef struct {
    uint32_t event, home, size;
    uint32_t *table;
} lookup;

static inline uint32_t *find_turn(const rw_ross_bins *bins, lookup child, uint32_t send,
                                  uint32_t source) {
    uint32_t at = child.home;
    for (uint32_t held; child.size && (held = child.table[at]);
         at = at + 1 < child.size ? at + 1 : 0)
        if ((bins->times[held - 1].receive == send) & (bins->lp[held - 1] == source))
            return &child.table[at];
    return NULL;
}

/* In several loops, so that choosing has no branch to mispredict, and cache misses overlap. */
static bool link_block(linker *own, uint32_t begin, uint32_t end) {
    rw_ross_bins *bins = own->bins;
    lookup children[BLOCK];
    uint32_t count = 0;
    for (uint32_t event = begin; event < end; event++) {
        const rw_ross_times times = bins->times[event];
        children[count].event = event;
        count += (times.send - own->from < own->to - own->from) & (times.send != times.receive);
    }
    /* These events are the parents of later ones, which would meet their lines in random order. */
    for (uint32_t event = begin; event < end; event += LINE_SLOTS / RW_SLOTS_AN_EVENT) {
        __builtin_prefetch(&bins->slots[RW_SLOTS_AN_EVENT * (size_t)event]);
        __builtin_prefetch(&bins->lp[event]);
        __builtin_prefetch(&bins->next[event]);
    }
    for (lookup *child = children; child < children + count; child++) {
        const uint32_t send = bins->times[child->event].send, bin = send >> RW_BIN_SHIFT;
        child->size = RW_SLOTS_AN_EVENT * (bins->start[bin + 1] - bins->start[bin]);
        child->table = bins->slots + RW_SLOTS_AN_EVENT * (size_t)bins->start[bin];
        child->home = rw_home_slot(send, bins->link[child->event], child->size);
        __builtin_prefetch(&child->table[child->home]);
    }
    for (const lookup *child = children; child < children + count; child++) {
        const uint32_t send = bins->times[child->event].send, source = bins->link[child->event];
        uint32_t *turn = find_turn(bins, *child, send, source);
        if (!turn) {
            if (!rw_ross_add_root(bins, (rw_ross_root){child->event, source, send}))
                return false;
            continue;
        }
        const uint32_t parent = bins->link[child->event] = *turn - 1;
        own->guessed += (bins->next[parent] != parent) | (send == 0);
        *turn = bins->next[parent] + 1;
    }
    return true;
}

/* The first bin of a thread's range, such that all ranges hold about equally many events. */
static uint32_t first_bin_of(const rw_ross_bins *bins, int thread) {
    const uint32_t before = rw_part_begin(bins->count, thread, bins->threads);
    return bins->first_bin + (uint32_t)rw_lower_bound_u32(bins->start + bins->first_bin,
                                                          bins->end_bin - bins->first_bin, before);
}

static bool link_range(linker *own, int thread) {
    rw_ross_bins *bins = own->bins;
    const uint32_t first = first_bin_of(bins, thread), end = first_bin_of(bins, thread + 1);
    own->from = thread ? first << RW_BIN_SHIFT : 0;
    own->to = end << RW_BIN_SHIFT;
    bool ok = true;
    for (uint32_t bin = first; ok && bin < bins->end_bin; bin++) {
        const uint32_t stop = bins->start[bin + 1];
        for (uint32_t at = bins->start[bin]; ok && at < stop && bins->least_send[bin] < own->to;
             at += BLOCK)
            ok = link_block(own, at, stop - at < BLOCK ? stop : at + BLOCK);
        if (bin < end && stop > bins->start[bin])
            rw_progress_advance(&bins->progress, (stop - bins->start[bin]) * bins->record_size);
    }
    return ok;
}

bool rw_ross_link(rw_ross_bins *bins) {
    bool ok = true;
    size_t guessed = 0;
#pragma omp parallel for num_threads(bins->threads) reduction(& : ok) reduction(+ : guessed)
    for (int thread = 0; thread < bins->threads; thread++) {
        linker own = {.bins = bins};
        ok &= link_range(&own, thread);
        guessed += own.guessed;
    }
    bins->guessed += guessed;
    return ok;
}
