/* Opening a trace in the format that recognises it. */
#include "formats/format.h"

static bool check_ranks(const rw_trace *trace, rw_error *error) {
    const rw_trace_info *info = &trace->info;
    if (info->ranks > 0 && !info->lp_rank)
        return rw_fail(error, "%s: the trace has ranks but no map of LPs to them; add `lp_rank`",
                       trace->path);
    for (uint32_t lp = 0; info->lp_rank && lp < info->lps; lp++)
        if (info->lp_rank[lp] >= info->ranks)
            return rw_fail(error, "%s: LP %u is on rank %u of only %u; mend `ranks` or `lp_rank`",
                           trace->path, lp, info->lp_rank[lp], info->ranks);
    return rw_trace_check_labels(info, trace->path, error);
}

/* A reader that finds the cut itself says where it is. */
static void warn_if_unfinished(rw_trace *trace) {
    if (trace->notes.count == 0 && rw_trace_is_unfinished(&trace->info))
        rw_note(&trace->notes, "warning: %s holds only the intact part of a trace that was cut off",
                trace->path);
}

static void warn_if_coarse(rw_trace *trace) {
    const rw_vtime step = rw_trace_number(trace, "vtime_step", 0);
    if (step > 0)
        rw_note(&trace->notes,
                "warning: %s: the precision of its timestamps is too coarse: single precision "
                "rounds them to steps of up to %g, about as long as many delays, so lookahead, "
                "parallelism and rollbacks come out wrong; record the run with librewarp-ross, "
                "which keeps them exact",
                trace->path, step);
}

rw_trace *rw_trace_open_source(rw_source *source, rw_error *error) {
    const rw_format *format = rw_format_of_source(source);
    if (!format) {
        rw_error_set(error, RW_FAILED,
                     "%s is not a trace; give an HDF5 or OTF2 trace, a ROSS event trace, or a CSV "
                     "event list",
                     source->path);
        return NULL;
    }
    rw_trace *trace = rw_trace_blank(source->path, error);
    rw_progress_activity("reading");
    const bool opened = trace && format->open(trace, source, error) && check_ranks(trace, error);
    rw_progress_activity(NULL);
    if (!opened) {
        rw_trace_close(trace);
        return NULL;
    }
    warn_if_unfinished(trace);
    warn_if_coarse(trace);
    if (rw_trace_is_replayed(trace))
        rw_note(&trace->notes, "%s is a replay, so its times and rollbacks are estimates",
                trace->path);
    return trace;
}

rw_trace *rw_trace_open(const char *path, rw_error *error) {
    rw_source source;
    if (!rw_source_open_trace(&source, path, error))
        return NULL;
    rw_trace *trace = rw_trace_open_source(&source, error);
    rw_source_close(&source);
    return trace;
}
