#include "replay/calibrate/totals.h"

#include "common/text.h"
#include "replay/calibrate/pauses.h"
#include "replay/calibrate/stops.h"
#include "replay/platform/simulator.h"

#include <math.h>

void rw_totals_add(rw_totals *sum, const rw_block *block, size_t row) {
    const uint8_t *activity = block->column[RW_TOTAL_ACTIVITY];
    const uint64_t *count = block->column[RW_TOTAL_COUNT];
    const rw_wall *duration = block->column[RW_TOTAL_WALL_DURATION];
    if (duration[row] < 0)
        return;
    sum->count[activity[row]] += (double)count[row];
    sum->ns[activity[row]] += (double)duration[row];
}

static bool add_totals(const rw_block *block, void *sum, rw_error *error) {
    (void)error;
    for (size_t row = 0; row < block->rows; row++)
        rw_totals_add(sum, block, row);
    return true;
}

double rw_totals_cost(const rw_totals *sum, rw_activity activity, double count, double laps) {
    if (count < RW_FEWEST_FOR_MEAN || sum->ns[activity] <= 0)
        return NAN;
    const double mean = sum->ns[activity] / count;
    return fmax(mean - laps * sum->clock_ns, mean / 4);
}

double rw_totals_mean(const rw_totals *sum, rw_activity activity, double laps) {
    return rw_totals_cost(sum, activity, sum->count[activity], laps);
}

static void take_work(rw_platform *platform, const rw_graph *graph, const rw_totals *sum) {
    double all_ns = 0;
    for (uint32_t e = 0; graph->wall_ns && e < graph->count; e++)
        all_ns += graph->wall_ns[e];
    if (all_ns > 0) {
        const double mean = all_ns / graph->count, offset = -fmin(sum->clock_ns, mean / 2);
        rw_platform_set(platform, RW_EVENT_COSTS, RW_FROM_TRACE, RW_MEASURED);
        rw_platform_set(platform, RW_EVENT_NS, mean + offset, RW_MEASURED);
        rw_platform_set(platform, RW_TRACE_OFFSET_NS, offset, RW_MEASURED);
    }
    rw_platform_set(platform, RW_UNDO_NS, rw_totals_mean(sum, RW_UNDOING, 0), RW_MEASURED);
    rw_platform_set(platform, RW_COMMIT_NS, rw_totals_mean(sum, RW_COLLECTING, 0), RW_MEASURED);
}

bool rw_totals_take(rw_totals *sum, rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                    rw_error *error) {
    *sum = (rw_totals){.clock_ns = fmax(rw_trace_number(trace, "clock_ns", 0), 0)};
    double stopped_ns;
    if (!rw_trace_scan(trace, RW_TOTALS, rw_table_columns(RW_TOTALS), add_totals, sum, error) ||
        !rw_remove_pauses(sum, trace, error) || !rw_remove_stops(sum, trace, &stopped_ns, error))
        return false;
    const double left_out_ns =
        stopped_ns +
        (sum->ns[RW_RECORDING] > 0 ? sum->ns[RW_RECORDING] / platform->real_run.ranks : 0);
    platform->real_run.recording_seconds =
        left_out_ns > 0 ? rw_round_digits(1e-9 * left_out_ns, 9) : NAN;
    take_work(platform, graph, sum);
    return true;
}

void rw_note_unused_network(const rw_platform *platform, rw_trace *trace) {
    rw_note(rw_trace_notes(trace),
            "%s shows too little of the network, so its costs are those of '%s'; "
            "choose others with --platform",
            rw_trace_path(trace), platform->simulator.type->preset);
}
