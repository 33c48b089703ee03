/* A recording's totals over all ranks, and the costs that every simulator's have in common. */
#ifndef RW_REPLAY_CALIBRATE_TOTALS_H
#define RW_REPLAY_CALIBRATE_TOTALS_H

#include "replay/graph/graph.h"
#include "replay/platform/platform.h"

enum { RW_FEWEST_FOR_MEAN = 16 }; /* of an activity */

typedef struct {
    double count[RW_ACTIVITY_COUNT], ns[RW_ACTIVITY_COUNT];
    double clock_ns; /* what reading the clock added to each duration */
} rw_totals;

/* Adds a row of the table `totals`. */
void rw_totals_add(rw_totals *sum, const rw_block *block, size_t row);

/* Sums the totals, less pauses, and sets the costs of executing, undoing, committing and recording.
 */
bool rw_totals_take(rw_totals *sum, rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                    rw_error *error);

/* The time of an activity over `count`, less the clock's, which was read `laps` times for each.
 * NaN for too few. */
double rw_totals_cost(const rw_totals *sum, rw_activity activity, double count, double laps);
double rw_totals_mean(const rw_totals *sum, rw_activity activity, double laps);

/* Says in the trace's notes that the network's costs stay the preset's. */
void rw_note_unused_network(const rw_platform *platform, rw_trace *trace);

#endif
