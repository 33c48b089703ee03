/* Events within a JSON file: warped2's objects, whose keys are those of an event list's header,
 * and the arrays of desMetrics' first format, which ns-3 writes. */
#ifndef RW_FORMATS_CSV_JSON_EVENTS_H
#define RW_FORMATS_CSV_JSON_EVENTS_H

#include "formats/csv/columns.h"
#include "formats/events/lp_names.h"

/* Set `trace` and leave the rest zeroed to start. */
typedef struct {
    rw_trace *trace;
    rw_csv_columns order; /* within an array */
    bool has_format;      /* the file gave it; else it is sLP, sTS, rLP, rTS and perhaps eSize */
    rw_event_list list;
    rw_lp_names names;
    const json_t *cell[RW_CSV_ROLES]; /* of the event at hand; NULL where it has none */
} rw_json_events;

/* From the file's event_data.format. Refuses one that changes the order of events already taken. */
bool rw_json_events_take_order(rw_json_events *events, const json_t *root, rw_error *error);

/* The `take` of an rw_json_list. */
bool rw_json_events_take(void *events, const json_t *head, json_t *item, rw_error *error);

bool rw_json_events_publish(rw_json_events *events, rw_error *error);
void rw_json_events_free(rw_json_events *events);

#endif
