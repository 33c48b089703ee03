/* The run time of each run or group against the first: how much it differs, whether that is more
 * than noise, and why. */
#ifndef RW_ANALYZE_COMPARE_TIMING_H
#define RW_ANALYZE_COMPARE_TIMING_H

#include "analyze/compare/noise.h"
#include "analyze/compare/profile.h"

typedef struct {
    const char *name;
    size_t runs;
    rw_breakdown median;
    double fastest, slowest;
    rw_time_change change; /* NaN for the first, and where a run time is not known */
} rw_timing;

/* One for each profile, which the caller frees. All intervals hold together 19 times in 20. */
rw_timing *rw_timings_make(const rw_profile *runs, size_t count, rw_error *error);

/* The sentences `findings`. Causes are named only for a difference that is more than noise. */
void rw_timings_say(const rw_timing *timings, size_t count, bool with_causes, rw_output *output);

/* The tables `groups` and `explanations`. */
void rw_timings_write(const rw_timing *timings, size_t count, rw_output *output);
bool rw_timings_explain(const rw_timing *timings, size_t count, rw_output *output, rw_error *error);

#endif
