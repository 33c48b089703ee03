#include "replay/calibrate/pauses.h"

#include "replay/graph/pauses.h"

#include <math.h>

typedef struct {
    double ns, length;
    uint32_t lp;
} timed_rollback;

typedef struct {
    timed_rollback slow[RW_TOO_MANY_PAUSES];
    size_t slow_count; /* may exceed those that are kept */
    double short_ns, short_length;
} rollback_times;

static bool add_rollbacks(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    rollback_times *times = context;
    const rw_wall *duration = block->column[RW_RB_WALL_DURATION];
    const uint32_t *length = block->column[RW_RB_LENGTH], *lp = block->column[RW_RB_LP];
    for (size_t row = 0; row < block->rows; row++) {
        const timed_rollback one = {(double)duration[row], fmax(length[row], 1), lp[row]};
        if (one.ns >= RW_SHORTEST_PAUSE_NS) {
            if (times->slow_count < RW_TOO_MANY_PAUSES)
                times->slow[times->slow_count] = one;
            times->slow_count++;
        } else if (one.ns >= 0) {
            times->short_ns += one.ns;
            times->short_length += one.length;
        }
    }
    return true;
}

/* A rollback undoes executions and sends their antimessages, so either total may hold the pause. */
static bool remove_from_totals(rw_totals *sum, double ns) {
    const rw_activity activity = sum->ns[RW_UNDOING] > ns ? RW_UNDOING : RW_SENDING;
    if (sum->ns[activity] <= ns)
        return false;
    sum->ns[activity] -= ns;
    return true;
}

bool rw_remove_pauses(rw_totals *sum, rw_trace *trace, rw_error *error) {
    rollback_times times = {0};
    if (!rw_trace_has(trace, RW_COLUMN(RW_RB_WALL_DURATION)))
        return true;
    if (!rw_trace_scan(trace, RW_ROLLBACKS,
                       RW_COLUMN(RW_RB_LP) | RW_COLUMN(RW_RB_LENGTH) |
                           RW_COLUMN(RW_RB_WALL_DURATION),
                       add_rollbacks, &times, error))
        return false;
    if (times.slow_count >= RW_TOO_MANY_PAUSES || times.short_length < RW_FEWEST_FOR_MEAN)
        return true;
    const double usual_ns = times.short_ns / times.short_length;
    timed_rollback longest = {0};
    double removed_ns = 0;
    for (size_t i = 0; i < times.slow_count; i++) {
        const timed_rollback *slow = &times.slow[i];
        if (slow->ns < RW_PAUSE_FACTOR * usual_ns * slow->length ||
            !remove_from_totals(sum, slow->ns))
            continue;
        removed_ns += slow->ns;
        if (slow->ns > longest.ns)
            longest = *slow;
    }
    if (removed_ns > 0)
        rw_note(
            rw_trace_notes(trace),
            "warning: the estimates leave out %.3g s that the recorded run paused in rollbacks, "
            "the longest at LP %u; check the model's reverse handlers, or record again",
            1e-9 * removed_ns, longest.lp);
    return true;
}
