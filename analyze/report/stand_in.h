/* A replay that stands in for what a trace does not record, such as the wall times and rollbacks
 * that a ROSS event trace lacks. */
#ifndef RW_ANALYZE_REPORT_STAND_IN_H
#define RW_ANALYZE_REPORT_STAND_IN_H

#include "analyze/report/sections.h"

typedef struct {
    rw_subject subject; /* borrows from the one that it stands in for */
    rw_summary summary;
    rw_graph slice;
    char label[512]; /* says what was replayed, and on what */
} rw_stand_in;

/* Replays the subject's run, or as much from its middle as the report has room for. Freeing a
 * zeroed one does nothing. */
bool rw_stand_in_make(rw_stand_in *stand_in, const rw_subject *subject, rw_error *error);
void rw_stand_in_free(rw_stand_in *stand_in);

#endif
