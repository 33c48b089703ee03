#include "analyze/compare/groups.h"

#include "analyze/compare/noise.h"
#include "common/memory.h"
#include "common/sort.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool time_run(rw_repeat *run, rw_notes *notes, rw_error *error) {
    rw_trace *trace = rw_trace_open(run->path, error);
    rw_summary summary;
    const bool ok = trace && rw_summary_make(&summary, trace, error);
    if (ok) {
        run->time = rw_breakdown_of(&summary, trace);
        run->has_graph = summary.has_graph;
        rw_notes_add(notes, rw_trace_notes(trace));
        rw_summary_free(&summary);
    }
    rw_trace_close(trace);
    return ok;
}

static int fastest_first(const void *left, const void *right) {
    const rw_repeat *a = left, *b = right;
    int order = RW_ORDER(!!isnan(a->time.seconds), !!isnan(b->time.seconds));
    order = order ? order : RW_ORDER(a->time.seconds, b->time.seconds);
    return order ? order : strcmp(a->path, b->path);
}

bool rw_run_group_read(rw_run_group *group, const char *path, rw_notes *notes, rw_error *error) {
    *group = (rw_run_group){.name = path};
    if (!rw_find_traces(&group->paths, path, error))
        return false;
    group->count = group->paths.count;
    if (group->count > RW_MAX_REPEATS)
        return rw_fail(error, "%s holds %zu traces; a group may have %d", path, group->count,
                       RW_MAX_REPEATS);
    group->runs = rw_alloc(group->count, sizeof *group->runs, error);
    bool ok = group->runs != NULL;
    for (size_t i = 0; ok && i < group->count; i++) {
        group->runs[i].path = group->paths.items[i];
        ok = group->count == 1 || time_run(&group->runs[i], notes, error);
    }
    if (ok)
        rw_sort(group->runs, group->count, sizeof *group->runs, fastest_first);
    return ok;
}

void rw_run_group_free(rw_run_group *group) {
    free(group->runs);
    rw_paths_free(&group->paths);
}

rw_breakdown rw_run_group_breakdown(const rw_run_group *group) {
    const size_t count = group->count, from = (count + 1) / 4, to = count - from;
    const rw_repeat *runs = group->runs;
    rw_breakdown result = {
        .seconds = (runs[(count - 1) / 2].time.seconds + runs[count / 2].time.seconds) / 2};
    double total = 0;
    for (size_t i = from; i < to; i++)
        total += runs[i].time.seconds;
    for (size_t i = from; i < to; i++)
        for (int id = 0; id < RW_BREAKDOWN_ITEMS; id++) {
            result.on[id].count += runs[i].time.on[id].count / (double)(to - from);
            result.on[id].seconds += runs[i].time.on[id].seconds * result.seconds / total;
        }
    if (isnan(runs[count - 1].time.seconds))
        result.seconds = NAN;
    return result;
}
