/* Events within a JSON file: warped2's objects, and the arrays of desMetrics' first format. */
#ifndef RW_FORMATS_CSV_JSON_EVENTS_H
#define RW_FORMATS_CSV_JSON_EVENTS_H

#include "formats/csv/columns.h"
#include "formats/format.h"

/* An object's keys are those of an event list's header. `columns` gives the order within an array;
 * NULL stands for sLP, sTS, rLP, rTS and perhaps eSize. */
bool rw_json_events_read(rw_trace *trace, json_t *events, const rw_csv_columns *columns,
                         rw_error *error);

#endif
