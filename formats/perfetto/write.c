/* Writing a timeline: its axis, its window, and the file. */
#include "common/outfile.h"
#include "formats/format.h"
#include "formats/perfetto/tables.h"

#include <math.h>

/* About 250 MB. Perfetto loads a file into a browser tab's memory, at a few times its size. */
enum { VIEWER_ENTRIES = 1500000 };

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

/* Ends a window that the user left open where the viewer's limit is reached. */
static bool narrow(rw_timeline *t, const char *path, rw_error *error) {
    uint64_t rows = 0;
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        rows += t->trace->rows[table];
    rw_census census = {.total = 0};
    if (t->to == INFINITY && rows > VIEWER_ENTRIES / RW_ENTRIES_A_ROW &&
        !rw_timeline_draw(t, &census, error))
        return false;
    if (census.total <= VIEWER_ENTRIES)
        return true;
    t->to = fmax(t->from, 0) + rw_census_reach(&census, VIEWER_ENTRIES);
    rw_note(&t->trace->notes,
            "%s ends at %.6g%s, since Perfetto could not open all of the run; --from T shows a "
            "later part, and --to T sets the end whatever the size",
            path, t->to / t->unit, t->by_wall ? " s" : "");
    return true;
}

static bool write_entries(rw_timeline *t, rw_error *error) {
    const bool ok = rw_timeline_begin(t, error) && rw_timeline_draw(t, NULL, error);
    rw_timeline_end(t);
    return ok;
}

static bool write_timeline(rw_trace *trace, const char *path, rw_write_options options,
                           rw_error *error) {
    rw_timeline timeline = {.trace = trace, .from = -INFINITY, .to = INFINITY}, *t = &timeline;
    rw_outfile out;
    bool ok = rw_outfile_open(&out, path, options.replace, error) && choose_axis(t, error);
    t->out.stream = out.stream;
    if (options.windowed) {
        t->from = options.from * t->unit;
        t->to = options.to * t->unit;
    }
    ok = ok && narrow(t, path, error) && write_entries(t, error) && rw_outfile_commit(&out, error);
    if (ok && t->entries == 0)
        rw_note(&trace->notes, "%s is empty: nothing happened in the time that it covers", path);
    rw_outfile_abandon(&out);
    return ok;
}

const rw_format rw_perfetto_format = {
    .name = "a Perfetto timeline", .extension = ".json", .write = write_timeline};
