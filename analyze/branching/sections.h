/* What `summary` and `report` show of a branching trace. */
#ifndef RW_ANALYZE_BRANCHING_SECTIONS_H
#define RW_ANALYZE_BRANCHING_SECTIONS_H

#include "analyze/report/page.h"
#include "formats/trace.h"

bool rw_branching_summary(rw_trace *trace, rw_output *output, rw_error *error);
bool rw_branching_report(rw_trace *trace, rw_page *page, rw_error *error);

#endif
