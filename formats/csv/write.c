/* The committed events as an event list: each execution joined with the message that caused it. */
#include "formats/csv/write.h"

#include "common/outfile.h"
#include "formats/csv/origins.h"

typedef struct {
    rw_origins origins;
    bool has_bytes, has_ids;
    rw_printer out;
} writing;

static void write_lp(writing *w, uint32_t lp) {
    char *const *names = w->origins.trace->info.lp_names;
    if (names)
        rw_csv_print_name(&w->out, names[lp]);
    else
        rw_print_count(&w->out, lp);
    rw_print_char(&w->out, ',');
}

static void write_event(writing *w, const rw_block *block, uint32_t row, uint32_t event) {
    const rw_sender own = {((const rw_vtime *)block->column[RW_EXEC_VTIME])[row],
                           ((const uint32_t *)block->column[RW_EXEC_LP])[row]};
    const rw_sender sender = rw_origin_sender(&w->origins, event, own);
    const uint64_t *id = block->column[RW_EXEC_EVENT], *parent = block->column[RW_EXEC_PARENT];
    rw_printer *out = &w->out;
    write_lp(w, sender.lp);
    write_lp(w, own.lp);
    rw_print_real(out, sender.vtime);
    rw_print_char(out, ',');
    rw_print_real(out, own.vtime);
    if (w->has_bytes) {
        rw_print_char(out, ',');
        rw_print_count(out, rw_origin_bytes(&w->origins, event));
    }
    if (w->has_ids) {
        rw_print_char(out, ',');
        rw_print_count(out, id[row]);
        rw_print_char(out, ',');
        if (parent[row] != RW_NO_ID)
            rw_print_count(out, parent[row]);
    }
    rw_print_char(out, '\n');
}

static void write_block(void *context, const rw_block *block, const uint32_t *rows, uint32_t first,
                        uint32_t count) {
    writing *w = context;
    if (ferror(w->out.stream))
        return;
    for (uint32_t i = 0; i < count; i++)
        write_event(w, block, rows[i], first + i);
}

static bool write_events(writing *w, rw_error *error) {
    const rw_column_set ids = RW_COLUMN(RW_EXEC_EVENT) | RW_COLUMN(RW_EXEC_PARENT);
    w->has_bytes = rw_trace_has(w->origins.trace, RW_COLUMN(RW_MSG_BYTES));
    w->has_ids = rw_trace_has(w->origins.trace, ids);
    fprintf(w->out.stream, "source,destination,send_time,receive_time%s%s\n",
            w->has_bytes ? ",bytes" : "", w->has_ids ? ",event,parent" : "");
    const bool ok = rw_origins_scan(
        &w->origins, ids | RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME), write_block, w, error);
    rw_printer_flush(&w->out);
    return ok;
}

static void note_losses(rw_trace *trace, uint32_t events, const char *path) {
    if (events < trace->rows[RW_EXECUTIONS] || trace->info.ranks > 0)
        rw_note(&trace->notes,
                "%s holds only the %u committed events, without ranks or wall times; --table "
                "writes any table in full",
                path, events);
}

bool rw_csv_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error) {
    if (!rw_trace_has(trace, RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME)) ||
        trace->rows[RW_EXECUTIONS] == 0) {
        rw_note(&trace->notes, "%s has no events to list, so its messages are written",
                trace->path);
        return rw_csv_write_table(trace, RW_MESSAGES, path, options, error);
    }
    rw_outfile out;
    if (!rw_outfile_open(&out, path, options.replace, error))
        return false;
    writing w = {.out.stream = out.stream};
    const bool ok = rw_origins_open(&w.origins, trace,
                                    options.has_branch ? options.branch : RW_NO_INDEX, error) &&
                    write_events(&w, error) && rw_outfile_commit(&out, error);
    if (ok)
        note_losses(trace, w.origins.count, path);
    rw_outfile_abandon(&out);
    rw_origins_close(&w.origins);
    return ok;
}
