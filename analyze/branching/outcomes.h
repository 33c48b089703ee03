/* The outcomes that the simulator noted in a branching trace, the most probable first. */
#ifndef RW_ANALYZE_BRANCHING_OUTCOMES_H
#define RW_ANALYZE_BRANCHING_OUTCOMES_H

#include "formats/branch_method.h"

const json_t *rw_recorded_outcomes(const rw_trace *trace);

/* The text for a branch, or NULL. */
const char *rw_outcome_of(const rw_trace *trace, uint32_t branch);

enum { RW_OUTCOME_COLUMNS = 4 };

void rw_outcome_headings(rw_branch_method method, rw_heading headings[RW_OUTCOME_COLUMNS]);
void rw_fill_outcomes(rw_table *table, const rw_trace *trace);

/* Why the trace of ordinary runs has no tree. */
#define RW_ONE_RUN_TEXT "The trace holds the events of one such run."

#endif
