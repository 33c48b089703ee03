/* ross.csv. ROSS writes the header once, and then rows that need not match it: a run on one rank
 * leaves two columns out, RIO and analysis LPs add some, and a run that failed leaves the start of
 * its row before the next. So ROSS's own rows are read by their layout, and others by the header.
 */
#include "formats/ross_stats/reader.h"
#include "formats/text/numbers.h"
#include "formats/text/split.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* A row is these parts in turn. Only the first and SIZES are always there. */
typedef enum { COUNTS, NETWORK, SIZES, EARLY_TIMERS, RIO, TIMERS, ANALYSIS, PARTS } part;
static const size_t widths[PARTS] = {29, 2, 8, 5, 2, 11, 8};
enum { MAPPING_COLUMN = 4 };

/* A later column replaces an earlier one. Those of no part are for a user to add. */
static const struct {
    const char *heading;
    rw_ross_stat stat;
    part part;
    size_t position;
} columns[] = {
    {"total_pe", RW_ROSS_RANKS, COUNTS, 0},
    {"total_kp", RW_ROSS_KPS, COUNTS, 1},
    {"total_lp", RW_ROSS_LPS, COUNTS, 2},
    {"end_ts", RW_ROSS_END_VTIME, COUNTS, 3},
    {"model_events", RW_ROSS_EVENT_BUFFERS, COUNTS, 5},
    {"runtime", RW_ROSS_SECONDS, COUNTS, 8},
    {"events_processed", RW_ROSS_EXECUTIONS, COUNTS, 9},
    {"events_rb", RW_ROSS_ROLLED_BACK, COUNTS, 11},
    {"send_net_remote", RW_ROSS_REMOTE_EVENTS, COUNTS, 16},
    {"rb_total", RW_ROSS_ROLLBACKS, COUNTS, 18},
    {"fc_attempts", RW_ROSS_FOSSIL_ROUNDS, COUNTS, 21},
    {"num_gvt", RW_ROSS_GVT_ROUNDS, COUNTS, 22},
    {"net_events", RW_ROSS_COMMITTED, COUNTS, 23},
    {"remote_sends", RW_ROSS_SENDS, NETWORK, 0},
    {"event_struct_model", RW_ROSS_EVENT_BYTES, SIZES, 7},
    {"pq_time", RW_ROSS_QUEUE_TIMER, EARLY_TIMERS, 1},
    {"event_proc_time", RW_ROSS_EVENT_TIMER, TIMERS, 0},
    {"event_cancel_time", RW_ROSS_CANCEL_TIMER, TIMERS, 1},
    {"gvt_time", RW_ROSS_GVT_TIMER, TIMERS, 3},
    {"fc_time", RW_ROSS_FOSSIL_TIMER, TIMERS, 4},
    {"primary_rb_time", RW_ROSS_ROLLBACK_TIMER, TIMERS, 5},
    {"net_read_time", RW_ROSS_READ_TIMER, TIMERS, 6},
    {"net_other_time", RW_ROSS_SEND_TIMER, TIMERS, 7},
    {"inst_comp_time", RW_ROSS_SAMPLING_TIMER, TIMERS, 8},
    {"inst_write_time", RW_ROSS_WRITING_TIMER, TIMERS, 9},
    {"total_time", RW_ROSS_TOTAL_TIMER, TIMERS, 10},
    {"model_nevent_rb", RW_ROSS_ROLLED_BACK, ANALYSIS, 1},
    {"model_net_events", RW_ROSS_COMMITTED, ANALYSIS, 2},
    {"alp_net_events", RW_ROSS_ANALYSIS_COMMITTED, ANALYSIS, 6},
    {"batch", RW_ROSS_BATCH, PARTS, 0},
    {"gvt_interval", RW_ROSS_GVT_INTERVAL, PARTS, 0},
    {"max_opt_lookahead", RW_ROSS_MAX_OPT_LOOKAHEAD, PARTS, 0},
};

static bool is_header(const char *text) {
    return strcasestr(text, "total_pe") && strcasestr(text, "net_events");
}

/* ROSS writes no header into a file that was there already, even an empty one. */
bool rw_is_ross_csv_line(const char *text) {
    size_t cells = 1, letters = 0;
    for (const char *at = text; *at; at++) {
        cells += *at == ',';
        letters += *at >= 'a';
    }
    return is_header(text) || (cells >= widths[COUNTS] + widths[SIZES] && letters < cells &&
                               rw_ross_mapping_named(text));
}

static size_t find_heading(const rw_cells *header, const char *heading) {
    size_t i = 0;
    while (i < header->count && strcasecmp(header->items[i], heading) != 0)
        i++;
    return i < header->count ? i : SIZE_MAX;
}

/* NaN for a cell that is absent or holds no figure. 1,930 is whole where it is a count. */
static double number_in(const rw_cells *row, size_t column, rw_ross_stat stat) {
    const bool is_count =
        stat < RW_ROSS_QUEUE_TIMER && stat != RW_ROSS_SECONDS && stat != RW_ROSS_END_VTIME;
    double value = NAN;
    const rw_number_form form =
        column < row->count ? rw_read_number(row->items[column], &value) : RW_NOT_A_NUMBER;
    if (form < RW_WHOLE_NUMBER || value < 0)
        return NAN;
    return is_count && form >= RW_AMBIGUOUS_POINT ? round(1000 * value) : value;
}

/* Where each part begins; SIZE_MAX for one that the row lacks. False for no row of ROSS's. */
static bool find_parts(const rw_cells *row, size_t start[PARTS]) {
    size_t at = row->count;
    while (at > MAPPING_COLUMN && !rw_ross_mapping_named(row->items[at - 1]))
        at--;
    if (at <= MAPPING_COLUMN)
        return false;
    const size_t first = at - 1 - MAPPING_COLUMN;
    const bool parallel = number_in(row, first, RW_ROSS_RANKS) > 1;
    for (unsigned build = 0; build < 6; build++) {
        const bool timed = build % 3 > 0;
        const bool has[PARTS] = {true, parallel, true, timed, build % 3 == 2, timed, build >= 3};
        at = first;
        for (part p = 0; p < PARTS; p++) {
            start[p] = has[p] ? at : SIZE_MAX;
            at += has[p] ? widths[p] : 0;
        }
        if (at == row->count)
            return true;
    }
    return false;
}

/* Whether the header is ROSS's own, with no column added or removed. */
static bool is_unchanged(const rw_cells *header) {
    for (size_t i = 0; i < RW_LENGTH(columns); i++) {
        const size_t at = find_heading(header, columns[i].heading);
        if (columns[i].part == COUNTS ? at != columns[i].position
                                      : columns[i].part == PARTS && at != SIZE_MAX)
            return false;
    }
    const char *last = header->items[header->count - 1];
    return strcasecmp(last, "total_time") == 0 || strcasecmp(last, "alp_eff") == 0;
}

static bool read_row(rw_ross_reader *reader, const rw_cells *header, const rw_cells *row,
                     uint64_t line, rw_error *error) {
    rw_ross_stats stats = rw_ross_stats_blank(reader->path, line);
    size_t start[PARTS];
    const bool may_be_own = header->count == 0 || is_unchanged(header);
    const bool own = may_be_own && find_parts(row, start);
    if (may_be_own && !own && row->count != header->count)
        return rw_ross_reader_add(reader, &stats, "total_time", error);
    const size_t mapping = own ? start[COUNTS] + MAPPING_COLUMN : find_heading(header, "mapping");
    if (mapping < row->count)
        stats.mapping = rw_ross_mapping_named(row->items[mapping]);
    const char *missing = NULL;
    for (size_t i = 0; i < RW_LENGTH(columns); i++) {
        const rw_ross_stat stat = columns[i].stat;
        const part p = columns[i].part;
        const size_t at = !own ? find_heading(header, columns[i].heading)
                          : p < PARTS && start[p] != SIZE_MAX ? start[p] + columns[i].position
                                                              : SIZE_MAX;
        const double value = number_in(row, at, stat);
        if (!isnan(value))
            stats.value[stat] = value;
        else if (p == COUNTS && (stat == RW_ROSS_RANKS || stat == RW_ROSS_SECONDS ||
                                 stat == RW_ROSS_COMMITTED || stat == RW_ROSS_ROLLED_BACK))
            missing = missing ? missing : columns[i].heading;
    }
    const double *stat = stats.value;
    if (stat[RW_ROSS_RANKS] > 1 && stat[RW_ROSS_FOSSIL_ROUNDS] == 0 &&
        stat[RW_ROSS_ROLLED_BACK] == 0)
        stats.synch = RW_ROSS_CONSERVATIVE; /* which leaves no fossils */
    return rw_ross_reader_add(reader, &stats, missing, error);
}

bool rw_ross_read_csv(rw_ross_reader *reader, rw_lines *lines, rw_error *error) {
    rw_cells header = {0}, row = {0};
    char separator = ',';
    rw_line line;
    bool ok = true;
    while (ok && (ok = rw_lines_next(lines, &line, error)) && line.text) {
        const char *comment = rw_comment_text(line.text);
        if (is_header(line.text)) {
            const char *mark = strpbrk(strcasestr(line.text, "total_pe"), ",;\t|");
            mark = mark ? mark : strpbrk(line.text, ",;\t|");
            separator = (char)(mark ? *mark : ' ');
            ok = rw_split(&header, comment ? comment : line.text, separator, error);
        } else if (!comment && (header.count > 0 || rw_ross_mapping_named(line.text))) {
            ok = rw_split(&row, line.text, separator, error) &&
                 (row.count < 2 || read_row(reader, &header, &row, line.number, error));
        }
    }
    rw_cells_free(&header);
    rw_cells_free(&row);
    return ok;
}
