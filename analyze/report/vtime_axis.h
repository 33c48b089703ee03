/* An axis of virtual time that follows the events. A model often has a few events far beyond all
 * others, or long pauses, and a linear axis would then show the rest as a sliver. */
#ifndef RW_ANALYZE_REPORT_VTIME_AXIS_H
#define RW_ANALYZE_REPORT_VTIME_AXIS_H

#include "analyze/report/page.h"
#include "replay/graph/graph.h"

/* Makes equal lengths on the latest plot's axis, "x" or "y", hold equally many events. The axis
 * stays linear where the events are spread fairly evenly, or where the graph is empty. */
void rw_follow_events(rw_page *page, const char *axis, const rw_graph *graph);

#endif
