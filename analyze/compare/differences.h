/* Whether runs computed the same. Every run, also within a group, is set against the first. */
#ifndef RW_ANALYZE_COMPARE_DIFFERENCES_H
#define RW_ANALYZE_COMPARE_DIFFERENCES_H

#include "analyze/compare/profile.h"

/* Adds the sentences `findings` and the fields `same_events`, `same_digests`, `divergence`,
 * `state_checked` and `unrestored`, and appends to `rows` what rw_differences_write takes. */
bool rw_compare_events(const rw_profile *runs, size_t count, json_t *rows, rw_output *output,
                       rw_error *error);

/* The table `differences`: the first event to differ in each run that has one. */
void rw_differences_write(const json_t *rows, rw_output *output);

#endif
