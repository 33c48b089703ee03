/* The committed events as an event list: each execution joined with the message that caused it. */
#include "formats/csv/write.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/outfile.h"
#include "common/progress.h"
#include "common/text.h"
#include "formats/events/list.h"
#include "formats/lineage.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    uint64_t id, parent, bytes;
    rw_vtime send, receive; /* `send` is NaN until a message gives it */
    uint32_t source, destination;
} event;

typedef struct {
    rw_trace *trace;
    rw_lineage lineage;
    event *events;
    size_t count, capacity;
    rw_keyed by_id; /* each event's index */
} joining;

static bool take_executions(const rw_block *block, void *context, rw_error *error) {
    joining *j = context;
    const uint64_t *id = block->column[RW_EXEC_EVENT], *parent = block->column[RW_EXEC_PARENT];
    const uint32_t *lp = block->column[RW_EXEC_LP], *branch = block->column[RW_EXEC_BRANCH];
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    if (j->count + block->rows > RW_MAX_LISTED_EVENTS)
        return rw_fail(error, "%s has too many events for an event list", j->trace->path);
    if (!RW_RESERVE(j->events, j->capacity, j->count + block->rows, error))
        return false;
    for (size_t i = 0; i < block->rows; i++)
        if (fate[i] == RW_COMMITTED && rw_lineage_holds(&j->lineage, branch[i]))
            j->events[j->count++] = (event){id[i], parent[i], 0, NAN, vtime[i], lp[i], lp[i]};
    return true;
}

static event *find(const joining *j, uint64_t id) {
    const uint32_t *index = id == RW_NO_ID ? NULL : rw_keyed_find(&j->by_id, id);
    return index ? &j->events[*index] : NULL;
}

static bool index_events(joining *j, rw_error *error) {
    for (size_t i = 0; i < j->count; i++) {
        uint32_t *index = rw_keyed_at(&j->by_id, j->events[i].id, error);
        if (!index)
            return false;
        *index = (uint32_t)i;
    }
    return true;
}

static bool take_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const joining *j = context;
    const uint64_t *id = block->column[RW_MSG_EVENT], *bytes = block->column[RW_MSG_BYTES];
    const uint32_t *source = block->column[RW_MSG_SOURCE], *branch = block->column[RW_MSG_BRANCH];
    const rw_vtime *send = block->column[RW_MSG_SEND_VTIME];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    for (size_t i = 0; i < block->rows; i++) {
        event *e = anti[i] || !rw_lineage_holds(&j->lineage, branch[i]) ? NULL : find(j, id[i]);
        if (e) {
            e->source = source[i];
            e->send = isfinite(send[i]) && send[i] <= e->receive ? send[i] : NAN;
            e->bytes = bytes[i];
        }
    }
    return true;
}

static bool join(joining *j, uint32_t branch, rw_error *error) {
    const rw_column_set of_executions = RW_COLUMN(RW_EXEC_EVENT) | RW_COLUMN(RW_EXEC_PARENT) |
                                        RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_BRANCH) |
                                        RW_COLUMN(RW_EXEC_VTIME) | RW_COLUMN(RW_EXEC_FATE);
    const rw_column_set of_messages = RW_COLUMN(RW_MSG_EVENT) | RW_COLUMN(RW_MSG_BYTES) |
                                      RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_BRANCH) |
                                      RW_COLUMN(RW_MSG_SEND_VTIME) | RW_COLUMN(RW_MSG_ANTI);
    return rw_lineage_open(&j->lineage, j->trace, branch, error) &&
           rw_trace_scan(j->trace, RW_EXECUTIONS, of_executions, take_executions, j, error) &&
           index_events(j, error) &&
           rw_trace_scan(j->trace, RW_MESSAGES, of_messages, take_messages, j, error);
}

/* Without a message, the parent says who sent an event and when. */
static event completed(const joining *j, event e) {
    if (!isnan(e.send))
        return e;
    const event *parent = find(j, e.parent);
    e.source = parent ? parent->destination : e.source;
    e.send = fmin(parent ? parent->receive : 0, e.receive);
    return e;
}

static void write_lp(const joining *j, uint32_t lp, FILE *stream) {
    char buffer[RW_LP_NAME];
    rw_csv_write_name(stream, rw_trace_lp_name(j->trace, lp, buffer));
    fputc(',', stream);
}

static void write_events(const joining *j, FILE *stream) {
    const bool bytes = rw_trace_has(j->trace, RW_COLUMN(RW_MSG_BYTES));
    const bool ids = rw_trace_has(j->trace, RW_COLUMN(RW_EXEC_EVENT) | RW_COLUMN(RW_EXEC_PARENT));
    fprintf(stream, "source,destination,send_time,receive_time%s%s\n", bytes ? ",bytes" : "",
            ids ? ",event,parent" : "");
    rw_progress progress;
    rw_progress_start(&progress, "writing", j->count / RW_BLOCK_ROWS + 1);
    for (size_t i = 0; i < j->count && !ferror(stream); i++) {
        const event e = completed(j, j->events[i]);
        char send[RW_REAL_TEXT], receive[RW_REAL_TEXT];
        write_lp(j, e.source, stream);
        write_lp(j, e.destination, stream);
        fprintf(stream, "%s,%s", rw_format_real(e.send, send), rw_format_real(e.receive, receive));
        if (bytes)
            fprintf(stream, ",%" PRIu64, e.bytes);
        if (ids)
            fprintf(stream, ",%" PRIu64 ",", e.id);
        if (ids && e.parent != RW_NO_ID)
            fprintf(stream, "%" PRIu64, e.parent);
        fputc('\n', stream);
        if (i % RW_BLOCK_ROWS == 0)
            rw_progress_advance(&progress, 1);
    }
    rw_progress_finish(&progress);
}

static void note_losses(const joining *j, const char *path) {
    if (j->count < j->trace->rows[RW_EXECUTIONS] || j->trace->info.ranks > 0)
        rw_note(&j->trace->notes,
                "%s holds only the %zu committed events, without ranks or wall times; --table "
                "writes any table in full",
                path, j->count);
}

bool rw_csv_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error) {
    if (!rw_trace_has(trace, RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME)) ||
        trace->rows[RW_EXECUTIONS] == 0) {
        rw_note(&trace->notes, "%s has no events to list, so its messages are written",
                trace->path);
        return rw_csv_write_table(trace, RW_MESSAGES, path, options, error);
    }
    joining j = {.trace = trace, .by_id.item_size = sizeof(uint32_t)};
    rw_outfile out;
    bool ok = rw_outfile_open(&out, path, options.replace, error) &&
              join(&j, options.has_branch ? options.branch : RW_NO_INDEX, error);
    if (ok) {
        write_events(&j, out.stream);
        ok = rw_outfile_commit(&out, error);
    }
    if (ok)
        note_losses(&j, path);
    rw_outfile_abandon(&out);
    rw_lineage_close(&j.lineage);
    free(j.events);
    rw_keyed_free(&j.by_id);
    return ok;
}
