/* What a model's CI asks of a comparison. Each takes the result of rw_compare_runs as JSON, and
 * fails with RW_CHECK_FAILED where the answer is no, or RW_FAILED where the traces cannot tell. */
#ifndef RW_ANALYZE_COMPARE_CHECKS_H
#define RW_ANALYZE_COMPARE_CHECKS_H

#include "common/error.h"

#include <jansson.h>

/* The same events and digests, and no reverse handler at fault. */
bool rw_check_results(const json_t *result, rw_error *error);

/* No interval lies wholly above `most`, a fraction. */
bool rw_check_slowdown(const json_t *result, double most, rw_error *error);

#endif
