#include "formats/perfetto/tables.h"

#include "formats/cells.h"

#include <math.h>

#define NONE RW_COLUMN_COUNT

/* A table whose rows are slices of a track. */
typedef struct {
    rw_table_id table;
    rw_track track;
    const char *name;                  /* or NULL, where `label` gives it */
    rw_column_id label, owner;         /* the owner is an LP or a rank */
    rw_column_id start, length, vtime; /* the first two in wall time */
} slice_table;

static const slice_table slice_tables[] = {
    {RW_EXECUTIONS, RW_TRACK_EXECUTIONS, NULL, RW_EXEC_FATE, RW_EXEC_LP, RW_EXEC_WALL_START,
     RW_EXEC_WALL_DURATION, RW_EXEC_VTIME},
    {RW_ROLLBACKS, RW_TRACK_ROLLBACKS, NULL, RW_RB_CAUSE, RW_RB_LP, RW_RB_WALL_START,
     RW_RB_WALL_DURATION, RW_RB_VTIME},
    {RW_GVTS, RW_TRACK_GVT, "GVT round", NONE, RW_GVT_RANK, RW_GVT_WALL_START, RW_GVT_WALL_DURATION,
     RW_GVT_VTIME},
    {RW_WAITS, RW_TRACK_WAITS, NULL, RW_WAIT_ACTIVITY, RW_WAIT_RANK, RW_WAIT_WALL_START,
     RW_WAIT_WALL_DURATION, NONE},
    {RW_BRANCHES, RW_TRACK_MARKS, "branch", NONE, NONE, RW_BRANCH_WALL, NONE, RW_BRANCH_VTIME},
    {RW_CLONES, RW_TRACK_MARKS, "clone", NONE, RW_CLONE_LP, RW_CLONE_WALL, NONE, RW_CLONE_VTIME},
    {RW_MARKS, RW_TRACK_MARKS, NULL, RW_MARK_KIND, RW_MARK_RANK, RW_MARK_WALL, NONE,
     RW_MARK_VTIME}};

typedef struct {
    rw_timeline *timeline;
    rw_census *census;
    const slice_table *slices;
    rw_column_id args[RW_COLUMN_COUNT];
    size_t arg_count;
} writing;

static double wall_at(const rw_block *block, rw_column_id column, size_t row) {
    const rw_wall wall =
        column == NONE ? RW_NO_WALL : ((const rw_wall *)block->column[column])[row];
    return wall == RW_NO_WALL ? NAN : (double)wall;
}

static double real_at(const rw_block *block, rw_column_id column, size_t row) {
    return column == NONE ? NAN : ((const double *)block->column[column])[row];
}

/* The place of a row on the time axis; NaN where it has none, or lies outside the window. */
static double position(const rw_timeline *t, const rw_block *block, size_t row, rw_column_id wall,
                       rw_column_id vtime) {
    const double at = t->by_wall ? wall_at(block, wall, row) : real_at(block, vtime, row) * t->unit;
    return isfinite(at) && at >= t->from && at <= t->to ? at : NAN;
}

static rw_timeline_location place_of(const writing *w, const rw_block *block, size_t row) {
    const slice_table *s = w->slices;
    const uint32_t owner =
        s->owner == NONE ? RW_NO_INDEX : ((const uint32_t *)block->column[s->owner])[row];
    if (owner != RW_NO_INDEX && rw_column_holds_lps(s->owner))
        return rw_timeline_at_lp(w->timeline, owner, s->track);
    return (rw_timeline_location){owner == RW_NO_INDEX ? 0 : owner, RW_NO_INDEX, s->track};
}

static bool only_counts(const writing *w, double at, unsigned entries) {
    if (w->census)
        rw_census_add(w->census, at - (w->timeline->from > 0 ? w->timeline->from : 0), entries);
    return w->census != NULL;
}

/* A slice lasts at least a nanosecond, so that an arrow can attach to it. */
static void write_slice(writing *w, const rw_block *block, size_t row,
                        rw_timeline_location location, double at, double length, const char *name) {
    rw_timeline *t = w->timeline;
    if (only_counts(w, at, 1))
        return;
    rw_timeline_entry(t, 'X', location, at, name);
    rw_print_text(&t->out, ",\"dur\":");
    rw_timeline_span(t, length > 1 ? length : 1);
    rw_timeline_args(t, block, row, w->args, w->arg_count);
    rw_print_char(&t->out, '}');
}

static void write_counter(rw_timeline *t, rw_timeline_location location, double at,
                          const char *name, double value) {
    if (!isfinite(value))
        return;
    rw_timeline_entry(t, 'C', location, at, name);
    rw_print_text(&t->out, ",\"args\":{\"time\":");
    rw_print_real(&t->out, value);
    rw_print_text(&t->out, "}}");
}

static bool write_slices(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    writing *w = context;
    rw_timeline *t = w->timeline;
    const slice_table *s = w->slices;
    const bool has_counter = t->by_wall && (s->table == RW_EXECUTIONS || s->table == RW_GVTS);
    for (size_t row = 0; row < block->rows && !ferror_unlocked(t->out.stream); row++) {
        const double at = position(t, block, row, s->start, s->vtime);
        if (isnan(at) || only_counts(w, at, 1U + has_counter))
            continue;
        char buffer[RW_REAL_TEXT];
        const rw_timeline_location location = place_of(w, block, row);
        write_slice(w, block, row, location, at, t->by_wall ? wall_at(block, s->length, row) : 0,
                    s->name ? s->name : rw_cell_text(t->trace, block, s->label, row, buffer));
        if (has_counter)
            write_counter(t, location, at, s->table == RW_GVTS ? "global virtual" : "local virtual",
                          real_at(block, s->vtime, row));
    }
    return true;
}

static void write_arrow_end(rw_timeline *t, char phase, rw_timeline_location location, double at,
                            uint64_t id) {
    rw_timeline_entry(t, phase, location, at, "message");
    rw_print_text(&t->out, ",\"cat\":\"message\",\"id\":");
    rw_print_count(&t->out, id + 1);
    rw_print_text(&t->out, phase == 'f' ? ",\"bp\":\"e\"}" : "}");
}

/* Against virtual time an arrow joins two executions; otherwise its ends get slices of their own.
 */
static void write_message(writing *w, const rw_block *block, size_t row) {
    rw_timeline *t = w->timeline;
    const uint32_t *source = block->column[RW_MSG_SOURCE],
                   *destination = block->column[RW_MSG_DESTINATION];
    const bool anti = ((const uint8_t *)block->column[RW_MSG_ANTI])[row];
    const rw_timeline_location from = rw_timeline_at_lp(t, source[row], RW_TRACK_MESSAGES);
    const rw_timeline_location to = rw_timeline_at_lp(t, destination[row], RW_TRACK_MESSAGES);
    if (t->by_wall && t->trace->info.ranks ? from.rank == to.rank : from.lp == to.lp)
        return;
    const double sent = position(t, block, row, RW_MSG_WALL_SEND, RW_MSG_SEND_VTIME);
    const double arrived = position(t, block, row, RW_MSG_WALL_ARRIVAL, RW_MSG_RECEIVE_VTIME);
    const bool own_slices = t->by_wall || t->trace->rows[RW_EXECUTIONS] == 0;
    if (own_slices && !isnan(sent))
        write_slice(w, block, row, from, sent, 0, anti ? "send antimessage" : "send");
    if (own_slices && !isnan(arrived))
        write_slice(w, block, row, to, arrived, 0, anti ? "receive antimessage" : "receive");
    if (sent <= arrived && !only_counts(w, arrived, 2)) {
        write_arrow_end(t, 's', from, sent, block->first + row);
        write_arrow_end(t, 'f', to, arrived, block->first + row);
    }
}

static bool write_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    writing *w = context;
    for (size_t row = 0; row < block->rows && !ferror_unlocked(w->timeline->out.stream); row++)
        write_message(w, block, row);
    return true;
}

static rw_column_set placing_columns(const writing *w, rw_table_id table) {
    if (table != RW_MESSAGES) {
        const rw_column_id when = w->timeline->by_wall ? w->slices->start : w->slices->vtime;
        return when == NONE ? 0 : RW_COLUMN(when);
    }
    return RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) | RW_COLUMN(RW_MSG_ANTI) |
           (w->timeline->by_wall ? RW_COLUMN(RW_MSG_WALL_SEND) | RW_COLUMN(RW_MSG_WALL_ARRIVAL)
                                 : RW_COLUMN(RW_MSG_SEND_VTIME) | RW_COLUMN(RW_MSG_RECEIVE_VTIME));
}

static bool write_table(writing *w, rw_table_id table, rw_block_visitor visit, rw_error *error) {
    rw_trace *trace = w->timeline->trace;
    w->arg_count = 0;
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        if (rw_columns[id].table == table && rw_trace_has(trace, RW_COLUMN(id)) &&
            !(rw_columns[id].type == RW_I64 && w->timeline->by_wall))
            w->args[w->arg_count++] = id;
    return rw_trace_scan(trace, table,
                         w->census ? placing_columns(w, table) : rw_table_columns(table), visit, w,
                         error);
}

bool rw_timeline_draw(rw_timeline *timeline, rw_census *census, rw_error *error) {
    writing w = {timeline, .census = census};
    for (w.slices = slice_tables; w.slices < slice_tables + RW_LENGTH(slice_tables); w.slices++)
        if (!write_table(&w, w.slices->table, write_slices, error))
            return false;
    return write_table(&w, RW_MESSAGES, write_messages, error);
}
