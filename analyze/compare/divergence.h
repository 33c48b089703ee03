/* The first execution that did something different in two runs: what it was, what it sent in each,
 * and what had been undone at its LP before. */
#ifndef RW_ANALYZE_COMPARE_DIVERGENCE_H
#define RW_ANALYZE_COMPARE_DIVERGENCE_H

#include "analyze/compare/events.h"
#include "formats/output.h"

/* For a match whose cause was found. The caller owns the object, which has `lp`, `type`, `vtime`,
 * `site`, `initial`, and in `runs` for each: `name`, `executions` (at that LP and time), `sent` (a
 * list of `lp`, `type`, `vtime` and `site`), `undone` (a count, or null) and `last_undone` (`vtime`
 * and `site`, or null). Only sends that were committed are known. */
json_t *rw_divergence_find(const rw_event_match *match, rw_trace *const traces[2],
                           const char *const names[2], rw_error *error);

/* Adds it to the sentences `findings`. */
void rw_divergence_say(const json_t *divergence, rw_output *output);

#endif
