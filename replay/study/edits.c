#include "replay/study/edits.h"

#include "common/paging.h"
#include "replay/graph/order.h"

#include <math.h>
#include <string.h>

static bool is_of_type(const rw_model_names *names, uint32_t lp, uint32_t type) {
    return type == RW_NO_INDEX || rw_trace_about(names->trace)->lp_type[lp] == type;
}

static bool applies(const rw_edit *edit, const rw_model_names *names, const rw_graph *graph,
                    uint32_t event) {
    const uint32_t lp = graph->lp[event], parent = graph->parent[event];
    if (edit->kind == RW_DELAY && parent == RW_NO_INDEX)
        return false;
    if (edit->site != RW_NO_INDEX)
        return graph->site && rw_site_index(&names->sites, graph->site[event]) == edit->site;
    return is_of_type(names, lp, edit->destination) &&
           (edit->kind == RW_SCALE ||
            (graph->lp[parent] != lp && is_of_type(names, graph->lp[parent], edit->source)));
}

/* Each event gets its cost as its duration, in the terms of the platform's factor and offset. */
static bool scale(rw_edited *edited, const rw_study *study, const rw_edit *edit,
                  const rw_model_names *names, rw_error *error) {
    rw_graph *graph = &edited->graph;
    rw_model *model = &edited->platform.model;
    const rw_platform before = edited->platform;
    const rw_graph costs = *graph;
    if (!graph->wall_ns &&
        !(graph->wall_ns = rw_alloc_paged(graph->count, sizeof *graph->wall_ns, error)))
        return false;
    model->event_costs = RW_FROM_TRACE;
    for (uint32_t e = 0; e < graph->count; e++) {
        const double ns = rw_execution_ns(&before, &costs, e) *
                          (applies(edit, names, study->graph, e) ? edit->amount : 1);
        graph->wall_ns[e] = (float)((ns - model->trace_offset_ns) / model->trace_factor);
    }
    return true;
}

static void delay(rw_graph *graph, const rw_graph *original, const rw_edit *edits, size_t count,
                  const rw_model_names *names) {
    for (uint32_t e = 0; e < graph->count; e++) {
        const uint32_t parent = graph->parent[e];
        if (parent == RW_NO_INDEX)
            continue;
        rw_vtime shift = graph->vtime[parent] - original->vtime[parent];
        for (const rw_edit *edit = edits; edit < edits + count; edit++)
            shift += edit->kind == RW_DELAY && applies(edit, names, original, e) ? edit->amount : 0;
        graph->vtime[e] = fmax(original->vtime[e] + shift, graph->vtime[parent]);
    }
}

/* All of these arrays have items of four bytes. */
static bool move_items(void **array, const uint32_t *moved_to, uint32_t count, rw_error *error) {
    char *moved = *array ? rw_alloc_paged(count, sizeof(uint32_t), error) : NULL;
    if (!moved)
        return !*array;
    for (uint32_t e = 0; e < count; e++)
        memcpy(moved + sizeof(uint32_t) * moved_to[e], (char *)*array + sizeof(uint32_t) * e,
               sizeof(uint32_t));
    rw_free_paged(*array);
    *array = moved;
    return true;
}

/* Equal times stay as they came, so a parent stays before its children. */
static bool sort_again(rw_graph *graph, rw_error *error) {
    uint32_t *moved_to = rw_sort_by_vtime(graph, error);
    if (!moved_to)
        return false;
    for (uint32_t e = 0; e < graph->count; e++)
        graph->parent[e] =
            graph->parent[e] == RW_NO_INDEX ? RW_NO_INDEX : moved_to[graph->parent[e]];
    void *arrays[] = {graph->lp, graph->parent, graph->wall_ns, graph->site};
    bool ok = true;
    for (size_t i = 0; ok && i < RW_LENGTH(arrays); i++)
        ok = move_items(&arrays[i], moved_to, graph->count, error);
    *graph = (rw_graph){graph->count, graph->lps, graph->vtime,     arrays[0],
                        arrays[1],    arrays[2],  .site = arrays[3]};
    rw_free_paged(moved_to);
    return ok;
}

bool rw_edits_apply(rw_edited *edited, const rw_study *study, const rw_edit *edits, size_t count,
                    const rw_model_names *names, rw_error *error) {
    const rw_graph *original = study->graph;
    rw_graph *graph = &edited->graph;
    *edited = (rw_edited){.platform = *study->platform, .study = *study};
    edited->study.graph = graph;
    edited->study.platform = &edited->platform;
    bool ok = rw_graph_slice(graph, original, 0, original->count, error), delays = false;
    for (const rw_edit *edit = edits; ok && edit < edits + count; edit++) {
        delays |= edit->kind == RW_DELAY;
        ok = edit->kind == RW_DELAY || scale(edited, study, edit, names, error);
    }
    if (!ok || !delays)
        return ok;
    delay(graph, original, edits, count, names);
    if (!sort_again(graph, error))
        return false;
    while (names->ends_by_time && graph->count > 1 &&
           graph->vtime[graph->count - 1] > original->vtime[original->count - 1])
        graph->count--;
    return true;
}
