/* Builds the graph in four passes over the executions: times, identifiers, parents, and the rest.
 * That needs half the memory of one pass. */
#include "common/id_index.h"
#include "common/memory.h"
#include "common/paging.h"
#include "common/parts.h"
#include "common/progress.h"
#include "formats/lineage.h"
#include "formats/trace.h"
#include "replay/graph/graph.h"
#include "replay/graph/join.h"
#include "replay/graph/order.h"
#include "replay/graph/pauses.h"

#include <stdlib.h>
#include <string.h>

typedef struct builder builder;

/* The committed rows of a block, and their events once those are known. */
typedef struct {
    const rw_block *block;
    const uint32_t *row, *event;
    uint32_t count;
} selection;

typedef void (*row_taker)(builder *build, selection rows);

struct builder {
    rw_graph *graph;
    rw_trace *trace;
    rw_lineage lineage;
    row_taker take;
    uint32_t *selected;   /* [RW_BLOCK_ROWS] */
    uint64_t taken;       /* committed rows so far in this pass */
    uint64_t room;        /* for how many the pass has room */
    uint32_t *event_of;   /* by committed row */
    uint64_t *identifier; /* by event */
    rw_id_index index;
    uint64_t largest_identifier;
    uint64_t *parent_identifier; /* by event, for a join */
    rw_link_flaws flaws;
    uint64_t cut, untimed;
};

static bool visit_committed(const rw_block *block, void *context, rw_error *error) {
    builder *build = context;
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    const uint32_t *branch = block->column[RW_EXEC_BRANCH];
    uint32_t *selected = build->selected, count = 0;
    for (uint32_t row = 0, rows = (uint32_t)block->rows; row < rows; row++) {
        selected[count] = row;
        count += (fate[row] == RW_COMMITTED) &
                 (!branch || rw_lineage_holds(&build->lineage, branch[row]));
    }
    if (count > build->room - build->taken)
        return rw_fail(error, "%s: the trace changed while it was read; try again",
                       rw_trace_path(build->trace));
    build->take(build, (selection){block, selected,
                                   build->event_of ? build->event_of + build->taken : NULL, count});
    build->taken += count;
    return true;
}

static bool pass(builder *build, rw_column_set columns, row_taker take, rw_error *error) {
    build->take = take;
    build->taken = 0;
    columns |= RW_COLUMN(RW_EXEC_FATE) | (build->lineage.selects ? RW_COLUMN(RW_EXEC_BRANCH) : 0);
    return rw_trace_scan(build->trace, RW_EXECUTIONS, columns, visit_committed, build, error);
}

static bool check_count(const rw_trace *trace, uint64_t events, rw_error *error) {
    if (events > RW_MAX_EVENTS)
        return rw_fail(error, "%s has more than %d committed events; record a shorter run",
                       rw_trace_path(trace), RW_MAX_EVENTS);
    return rw_paging_expect(events, error);
}

static void take_vtimes(builder *build, selection rows) {
    const rw_vtime *vtime = rows.block->column[RW_EXEC_VTIME];
    rw_vtime *taken = build->graph->vtime + build->taken;
    for (uint32_t i = 0; i < rows.count; i++)
        taken[i] = vtime[rows.row[i]];
}

static void take_nothing(builder *build, selection rows) {
    (void)build, (void)rows;
}

/* Where all executions would be too many, it counts the committed ones. */
static bool make_room(builder *build, rw_error *error) {
    build->room = rw_trace_rows(build->trace, RW_EXECUTIONS);
    if (!(build->selected = rw_alloc(RW_BLOCK_ROWS, sizeof *build->selected, error)))
        return false;
    if (build->room > RW_MAX_EVENTS) {
        if (!pass(build, 0, take_nothing, error))
            return false;
        build->room = build->taken;
    }
    return check_count(build->trace, build->room, error);
}

static bool sort_by_vtime(builder *build, rw_error *error) {
    rw_graph *graph = build->graph;
    graph->vtime = rw_alloc_paged(build->room, sizeof *graph->vtime, error);
    if (!graph->vtime || !pass(build, RW_COLUMN(RW_EXEC_VTIME), take_vtimes, error))
        return false;
    build->room = graph->count = (uint32_t)build->taken;
    if (graph->count == 0)
        return rw_fail(error, "%s: no event was committed, so there is no event graph",
                       rw_trace_path(build->trace));
    return (build->event_of = rw_sort_by_vtime(graph, error)) != NULL;
}

static void take_identifiers(builder *build, selection rows) {
    const uint64_t *identifier = rows.block->column[RW_EXEC_EVENT];
    uint64_t *taken = build->identifier, largest = build->largest_identifier;
    for (uint32_t i = 0; i < rows.count; i++) {
        const uint64_t own = taken[rows.event[i]] = identifier[rows.row[i]];
        largest = own > largest ? own : largest;
    }
    build->largest_identifier = largest;
}

static void take_parents(builder *build, selection rows) {
    const uint64_t *parent = rows.block->column[RW_EXEC_PARENT];
    const rw_id_index index = build->index;
    uint32_t *taken = build->graph->parent;
    for (uint32_t i = 0; i < rows.count; i++) {
        if (i + RW_ID_INDEX_AHEAD < rows.count)
            rw_id_index_expect(&index, parent[rows.row[i + RW_ID_INDEX_AHEAD]]);
        const uint64_t own = parent[rows.row[i]];
        if ((taken[rows.event[i]] = rw_id_index_find(&index, own)) == RW_NO_INDEX)
            build->flaws.orphans += own != RW_NO_ID;
    }
}

static void take_parent_identifiers(builder *build, selection rows) {
    const uint64_t *parent = rows.block->column[RW_EXEC_PARENT];
    for (uint32_t i = 0; i < rows.count; i++)
        build->parent_identifier[rows.event[i]] = parent[rows.row[i]];
}

static bool join_parents(builder *build, rw_error *error) {
    uint64_t *named = rw_alloc_paged(build->graph->count, sizeof *named, error);
    build->parent_identifier = named;
    if (named && pass(build, RW_COLUMN(RW_EXEC_PARENT), take_parent_identifiers, error))
        return rw_join_parents(build->graph, build->identifier, named, &build->flaws, error);
    rw_free_paged(named);
    return false;
}

/* Most simulators number their events from 0, and then the number is the index. Other identifiers
 * need a hash table, which is read at random and so cannot be paged. */
static bool link_parents(builder *build, rw_error *error) {
    rw_graph *graph = build->graph;
    if (!(build->identifier = rw_alloc_paged(graph->count, sizeof *build->identifier, error)) ||
        !(graph->parent = rw_alloc_paged(graph->count, sizeof *graph->parent, error)) ||
        !pass(build, RW_COLUMN(RW_EXEC_EVENT), take_identifiers, error))
        return false;
    if (rw_ids_are_sparse(graph->count, build->largest_identifier) && rw_paging_bound())
        return join_parents(build, error);
    if (!rw_id_index_build(&build->index, build->identifier, graph->count,
                           build->largest_identifier, error))
        return false;
    build->flaws.repeated = build->index.repeated;
    return pass(build, RW_COLUMN(RW_EXEC_PARENT), take_parents, error);
}

static bool order_ties(builder *build, rw_error *error) {
    const uint32_t count = build->graph->count;
    uint32_t *moved_to = rw_order_ties(build->graph, build->identifier, &build->cut, error);
    if (!moved_to)
        return false;
#pragma omp parallel for num_threads(rw_threads_for(count))
    for (uint32_t row = 0; row < count; row++)
        build->event_of[row] = moved_to[build->event_of[row]];
    rw_free_paged(moved_to);
    return true;
}

static void take_the_rest(builder *build, selection rows) {
    const uint32_t *lp = rows.block->column[RW_EXEC_LP];
    const rw_wall *duration = rows.block->column[RW_EXEC_WALL_DURATION];
    const rw_graph graph = *build->graph;
    uint64_t untimed = 0;
    for (uint32_t i = 0; i < rows.count; i++)
        graph.lp[rows.event[i]] = lp[rows.row[i]];
    for (uint32_t i = 0; duration && i < rows.count; i++) {
        graph.wall_ns[rows.event[i]] = (float)duration[rows.row[i]];
        untimed += duration[rows.row[i]] < 0;
    }
    const uint32_t *site = graph.site ? rows.block->column[RW_EXEC_SITE] : NULL;
    for (uint32_t i = 0; site && i < rows.count; i++)
        graph.site[rows.event[i]] = site[rows.row[i]];
    build->untimed += untimed;
}

static bool read_the_rest(builder *build, rw_column_set sites, rw_error *error) {
    rw_graph *graph = build->graph;
    const rw_column_set durations = build->trace->columns & RW_COLUMN(RW_EXEC_WALL_DURATION);
    if (durations &&
        !(graph->wall_ns = rw_alloc_paged(graph->count, sizeof *graph->wall_ns, error)))
        return false;
    if (sites && !(graph->site = rw_alloc_paged(graph->count, sizeof *graph->site, error)))
        return false;
    graph->lp = rw_alloc_paged(graph->count, sizeof *graph->lp, error);
    if (!graph->lp || !pass(build, RW_COLUMN(RW_EXEC_LP) | durations | sites, take_the_rest, error))
        return false;
    if (build->untimed) {
        rw_free_paged(graph->wall_ns);
        graph->wall_ns = NULL;
    }
    rw_graph_remove_pauses(graph, build->trace);
    return true;
}

static bool check_trace(rw_trace *trace, rw_error *error) {
    const char *path = rw_trace_path(trace), *kind = rw_trace_text(trace, "kind", "timewarp");
    if (strcmp(kind, "stragglers") == 0)
        return rw_fail(error,
                       "%s holds only a run's stragglers, so there is no event graph; "
                       "record with --event-trace=3",
                       path);
    if (!rw_trace_has(trace, RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME)))
        return rw_fail(error,
                       "%s has no executions with virtual times, so there is no event "
                       "graph; record them with librewarp-record",
                       path);
    if (!rw_trace_has(trace, RW_COLUMN(RW_EXEC_EVENT)))
        return rw_fail(error,
                       "%s does not say which event scheduled which, so there is no event "
                       "graph; record each execution's event and parent",
                       path);
    return true;
}

static void note_flaws(const builder *build) {
    rw_notes *notes = rw_trace_notes(build->trace);
    if (!rw_trace_has(build->trace, RW_COLUMN(RW_EXEC_PARENT)))
        rw_note(notes, "no execution names a parent, so every event counts as an initial one");
    if (build->flaws.orphans)
        rw_note(notes,
                "%lu events name a parent that is not among the committed ones; they count "
                "as initial events",
                (unsigned long)build->flaws.orphans);
    if (build->flaws.repeated)
        rw_note(notes,
                "%lu committed events repeat an identifier; the earliest counts as the "
                "parent",
                (unsigned long)build->flaws.repeated);
    if (build->cut)
        rw_note(notes,
                "%lu events come before their parent or form a cycle; they count as "
                "initial events",
                (unsigned long)build->cut);
    if (build->untimed && build->untimed < build->graph->count)
        rw_note(notes, "%lu committed executions have no duration, so no durations are used",
                (unsigned long)build->untimed);
}

static bool share(rw_graph *graph, rw_ordered_events *events) {
    *graph = (rw_graph){events->count,  graph->lps,      events->vtime,   events->lp,
                        events->parent, events->wall_ns, .shared = events};
    events->holders++;
    return true;
}

static bool build_graph(rw_graph *graph, rw_trace *trace, uint32_t branch, rw_column_set sites,
                        rw_error *error) {
    *graph = (rw_graph){.lps = rw_trace_about(trace)->lps};
    if (trace->ordered && trace->ordered->branch == branch && !sites)
        return check_trace(trace, error) && check_count(trace, trace->ordered->count, error) &&
               share(graph, trace->ordered);
    builder build = {graph, .trace = trace};
    rw_progress_activity("linking events");
    bool ok = check_trace(trace, error) && rw_lineage_open(&build.lineage, trace, branch, error) &&
              make_room(&build, error) && sort_by_vtime(&build, error) &&
              link_parents(&build, error);
    rw_id_index_free(&build.index);
    ok = ok && order_ties(&build, error);
    rw_free_paged(build.identifier);
    ok = ok && read_the_rest(&build, sites, error);
    rw_free_paged(build.event_of);
    free(build.selected);
    rw_progress_activity(NULL);
    rw_lineage_close(&build.lineage);
    if (ok)
        note_flaws(&build);
    else
        rw_graph_free(graph);
    return ok;
}

bool rw_graph_build(rw_graph *graph, rw_trace *trace, uint32_t branch, rw_error *error) {
    return build_graph(graph, trace, branch, 0, error);
}

bool rw_graph_build_with_sites(rw_graph *graph, rw_trace *trace, uint32_t branch, rw_error *error) {
    return build_graph(graph, trace, branch, trace->columns & RW_COLUMN(RW_EXEC_SITE), error);
}
