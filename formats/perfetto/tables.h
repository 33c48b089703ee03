/* What each table of a trace puts on the timeline. */
#ifndef RW_FORMATS_PERFETTO_TABLES_H
#define RW_FORMATS_PERFETTO_TABLES_H

#include "formats/perfetto/census.h"
#include "formats/perfetto/timeline.h"

/* The most entries that one row makes: a message's two slices, and its arrow's two ends. */
enum { RW_ENTRIES_A_ROW = 4 };

/* With a census, the entries in the window are only counted. */
bool rw_timeline_draw(rw_timeline *timeline, rw_census *census, rw_error *error);

#endif
