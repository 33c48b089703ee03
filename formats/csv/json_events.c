#include "formats/csv/json_events.h"

#include "common/text.h"
#include "formats/csv/read.h"
#include "formats/events/ns3.h"

#include <math.h>
#include <string.h>

enum { MAX_KEYS = 64 };

bool rw_json_events_take_order(rw_json_events *events, const json_t *root, rw_error *error) {
    const json_t *format = json_object_get(json_object_get(root, "event_data"), "format");
    const char *headings[MAX_KEYS];
    size_t count = 0;
    for (; count < json_array_size(format) && count < MAX_KEYS; count++) {
        const char *heading = json_string_value(json_array_get(format, count));
        headings[count] = heading ? heading : "";
    }
    const rw_csv_columns before = events->order;
    events->has_format = format != NULL;
    events->order =
        format ? rw_csv_columns_named(headings, count, false) : rw_csv_columns_usual(true);
    const bool late = events->list.count > 0 &&
                      memcmp(before.of, events->order.of, RW_CSV_BYTES * sizeof *before.of) != 0;
    if (late ? rw_fail(error, "it follows the events that it describes; move it before them")
             : rw_csv_columns_check(&events->order, error))
        return true;
    rw_error_prefix(error, "%s: event_data.format", events->trace->path);
    return false;
}

static bool find_cells(rw_json_events *in, json_t *event, rw_error *error) {
    const char *keys[MAX_KEYS];
    const json_t *values[MAX_KEYS];
    size_t count = 0;
    for (void *member = json_object_iter(event); member && count < MAX_KEYS;
         member = json_object_iter_next(event, member)) {
        keys[count] = json_object_iter_key(member);
        values[count++] = json_object_iter_value(member);
    }
    const rw_csv_columns columns =
        json_is_array(event) ? in->order : rw_csv_columns_named(keys, count, false);
    for (rw_csv_role role = 0; role < RW_CSV_ROLES; role++) {
        const size_t at = columns.of[role];
        const json_t *cell = at < count ? values[at] : json_array_get(event, at);
        in->cell[role] = json_is_null(cell) ? NULL : cell;
    }
    return rw_csv_columns_check(&columns, error);
}

static bool read_number(const json_t *cell, const char *what, double *value, rw_error *error) {
    *value = json_number_value(cell);
    return json_is_number(cell) ||
           (json_is_string(cell) && rw_parse_real(json_string_value(cell), value)) ||
           rw_fail(error, "its %s is not a number", what);
}

static bool read_lp(rw_json_events *in, const json_t *cell, uint32_t *lp, rw_error *error) {
    char number[RW_REAL_TEXT];
    if (json_is_integer(cell))
        snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, json_integer_value(cell));
    else if (json_is_real(cell))
        snprintf(number, sizeof number, "%.17g", json_number_value(cell));
    const size_t length = json_string_length(cell);
    if (!json_is_number(cell) && (length == 0 || length > RW_MAX_LP_NAME))
        return rw_fail(error, "an LP needs a number, or a name of at most %d bytes",
                       RW_MAX_LP_NAME);
    return rw_lp_names_add(&in->names, length ? json_string_value(cell) : number, lp, error);
}

/* An event without a source is an initial one, which its own LP scheduled. */
static bool read_event(rw_json_events *in, json_t *object, rw_error *error) {
    const json_t *const *cell = in->cell;
    rw_listed_event event = {0};
    double bytes = 0;
    if (!find_cells(in, object, error) ||
        !read_number(cell[RW_CSV_SEND], "send time", &event.send, error) ||
        !read_number(cell[RW_CSV_RECEIVE], "receive time", &event.receive, error) ||
        !read_lp(in, cell[RW_CSV_DESTINATION], &event.destination, error) ||
        (cell[RW_CSV_BYTES] && !read_number(cell[RW_CSV_BYTES], "size", &bytes, error)))
        return false;
    if (bytes < 0 || bytes > RW_MAX_LISTED_BYTES || bytes != floor(bytes))
        return rw_fail(error, "its size must be whole bytes, under 2 GiB");
    in->list.has_bytes |= cell[RW_CSV_BYTES] != NULL;
    event.bytes = (uint32_t)bytes & RW_MAX_LISTED_BYTES;
    event.source = event.destination;
    const json_t *source = cell[RW_CSV_SOURCE];
    const bool initial = event.send <= 0 && !json_is_number(source) && !json_string_length(source);
    return (initial || read_lp(in, source, &event.source, error)) &&
           rw_event_list_add(&in->list, event, error);
}

bool rw_json_events_take(void *events, const json_t *head, json_t *item, rw_error *error) {
    rw_json_events *in = events;
    if (in->list.count == 0 && !rw_json_events_take_order(in, head, error))
        return false;
    if (read_event(in, item, error))
        return true;
    rw_error_prefix(error, "%s: event %zu", in->trace->path, in->list.count + 1);
    return false;
}

bool rw_json_events_publish(rw_json_events *events, rw_error *error) {
    rw_trace *trace = events->trace;
    rw_event_list *list = &events->list;
    return (list->count > 0 || rw_fail(error, "%s holds no events", trace->path)) &&
           (rw_is_ns3(trace) ? rw_ns3_apply : rw_lp_names_apply)(&events->names, list, trace,
                                                                 error) &&
           rw_event_list_link(list, error) && rw_event_list_publish(list, trace, error);
}

void rw_json_events_free(rw_json_events *events) {
    rw_lp_names_free(&events->names);
    rw_event_list_free(&events->list);
}
