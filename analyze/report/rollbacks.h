/* Rollbacks on the timeline, each with its cause. A window is in seconds of wall time. */
#ifndef RW_ANALYZE_REPORT_ROLLBACKS_H
#define RW_ANALYZE_REPORT_ROLLBACKS_H

#include "analyze/report/sections.h"

/* NULL where the window has none. */
const rw_linked_rollback *rw_longest_rollback(const rw_subject *subject, double from, double to);

/* Adds a cross to the latest plot for each rollback in the window, or where they are many, for the
 * longest in each part of it. */
void rw_mark_rollbacks(const rw_subject *subject, double from, double to, rw_page *page);

#endif
