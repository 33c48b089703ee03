#include "replay/calibrate/stops.h"

#include "common/memory.h"
#include "replay/graph/pauses.h"

#include <math.h>
#include <stdlib.h>

/* Between the first rank's GVT rounds. A round holds hundreds of events, so a pause stands out less
 * from it than from one of those. */
enum { ROUNDS_A_PAUSE = 50 };

typedef struct {
    rw_wall last;
    double long_ns, long_count, short_ns, short_count;
} gaps;

static bool add_gaps(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    gaps *sum = context;
    const uint32_t *rank = block->column[RW_GVT_RANK];
    const rw_wall *start = block->column[RW_GVT_WALL_START];
    for (size_t row = 0; row < block->rows; row++) {
        if (rank[row] != 0 || start[row] < sum->last)
            continue;
        const double gap = sum->last == RW_NO_WALL ? 0 : (double)start[row] - (double)sum->last;
        const bool is_long = gap >= RW_SHORTEST_PAUSE_NS;
        *(is_long ? &sum->long_ns : &sum->short_ns) += gap;
        *(is_long ? &sum->long_count : &sum->short_count) += 1;
        sum->last = start[row];
    }
    return true;
}

typedef struct {
    rw_totals *of_rank;
    uint32_t ranks;
} rank_totals;

static bool add_totals(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    rank_totals *all = context;
    const uint32_t *rank = block->column[RW_TOTAL_RANK];
    for (size_t row = 0; row < block->rows; row++)
        if (rank[row] < all->ranks)
            rw_totals_add(&all->of_rank[rank[row]], block, row);
    return true;
}

static void remove_excess(rw_totals *sum, const rank_totals *all, rw_activity activity,
                          double stopped_ns) {
    double least = INFINITY;
    for (const rw_totals *own = all->of_rank; own < all->of_rank + all->ranks; own++)
        if (own->count[activity] >= RW_FEWEST_FOR_MEAN)
            least = fmin(least, own->ns[activity] / own->count[activity]);
    for (const rw_totals *own = all->of_rank; own < all->of_rank + all->ranks; own++) {
        const double excess = own->ns[activity] - least * own->count[activity];
        if (excess > stopped_ns / 2 && excess < 2 * stopped_ns && sum->ns[activity] > excess)
            sum->ns[activity] -= fmin(excess, stopped_ns);
    }
}

bool rw_remove_stops(rw_totals *sum, rw_trace *trace, double *stopped_ns, rw_error *error) {
    const rw_column_set columns = RW_COLUMN(RW_GVT_RANK) | RW_COLUMN(RW_GVT_WALL_START);
    gaps found = {.last = RW_NO_WALL};
    *stopped_ns = 0;
    if (!rw_may_hold_pauses(trace) || !rw_trace_has(trace, columns))
        return true;
    if (!rw_trace_scan(trace, RW_GVTS, columns, add_gaps, &found, error))
        return false;
    if (found.long_count == 0 || found.long_count >= RW_TOO_MANY_PAUSES ||
        found.short_count < RW_FEWEST_FOR_MEAN ||
        found.long_ns / found.long_count < ROUNDS_A_PAUSE * found.short_ns / found.short_count)
        return true;
    *stopped_ns = found.long_ns;
    rank_totals all = {rw_alloc(rw_trace_about(trace)->ranks, sizeof(rw_totals), error),
                       rw_trace_about(trace)->ranks};
    const bool ok = all.of_rank && rw_trace_scan(trace, RW_TOTALS, rw_table_columns(RW_TOTALS),
                                                 add_totals, &all, error);
    for (rw_activity activity = RW_POLLING; ok && activity < RW_THROTTLED; activity++)
        remove_excess(sum, &all, activity, *stopped_ns);
    free(all.of_rank);
    return ok;
}
