#include "formats/csv/json_events.h"

#include "common/text.h"
#include "formats/csv/read.h"
#include "formats/events/lp_names.h"

#include <math.h>

enum { MAX_KEYS = 64 };

typedef struct {
    const rw_csv_columns *order; /* within an array */
    rw_event_list list;
    rw_lp_names names;
    const json_t *cell[RW_CSV_ROLES]; /* of the event at hand; NULL where it has none */
} reading;

static bool find_cells(reading *in, json_t *event, rw_error *error) {
    const char *keys[MAX_KEYS];
    const json_t *values[MAX_KEYS];
    size_t count = 0;
    for (void *member = json_object_iter(event); member && count < MAX_KEYS;
         member = json_object_iter_next(event, member)) {
        keys[count] = json_object_iter_key(member);
        values[count++] = json_object_iter_value(member);
    }
    const rw_csv_columns columns =
        json_is_array(event) ? *in->order : rw_csv_columns_named(keys, count, false);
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

static bool read_lp(reading *in, const json_t *cell, uint32_t *lp, rw_error *error) {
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
static bool read_event(reading *in, json_t *object, rw_error *error) {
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

bool rw_json_events_read(rw_trace *trace, json_t *events, const rw_csv_columns *columns,
                         rw_error *error) {
    const rw_csv_columns usual = rw_csv_columns_usual(true);
    reading in = {.order = columns ? columns : &usual};
    bool ok = json_array_size(events) > 0 || rw_fail(error, "%s holds no events", trace->path);
    for (size_t i = 0; ok && i < json_array_size(events); i++)
        if (!(ok = read_event(&in, json_array_get(events, i), error)))
            rw_error_prefix(error, "%s: event %zu", trace->path, i + 1);
    ok = ok && rw_lp_names_apply(&in.names, &in.list, trace, error) &&
         rw_event_list_link(&in.list, error) && rw_event_list_publish(&in.list, trace, error);
    rw_lp_names_free(&in.names);
    rw_event_list_free(&in.list);
    return ok;
}
