/* Runs side by side, each set against the first. The report shows the same result. */
#ifndef RW_ANALYZE_COMPARE_COMPARE_H
#define RW_ANALYZE_COMPARE_COMPARE_H

#include "analyze/compare/profile.h"
#include "analyze/kinds.h"

/* The kind that all the runs have, or else one that adds nothing. */
const rw_trace_kind *rw_kind_of_runs(const rw_profile *runs, size_t count);

/* Adds the sentences `findings`, the fields `same_events`, `divergence`, `state_checked` and
 * `unrestored`, and the tables `traces`, `groups`, `shares`, `costs`, `arrivals`, `differences` and
 * `explanations`. */
bool rw_compare_runs(const rw_profile *runs, size_t count, rw_output *output, rw_error *error);

#endif
