/* A radix sort on the bits of the times, most significant first. The first digit spans the times
 * that most events have, and cuts the run into buckets that fit the cache. */
#include "common/sort.h"
#include "common/memory.h"
#include "common/paging.h"
#include "common/parts.h"
#include "replay/graph/order.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLE = 1024, OUTLIERS = 4, MOST_BUCKETS = 1 << 16, INNER_BUCKETS = 1 << 11, FEW = 24 };

/* Orders as the time does, and -0 as 0. */
static inline uint64_t key_of(rw_vtime vtime) {
    return rw_ordered_bits(vtime + 0.0);
}

typedef struct {
    uint64_t low, high;
    int shift;
    uint32_t buckets;
} digit;

static digit digit_over(uint64_t low, uint64_t high, uint32_t most) {
    digit d = {low, high, .shift = 0};
    while ((high - low) >> d.shift >= most)
        d.shift++;
    d.buckets = (uint32_t)((high - low) >> d.shift) + 1;
    return d;
}

static inline uint32_t bucket_of(digit d, rw_vtime vtime) {
    const uint64_t key = key_of(vtime);
    return (uint32_t)(((key < d.low ? d.low : key > d.high ? d.high : key) - d.low) >> d.shift);
}

/* Times, and the positions that they came from. */
typedef struct {
    rw_vtime *vtime;
    uint32_t *position;
} pairs;

static pairs pairs_from(pairs all, uint32_t first) {
    return (pairs){all.vtime + first, all.position + first};
}

static void insertion_sort(pairs p, uint32_t count) {
    for (uint32_t i = 1; i < count; i++) {
        const rw_vtime vtime = p.vtime[i];
        const uint32_t position = p.position[i];
        uint32_t at = i;
        for (; at > 0 && p.vtime[at - 1] > vtime; at--) {
            p.vtime[at] = p.vtime[at - 1];
            p.position[at] = p.position[at - 1];
        }
        p.vtime[at] = vtime;
        p.position[at] = position;
    }
}

/* Leaves each pair fewer than FEW steps from its place. */
static void nearly_sort(pairs p, uint32_t count, pairs spare) {
    uint64_t low = UINT64_MAX, high = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t key = key_of(p.vtime[i]);
        low = key < low ? key : low;
        high = key > high ? key : high;
    }
    if (low == high)
        return;
    const digit d = digit_over(low, high, count < INNER_BUCKETS / 4 ? 4 * count : INNER_BUCKETS);
    uint32_t next[INNER_BUCKETS + 1];
    memset(next, 0, (d.buckets + 1) * sizeof *next);
    memcpy(spare.vtime, p.vtime, count * sizeof *p.vtime);
    memcpy(spare.position, p.position, count * sizeof *p.position);
    for (uint32_t i = 0; i < count; i++)
        next[bucket_of(d, p.vtime[i]) + 1]++;
    for (uint32_t b = 0, sum = 0; b < d.buckets; b++)
        next[b + 1] = sum += next[b + 1];
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t at = next[bucket_of(d, spare.vtime[i])]++;
        p.vtime[at] = spare.vtime[i];
        p.position[at] = spare.position[i];
    }
    for (uint32_t b = 0, first = 0; b < d.buckets; first = next[b++])
        if (next[b] - first > FEW)
            nearly_sort(pairs_from(p, first), next[b] - first, spare);
}

static bool sort_buckets(pairs all, const uint32_t *ends, uint32_t buckets, int threads,
                         rw_error *error) {
    bool ok = true;
#pragma omp parallel num_threads(threads) reduction(& : ok)
    {
        pairs spare = {0};
        size_t capacities[2] = {0};
        rw_error own;
#pragma omp for schedule(dynamic, 64)
        for (uint32_t b = 0; b < buckets; b++) {
            const uint32_t first = b ? ends[b - 1] : 0, count = ends[b] - first;
            ok = ok && RW_RESERVE(spare.vtime, capacities[0], count, &own) &&
                 RW_RESERVE(spare.position, capacities[1], count, &own);
            if (ok && count > FEW)
                nearly_sort(pairs_from(all, first), count, spare);
            if (ok)
                insertion_sort(pairs_from(all, first), count);
        }
        free(spare.vtime);
        free(spare.position);
    }
    return ok || rw_fail(error, "out of memory while sorting the events");
}

static digit first_digit(const rw_vtime *vtime, uint32_t count) {
    uint64_t sample[SAMPLE];
    for (int i = 0; i < SAMPLE; i++)
        sample[i] = key_of(vtime[rw_part_begin(count, i, SAMPLE)]);
    qsort(sample, SAMPLE, sizeof *sample, rw_order_u64);
    const uint32_t wanted = count / 128 + 2;
    return digit_over(sample[OUTLIERS], sample[SAMPLE - 1 - OUTLIERS],
                      wanted < MOST_BUCKETS ? wanted : MOST_BUCKETS);
}

static bool sort_into(pairs sorted, const rw_vtime *vtime, uint32_t count, rw_error *error) {
    const int threads = rw_threads_for(count);
    const digit d = first_digit(vtime, count);
    uint32_t *next = rw_alloc((size_t)threads * d.buckets, sizeof *next, error);
    if (!next)
        return false;
#pragma omp parallel for num_threads(threads)
    for (int t = 0; t < threads; t++) {
        uint32_t *own = next + (size_t)t * d.buckets;
        const uint32_t end = rw_part_begin(count, t + 1, threads);
        for (uint32_t i = rw_part_begin(count, t, threads); i < end; i++)
            own[bucket_of(d, vtime[i])]++;
    }
    for (uint32_t b = 0, sum = 0; b < d.buckets; b++)
        for (size_t at = b; at < (size_t)threads * d.buckets; at += d.buckets) {
            sum += next[at];
            next[at] = sum - next[at];
        }
#pragma omp parallel for num_threads(threads)
    for (int t = 0; t < threads; t++) {
        uint32_t *own = next + (size_t)t * d.buckets;
        const uint32_t end = rw_part_begin(count, t + 1, threads);
        for (uint32_t i = rw_part_begin(count, t, threads); i < end; i++) {
            const uint32_t at = own[bucket_of(d, vtime[i])]++;
            sorted.vtime[at] = vtime[i];
            sorted.position[at] = i;
        }
    }
    const bool ok =
        sort_buckets(sorted, next + (size_t)(threads - 1) * d.buckets, d.buckets, threads, error);
    free(next);
    return ok;
}

static bool is_sorted(const rw_vtime *vtime, uint32_t count) {
    for (uint32_t i = 1; i < count; i++)
        if (vtime[i] < vtime[i - 1])
            return false;
    return true;
}

uint32_t *rw_sort_by_vtime(rw_graph *graph, rw_error *error) {
    const uint32_t count = graph->count;
    pairs sorted = {0};
    if (!is_sorted(graph->vtime, count)) {
        sorted = (pairs){rw_alloc_paged(count, sizeof *sorted.vtime, error),
                         rw_alloc_paged(count, sizeof *sorted.position, error)};
        const bool ok =
            sorted.vtime && sorted.position && sort_into(sorted, graph->vtime, count, error);
        rw_free_paged(graph->vtime);
        graph->vtime = sorted.vtime;
        if (!ok) {
            rw_free_paged(sorted.position);
            return NULL;
        }
    }
    uint32_t *moved_to = rw_alloc_paged(count, sizeof *moved_to, error);
#pragma omp parallel for num_threads(rw_threads_for(count))
    for (uint32_t e = 0; e < (moved_to ? count : 0); e++)
        moved_to[sorted.position ? sorted.position[e] : e] = e;
    rw_free_paged(sorted.position);
    return moved_to;
}
