/* What each table of a trace puts on the timeline. */
#include "common/outfile.h"
#include "common/progress.h"
#include "formats/cells.h"
#include "formats/perfetto/timeline.h"

#include <inttypes.h>
#include <math.h>

#define NONE RW_COLUMN_COUNT

enum { COMFORTABLE_ENTRIES = 3000000 };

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
    rw_timeline timeline;
    const slice_table *slices;
    rw_column_set args;
    rw_progress progress;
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
        return rw_timeline_at_lp(&w->timeline, owner, s->track);
    return (rw_timeline_location){owner == RW_NO_INDEX ? 0 : owner, RW_NO_INDEX, s->track};
}

/* A slice lasts at least a nanosecond, so that an arrow can attach to it. */
static void write_slice(writing *w, const rw_block *block, size_t row,
                        rw_timeline_location location, double at, double length, const char *name) {
    rw_timeline_entry(&w->timeline, 'X', location, at, name);
    fprintf(w->timeline.stream, ",\"dur\":%.3f", fmax(length, 1) / 1000);
    rw_timeline_args(&w->timeline, block, row, w->args);
    fputc('}', w->timeline.stream);
}

static void write_counter(rw_timeline *t, rw_timeline_location location, double at,
                          const char *name, double value) {
    char buffer[RW_REAL_TEXT];
    if (!isfinite(value))
        return;
    rw_timeline_entry(t, 'C', location, at, name);
    fprintf(t->stream, ",\"args\":{\"time\":%s}}", rw_format_real(value, buffer));
}

static bool write_slices(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    writing *w = context;
    rw_timeline *t = &w->timeline;
    const slice_table *s = w->slices;
    for (size_t row = 0; row < block->rows && !ferror(t->stream); row++) {
        const double at = position(t, block, row, s->start, s->vtime);
        if (isnan(at))
            continue;
        char buffer[RW_REAL_TEXT];
        const rw_timeline_location location = place_of(w, block, row);
        write_slice(w, block, row, location, at, t->by_wall ? wall_at(block, s->length, row) : 0,
                    s->name ? s->name : rw_cell_text(t->trace, block, s->label, row, buffer));
        if (t->by_wall && (s->table == RW_EXECUTIONS || s->table == RW_GVTS))
            write_counter(t, location, at, s->table == RW_GVTS ? "global virtual" : "local virtual",
                          real_at(block, s->vtime, row));
    }
    rw_progress_advance(&w->progress, block->rows);
    return true;
}

static void write_arrow_end(rw_timeline *t, char phase, rw_timeline_location location, double at,
                            uint64_t id) {
    rw_timeline_entry(t, phase, location, at, "message");
    fprintf(t->stream, ",\"cat\":\"message\",\"id\":%" PRIu64 "%s}", id + 1,
            phase == 'f' ? ",\"bp\":\"e\"" : "");
}

/* Against virtual time an arrow joins two executions; otherwise its ends get slices of their own.
 */
static void write_message(writing *w, const rw_block *block, size_t row) {
    rw_timeline *t = &w->timeline;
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
    if (sent <= arrived) {
        write_arrow_end(t, 's', from, sent, block->first + row);
        write_arrow_end(t, 'f', to, arrived, block->first + row);
    }
}

static bool write_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    writing *w = context;
    for (size_t row = 0; row < block->rows && !ferror(w->timeline.stream); row++)
        write_message(w, block, row);
    rw_progress_advance(&w->progress, block->rows);
    return true;
}

static bool write_table(writing *w, rw_table_id table, rw_block_visitor visit, rw_error *error) {
    rw_trace *trace = w->timeline.trace;
    w->args = trace->columns & rw_table_columns(table);
    for (int id = 0; id < RW_COLUMN_COUNT; id++)
        if (rw_columns[id].type == RW_I64 && w->timeline.by_wall)
            w->args &= ~RW_COLUMN(id);
    return rw_trace_scan(trace, table, rw_table_columns(table), visit, w, error);
}

static bool write_tables(writing *w, rw_error *error) {
    uint64_t rows = 0;
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        rows += w->timeline.trace->rows[table];
    rw_progress_start(&w->progress, "writing", rows);
    bool ok = rw_timeline_begin(&w->timeline, error);
    for (size_t i = 0; ok && i < RW_LENGTH(slice_tables); i++) {
        w->slices = &slice_tables[i];
        ok = write_table(w, w->slices->table, write_slices, error);
    }
    ok = ok && write_table(w, RW_MESSAGES, write_messages, error);
    rw_timeline_end(&w->timeline);
    rw_progress_finish(&w->progress);
    return ok;
}

static bool find_latest(const rw_block *block, void *latest, rw_error *error) {
    (void)error;
    const rw_vtime *vtime =
        block->column[block->table == RW_MESSAGES ? RW_MSG_RECEIVE_VTIME : RW_EXEC_VTIME];
    for (size_t i = 0; i < block->rows; i++)
        if (isfinite(vtime[i]))
            *(double *)latest = fmax(*(double *)latest, fabs(vtime[i]));
    return true;
}

/* A unit of virtual time is a millisecond, unless the run would then be too short for a viewer's
 * nanoseconds or too long for its 64 bits. */
static bool choose_axis(rw_timeline *t, rw_error *error) {
    rw_trace *trace = t->trace;
    const bool executes = trace->rows[RW_EXECUTIONS] > 0;
    const rw_column_set walls = executes
                                    ? RW_COLUMN(RW_EXEC_WALL_START)
                                    : RW_COLUMN(RW_MSG_WALL_SEND) | RW_COLUMN(RW_MSG_WALL_ARRIVAL) |
                                          RW_COLUMN(RW_WAIT_WALL_START) | RW_COLUMN(RW_MARK_WALL);
    t->by_wall = (trace->columns & walls) != 0;
    t->unit = t->by_wall ? 1e9 : 1e6;
    if (t->by_wall)
        return true;
    const rw_column_id vtime = executes ? RW_EXEC_VTIME : RW_MSG_RECEIVE_VTIME;
    double latest = 0;
    if (!rw_trace_scan(trace, rw_columns[vtime].table, RW_COLUMN(vtime), find_latest, &latest,
                       error))
        return false;
    while (latest * t->unit > 1e15)
        t->unit /= 1000;
    while (latest > 1e-200 && latest * t->unit < 1e6)
        t->unit *= 1000;
    rw_note(&trace->notes,
            "%s has no wall times, so the timeline shows virtual time: 1 ms stands for %g",
            trace->path, 1e6 / t->unit);
    return true;
}

static void note_size(const rw_timeline *t, const char *path) {
    if (t->entries > COMFORTABLE_ENTRIES)
        rw_note(&t->trace->notes,
                "%s has %" PRIu64 " entries, which may be too many for a browser; "
                "--from and --to choose a part",
                path, t->entries);
    if (t->entries == 0)
        rw_note(&t->trace->notes, "%s is empty: nothing happened in the time that it covers", path);
}

static bool write_timeline(rw_trace *trace, const char *path, rw_write_options options,
                           rw_error *error) {
    writing w = {.timeline = {.trace = trace, .from = -INFINITY, .to = INFINITY}};
    rw_timeline *t = &w.timeline;
    rw_outfile out;
    bool ok = rw_outfile_open(&out, path, options.replace, error) && choose_axis(t, error);
    t->stream = out.stream;
    if (options.windowed) {
        t->from = options.from * t->unit;
        t->to = options.to * t->unit;
    }
    ok = ok && write_tables(&w, error) && rw_outfile_commit(&out, error);
    if (ok)
        note_size(t, path);
    rw_outfile_abandon(&out);
    return ok;
}

const rw_format rw_perfetto_format = {
    .name = "a Perfetto timeline", .extension = ".json", .write = write_timeline};
