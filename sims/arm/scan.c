#include "sims/arm/scan.h"

#include "common/memory.h"

#include <assert.h>
#include <stdlib.h>

enum { CACHE_LINE = 64 };

struct rw_arm_scan {
    const rw_arm_problem *problem;
    const rw_arm_screen *screen;
    float *prefixes; /* [quanta]: the transform of the first 0, 1, ... quanta */
    size_t current;  /* the quanta up to which the prefixes are up to date */
    char *scratch;
    rw_arm_hit *hits;
    uint32_t slots[RW_ARM_MAX_QUANTA];
};

rw_arm_scan *rw_arm_scan_new(const rw_arm_problem *problem, const rw_arm_screen *screen,
                             rw_error *error) {
    rw_arm_scan *scan = rw_alloc(1, sizeof *scan, error);
    if (!scan)
        return NULL;
    scan->problem = problem;
    scan->screen = screen;
    const size_t prefix = 2 * screen->frequencies * sizeof(float);
    scan->prefixes = rw_alloc(problem->space.quanta, prefix, error);
    scan->scratch = rw_alloc(rw_arm_screen_scratch(screen) + CACHE_LINE, 1, error);
    scan->hits = rw_alloc(problem->space.atoms * screen->shapes, sizeof *scan->hits, error);
    if (scan->prefixes && scan->scratch && scan->hits)
        return scan;
    rw_arm_scan_free(scan);
    return NULL;
}

void rw_arm_scan_free(rw_arm_scan *scan) {
    if (!scan)
        return;
    free(scan->prefixes);
    free(scan->scratch);
    free(scan->hits);
    free(scan);
}

static const float *row_prefix(rw_arm_scan *scan) {
    const size_t length = 2 * scan->screen->frequencies;
    for (; scan->current + 1 < scan->problem->space.quanta; scan->current++) {
        const float *quantum = scan->screen->by_slot + scan->slots[scan->current] * length;
        float *prefix = scan->prefixes + scan->current * length;
#pragma omp simd
        for (size_t i = 0; i < length; i++)
            prefix[length + i] = prefix[i] + quantum[i];
    }
    return scan->prefixes + scan->current * length;
}

static double bound_of(const rw_arm_sink *sink) {
    return atomic_load_explicit(sink->bound, memory_order_relaxed);
}

static void confirm(rw_arm_scan *scan, const rw_arm_hit *hit, uint64_t row_start,
                    const rw_arm_sink *sink) {
    const rw_arm_problem *problem = scan->problem;
    const uint32_t slot = scan->screen->slot_of[hit->column];
    scan->slots[problem->space.quanta - 1] = slot;
    if (hit->least > rw_arm_screen_limit(scan->screen, bound_of(sink)) ||
        !rw_arm_space_canonical(&problem->space, scan->slots))
        return;
    const double objective = rw_arm_evaluate(problem, scan->slots, hit->shape);
    if (objective <= bound_of(sink))
        sink->offer(sink->context, (rw_arm_point){objective, row_start + slot, hit->shape, 0});
}

static void scan_row(rw_arm_scan *scan, uint64_t row_start, size_t first, size_t count,
                     const rw_arm_sink *sink) {
    const size_t column = scan->screen->column_of[first];
    assert(scan->screen->slot_of[column + count - 1] ==
           first + (count - 1) * scan->screen->vector_step);
    const rw_arm_row row = {.prefix = row_prefix(scan),
                            .first = column,
                            .end = column + count,
                            .limit = rw_arm_screen_limit(scan->screen, bound_of(sink)),
                            .scratch = scan->scratch + -(uintptr_t)scan->scratch % CACHE_LINE,
                            .hits = scan->hits};
    const size_t hits = rw_arm_screen_row(scan->screen, &row);
    for (size_t i = 0; i < hits; i++)
        confirm(scan, &scan->hits[i], row_start, sink);
}

uint64_t rw_arm_scan_range(rw_arm_scan *scan, rw_arm_range range, const rw_arm_sink *sink) {
    const rw_arm_space *space = &scan->problem->space;
    rw_arm_space_unrank(space, range.first, scan->slots);
    scan->current = 0;
    const uint32_t step = scan->screen->vector_step;
    uint64_t next = range.first, row_start = next - scan->slots[space->quanta - 1], covered = 0;
    for (;;) {
        const uint64_t length = rw_arm_row_length(space, scan->slots);
        const uint64_t end = row_start + length < range.end ? row_start + length : range.end;
        const uint32_t count = next < end ? ((uint32_t)(end - next) + step - 1) / step : 0;
        if (count > 0 && !rw_arm_row_mirrored(space, scan->slots))
            scan_row(scan, row_start, next - row_start, count, sink);
        covered += count;
        next += (uint64_t)count * step;
        row_start += length;
        if (next >= range.end || rw_interrupted(sink->interrupted))
            return covered;
        const size_t unmoved = rw_arm_row_next(space, scan->slots);
        scan->current = unmoved < scan->current ? unmoved : scan->current;
    }
}
