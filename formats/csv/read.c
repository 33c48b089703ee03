#include "formats/csv/read.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/csv/write.h"
#include "formats/events/ns3.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    rw_rows *rows;
    const char *path;
    rw_csv_columns columns;
    bool assumed; /* nothing gave the order of the columns */
    rw_row row;
    rw_event_list list;
    rw_lp_names names;
} reading;

static char *cell_of(const reading *in, rw_csv_role role) {
    const size_t column = in->columns.of[role];
    return column < in->row.count && *in->row.cells[column] ? in->row.cells[column] : NULL;
}

static bool refuse_cell(const reading *in, rw_csv_role role, const char *fault, rw_error *error) {
    const char *cell = cell_of(in, role);
    return rw_fail(error, "%s: line %" PRIu64 ", column %zu: '%.60s' %s", in->path, in->row.line,
                   in->columns.of[role] + 1, cell ? cell : "", fault);
}

/* Undoes what spreadsheets and our export do to a name: 7.0 is 7, and '=x is =x. */
static const char *plain_name(char *cell) {
    char *point = cell + strspn(cell, "0123456789");
    if (point > cell && (*point == '.' || *point == ',') && point[1] &&
        !point[1 + strspn(point + 1, "0")])
        *point = '\0';
    if (cell[0] != '\'')
        return cell;
    const char first = cell[1 + strspn(cell + 1, " ")];
    return first && strchr("=+-@\t\r\n", first) ? cell + 1 : cell;
}

static bool read_lp(reading *in, rw_csv_role role, uint32_t *lp, rw_error *error) {
    char *cell = cell_of(in, role);
    if (!cell)
        return refuse_cell(in, role, "is empty; name the LP", error);
    if (strlen(cell) > RW_MAX_LP_NAME)
        return refuse_cell(in, role, "is too long for an LP's name; shorten it", error);
    return rw_lp_names_add(&in->names, plain_name(cell), lp, error);
}

static bool read_number(reading *in, rw_csv_role role, double *value, rw_error *error) {
    return rw_rows_number(in->rows, &in->row, in->columns.of[role], value, error);
}

static bool read_bytes(reading *in, rw_listed_event *event, rw_error *error) {
    double bytes = 0;
    if (cell_of(in, RW_CSV_BYTES) && !read_number(in, RW_CSV_BYTES, &bytes, error))
        return false;
    if (bytes < 0 || bytes > RW_MAX_LISTED_BYTES || bytes != floor(bytes))
        return refuse_cell(in, RW_CSV_BYTES, "is not a size; give whole bytes, under 2 GiB", error);
    event->bytes = (uint32_t)bytes & RW_MAX_LISTED_BYTES;
    return true;
}

static bool read_id(reading *in, rw_csv_role role, uint64_t *id, rw_error *error) {
    char *cell = cell_of(in, role);
    *id = RW_NO_ID;
    if (role == RW_CSV_PARENT && (!cell || strcmp(cell, "-1") == 0 || strcmp(cell, "NA") == 0))
        return true;
    double value;
    if (cell && !plain_name(cell)[strspn(cell, "0123456789")] && rw_parse_count(cell, id))
        return true;
    if (!read_number(in, role, &value, error))
        return false;
    if (value < 0 || value != floor(value) || value >= 1e11)
        return refuse_cell(in, role,
                           "is not an identifier; if a spreadsheet has rounded them, remove the "
                           "columns event and parent",
                           error);
    *id = (uint64_t)value;
    return true;
}

static bool has_ids(const reading *in) {
    return in->columns.of[RW_CSV_EVENT] != RW_CSV_ABSENT &&
           in->columns.of[RW_CSV_PARENT] != RW_CSV_ABSENT;
}

static bool read_ids(reading *in, rw_error *error) {
    rw_event_list *list = &in->list;
    return RW_RESERVE(list->ids, list->ids_capacity, list->count + 1, error) &&
           read_id(in, RW_CSV_EVENT, &list->ids[list->count].event, error) &&
           read_id(in, RW_CSV_PARENT, &list->ids[list->count].parent, error);
}

/* An event without a source is an initial one, which its own LP scheduled. */
static bool read_event(reading *in, rw_error *error) {
    rw_listed_event event = {0};
    if (!read_number(in, RW_CSV_SEND, &event.send, error) ||
        !read_number(in, RW_CSV_RECEIVE, &event.receive, error) ||
        !read_lp(in, RW_CSV_DESTINATION, &event.destination, error))
        return false;
    event.source = event.destination;
    if (((cell_of(in, RW_CSV_SOURCE) || event.send > 0) &&
         !read_lp(in, RW_CSV_SOURCE, &event.source, error)) ||
        !read_bytes(in, &event, error) || (has_ids(in) && !read_ids(in, error)))
        return false;
    if (rw_event_list_add(&in->list, event, error))
        return true;
    const rw_error fault = *error;
    return rw_fail(error, "%s: line %" PRIu64 ": %s; mend the row, or %s", in->path, in->row.line,
                   fault.message,
                   in->assumed ? "add a header if the order is not sLP,sTS,rLP,rTS"
                               : "check the order of the columns");
}

static bool row_is_cut_off(const reading *in) {
    for (rw_csv_role role = 0; in->row.unended && role < RW_CSV_BYTES; role++)
        if (in->columns.of[role] >= in->row.count)
            return in->list.count > 0;
    return false;
}

static bool read_events(reading *in, rw_trace *trace, rw_error *error) {
    while (rw_rows_next(in->rows, &in->row, error)) {
        if (in->row.count > 0 && row_is_cut_off(in)) {
            rw_trace_mark_unfinished(&trace->info);
            rw_note(&trace->notes,
                    "warning: %s is cut off in line %" PRIu64 "; the intact part was read",
                    in->path, in->row.line);
        } else if (in->row.count == 0) {
            return in->list.count > 0 || rw_fail(error, "%s has a header but no events", in->path);
        } else if (!read_event(in, error)) {
            return false;
        }
    }
    return false;
}

static bool find_columns(reading *in, const rw_csv_columns *given, rw_error *error) {
    if (!rw_csv_columns_in_header(in->rows, &in->columns, error))
        return false;
    if (in->columns.required < RW_CSV_BYTES && given)
        in->columns = *given;
    in->assumed = in->columns.required == 0;
    if (in->assumed)
        in->columns = rw_csv_columns_assumed(in->rows);
    if (in->columns.required == 0)
        return rw_fail(
            error,
            "%s is %snot a trace; an event list in text needs the columns sLP,sTS,rLP,rTS "
            "or Source,Destination,Send Time,Receive Time",
            in->path,
            rw_rows_dialect(in->rows)->width == 1 && rw_rows_dialect(in->rows)->numeric
                ? "a series, "
                : "");
    if (rw_csv_columns_check(&in->columns, error))
        return true;
    rw_error_prefix(error, "%s", in->path);
    return false;
}

/* With identifiers, the file's own order is kept unless someone has sorted it another way. */
static bool order_given_events(rw_event_list *list, rw_error *error) {
    const rw_listed_event **last = rw_alloc(list->lps, sizeof(const rw_listed_event *), error);
    if (!last)
        return false;
    bool in_order = true;
    for (const rw_listed_event *e = list->events; e < list->events + list->count; e++) {
        in_order &= !last[e->destination] || last[e->destination]->receive <= e->receive;
        last[e->destination] = e;
    }
    free(last);
    list->committed = list->count;
    if (!in_order)
        rw_event_list_sort(list);
    return true;
}

bool rw_csv_read(rw_trace *trace, rw_source *source, const rw_csv_columns *columns,
                 rw_error *error) {
    reading in = {.rows = rw_rows_open(source, &trace->notes, error), .path = source->path};
    bool ok =
        in.rows && find_columns(&in, columns, error) && read_events(&in, trace, error) &&
        (rw_is_ns3(trace) ? rw_ns3_apply : rw_lp_names_apply)(&in.names, &in.list, trace, error);
    if (source->cut_off)
        rw_trace_mark_unfinished(&trace->info);
    rw_lp_names_free(&in.names);
    rw_rows_close(in.rows);
    in.list.has_bytes = in.columns.of[RW_CSV_BYTES] != RW_CSV_ABSENT;
    if (ok && in.assumed)
        rw_note(&trace->notes, "%s has no header; its columns were taken as sLP,sTS,rLP,rTS%s",
                in.path, in.list.has_bytes ? ",eSize" : "");
    ok = ok &&
         (has_ids(&in) ? order_given_events(&in.list, error)
                       : rw_event_list_link(&in.list, error)) &&
         rw_event_list_publish(&in.list, trace, error);
    rw_event_list_free(&in.list);
    return ok;
}

static bool sends_precede_receives(reading *in) {
    rw_error ignored;
    size_t fitting = 0, others = 0;
    while (rw_rows_next(in->rows, &in->row, &ignored) && in->row.count > 0) {
        double send, receive;
        const bool fits = read_number(in, RW_CSV_SEND, &send, &ignored) &&
                          read_number(in, RW_CSV_RECEIVE, &receive, &ignored) && send <= receive;
        ++*(fits ? &fitting : &others);
    }
    return fitting > 1 && fitting >= 3 * others;
}

bool rw_is_event_list(const rw_source *source) {
    rw_source head = rw_source_preview(source);
    rw_error ignored;
    reading in = {.rows = rw_rows_open(&head, NULL, &ignored), .path = source->path};
    bool found = in.rows && rw_csv_columns_in_header(in.rows, &in.columns, &ignored) &&
                 in.columns.required >= RW_CSV_BYTES - 1;
    if (in.rows && !found) {
        in.columns = rw_csv_columns_assumed(in.rows);
        found = in.columns.required > 0 && sends_precede_receives(&in);
    }
    rw_rows_close(in.rows);
    return found;
}

static bool open_csv(rw_trace *trace, rw_source *source, rw_error *error) {
    return rw_csv_read(trace, source, NULL, error);
}

const rw_format rw_csv_format = {.name = "an event list",
                                 .recognise = rw_source_is_text,
                                 .open = open_csv,
                                 .extension = ".csv",
                                 .write = rw_csv_write};
