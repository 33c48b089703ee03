#include "analyze/summary/loads.h"

#include "analyze/fields.h"
#include "analyze/kinds.h"
#include "analyze/ratio.h"
#include "common/memory.h"
#include "common/sort.h"
#include "replay/graph/graph.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    rw_loads *loads;
    rw_vtime last_vtime;
    int64_t scheduled; /* messages with a sender, less the antimessages */
} message_scan;

static void count_event(rw_loads *loads, uint32_t source, uint32_t destination, double count) {
    if (source == destination)
        return;
    loads->lp[destination].from_other_lps += count;
    if (loads->lp_rank && loads->lp_rank[source] != loads->lp_rank[destination])
        loads->lp[destination].remote += count;
}

/* What is left of the messages after the antimessages, up to the end of the run, was committed. */
static bool visit_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    message_scan *scan = context;
    const uint32_t *source = block->column[RW_MSG_SOURCE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const uint64_t *sender = block->column[RW_MSG_SENDER];
    const rw_vtime *vtime = block->column[RW_MSG_RECEIVE_VTIME];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    const uint32_t lps = scan->loads->lps;
    for (size_t i = 0; i < block->rows; i++) {
        if ((sender && sender[i] == RW_NO_ID && !anti[i]) || vtime[i] > scan->last_vtime ||
            source[i] >= lps || destination[i] >= lps)
            continue;
        scan->scheduled += anti[i] ? -1 : 1;
        count_event(scan->loads, source[i], destination[i], anti[i] ? -1 : 1);
    }
    return true;
}

static void reset_senders(rw_loads *loads, double value) {
    for (uint32_t lp = 0; lp < loads->lps; lp++) {
        loads->lp[lp].from_other_lps = value;
        loads->lp[lp].remote = loads->lp_rank ? value : NAN;
    }
}

static void count_graph(rw_loads *loads, const rw_graph *graph) {
    reset_senders(loads, 0);
    for (uint32_t e = 0; e < graph->count; e++)
        if (graph->parent[e] != RW_NO_INDEX)
            count_event(loads, graph->lp[graph->parent[e]], graph->lp[e], 1);
}

/* A recording may hold only the messages between its ranks. They are enough for those ranks. */
static bool count_senders(rw_loads *loads, rw_trace *trace, const rw_summary *summary,
                          const rw_graph *built, rw_error *error) {
    const bool has_messages = summary->messages > 0;
    const rw_column_set columns =
        RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) | RW_COLUMN(RW_MSG_ANTI) |
        RW_COLUMN(RW_MSG_RECEIVE_VTIME) |
        (rw_trace_has(trace, RW_COLUMN(RW_MSG_SENDER)) ? RW_COLUMN(RW_MSG_SENDER) : 0);
    message_scan scan = {loads, summary->last_vtime, 0};
    reset_senders(loads, has_messages ? 0 : NAN);
    if (has_messages && !rw_trace_scan(trace, RW_MESSAGES, columns, visit_messages, &scan, error))
        return false;
    if (has_messages && (double)scan.scheduled == summary->scheduled)
        return true;
    if (loads->lp_rank && !loads->imposed && has_messages && !isnan(summary->antimessages)) {
        for (uint32_t lp = 0; lp < loads->lps; lp++)
            loads->lp[lp].from_other_lps = NAN;
        return true;
    }
    reset_senders(loads, NAN);
    if (!summary->has_graph || !rw_trace_kind_of(trace)->optimistic)
        return true;
    if (built && built->count) {
        count_graph(loads, built);
        return true;
    }
    rw_graph graph;
    if (!rw_graph_build(&graph, trace, RW_NO_INDEX, error))
        return false;
    count_graph(loads, &graph);
    rw_graph_free(&graph);
    return true;
}

static void add_load(rw_load *sum, const rw_load *lp) {
    sum->lps++;
    sum->committed += lp->committed;
    sum->rolled_back += lp->rolled_back;
    sum->from_other_lps += lp->from_other_lps;
    sum->remote += lp->remote;
    sum->seconds += lp->seconds;
}

/* The sums of the LPs of each rank or type; `part_of` may be NULL where there are no parts. */
static rw_load *sum_by(const rw_loads *loads, const uint32_t *part_of, uint32_t parts,
                       rw_error *error) {
    rw_load *sums = rw_alloc(parts, sizeof *sums, error);
    for (uint32_t part = 0; sums && part < parts; part++)
        sums[part].id = part;
    for (uint32_t lp = 0; sums && part_of && lp < loads->lps; lp++)
        add_load(&sums[part_of[lp]], &loads->lp[lp]);
    return sums;
}

static int busiest_first(const void *left, const void *right) {
    const rw_load *a = left, *b = right;
    const int order = RW_ORDER(b->committed, a->committed);
    return order ? order : RW_ORDER(a->id, b->id);
}

static void take_tallies(rw_loads *loads, const rw_summary *summary) {
    const bool fated = !isnan(summary->all.undecided);
    for (uint32_t lp = 0; lp < loads->lps; lp++) {
        const rw_lp_tally *tally = &summary->lp[lp];
        loads->lp[lp] =
            (rw_load){lp, 1, (double)tally->count[RW_COMMITTED],
                      fated ? (double)tally->count[RW_UNDONE] : NAN,
                      .seconds = summary->timed ? 1e-9 * tally->wall_ns[RW_COMMITTED] : NAN};
    }
}

static uint32_t count_types(const rw_trace_info *info) {
    uint32_t types = 0;
    for (uint32_t lp = 0; info->lp_type && lp < info->lps; lp++)
        types = info->lp_type[lp] < types ? types : info->lp_type[lp] + 1;
    return types;
}

bool rw_loads_make(rw_loads *loads, rw_trace *trace, const rw_summary *summary,
                   const rw_mapping *mapping, const rw_graph *built, rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    const bool imposed =
        mapping && (mapping->ranks != info->ranks ||
                    memcmp(mapping->lp_rank, info->lp_rank, info->lps * sizeof(uint32_t)) != 0);
    *loads = (rw_loads){.all = {.from_other_lps = NAN, .remote = NAN}, .ranks = info->ranks};
    if (!summary->lp)
        return !mapping || rw_fail(error,
                                   "%s records no executions to count on other ranks; leave out "
                                   "--ranks and --mapping",
                                   rw_trace_path(trace));
    if (mapping && !imposed)
        rw_note(rw_trace_notes(trace), "--ranks and --mapping give the run's own ranks");
    *loads = (rw_loads){.lp = rw_alloc(info->lps, sizeof *loads->lp, error),
                        .lps = info->lps,
                        .types = count_types(info),
                        .ranks = imposed ? mapping->ranks : info->ranks,
                        .lp_rank = imposed ? mapping->lp_rank : info->lp_rank,
                        .imposed = imposed};
    if (loads->lp)
        take_tallies(loads, summary);
    if (!loads->lp || !count_senders(loads, trace, summary, built, error) ||
        !(loads->type = sum_by(loads, info->lp_type, loads->types, error)) ||
        !(loads->rank = sum_by(loads, loads->lp_rank, loads->ranks, error))) {
        rw_loads_free(loads);
        return false;
    }
    for (uint32_t lp = 0; lp < loads->lps; lp++)
        add_load(&loads->all, &loads->lp[lp]);
    rw_sort(loads->lp, loads->lps, sizeof *loads->lp, busiest_first);
    rw_sort(loads->type, loads->types, sizeof *loads->type, busiest_first);
    return true;
}

void rw_loads_free(rw_loads *loads) {
    free(loads->lp);
    free(loads->type);
    free(loads->rank);
    *loads = (rw_loads){0};
}

double rw_loads_imbalance(const rw_loads *loads) {
    double busiest = 0;
    for (uint32_t rank = 0; rank < loads->ranks; rank++)
        busiest = fmax(busiest, loads->rank[rank].committed);
    return rw_ratio(busiest * loads->ranks, loads->all.committed);
}

/* clang-format off */
#define LOAD_HEADINGS                                                                              \
    {"committed", "committed", RW_SHOW_PLAIN},                                                     \
    {"share", "share", RW_SHOW_PERCENT},                                                           \
    {"from_other_lps", "from other LPs", RW_SHOW_PLAIN},                                           \
    {"remote_events", "from other ranks", RW_SHOW_PLAIN},                                          \
    {"rolled_back", "rolled back", RW_SHOW_PLAIN},                                                 \
    {"event_seconds", "an event takes", RW_SHOW_SECONDS}
/* clang-format on */

static void load_cells(const rw_loads *loads, const rw_load *load, rw_table *table) {
    rw_table_tally(table, load->committed);
    rw_table_real(table, rw_ratio(load->committed, loads->all.committed));
    rw_table_tally(table, load->from_other_lps);
    rw_table_tally(table, load->remote);
    rw_table_tally(table, load->rolled_back);
    rw_table_real(table, rw_ratio(load->seconds, load->committed));
}

static void fill_lps(const rw_loads *loads, const rw_trace *trace, size_t rows, rw_table *table) {
    const uint32_t *lp_type = rw_trace_about(trace)->lp_type;
    char buffer[RW_LP_NAME];
    for (size_t i = 0; i < loads->lps && i < rows; i++) {
        const uint32_t lp = loads->lp[i].id;
        rw_table_lp(table, trace, lp);
        rw_table_text(table, lp_type ? rw_trace_type_name(trace, lp_type[lp], buffer) : NULL);
        rw_table_tally(table, loads->lp_rank ? (double)loads->lp_rank[lp] : NAN);
        load_cells(loads, &loads->lp[i], table);
    }
}

static void fill_types(const rw_loads *loads, const rw_trace *trace, size_t rows, rw_table *table) {
    char buffer[RW_LP_NAME];
    for (size_t i = 0; i < loads->types && i < rows; i++) {
        rw_table_text(table, rw_trace_type_name(trace, loads->type[i].id, buffer));
        rw_table_count(table, loads->type[i].lps);
        load_cells(loads, &loads->type[i], table);
    }
}

static const rw_heading lp_headings[] = {{"lp", "LP", RW_SHOW_PLAIN},
                                         {"type", "type", RW_SHOW_PLAIN},
                                         {"rank", "rank", RW_SHOW_EXACT},
                                         LOAD_HEADINGS};
static const rw_heading type_headings[] = {
    {"type", "type", RW_SHOW_PLAIN}, {"lps", "LPs", RW_SHOW_PLAIN}, LOAD_HEADINGS};

const rw_load_table rw_loads_by_lp = {"per_lp", "The busiest LPs", lp_headings,
                                      RW_LENGTH(lp_headings), fill_lps};
const rw_load_table rw_loads_by_type = {"per_lp_type", "Each type of LP", type_headings,
                                        RW_LENGTH(type_headings), fill_types};
