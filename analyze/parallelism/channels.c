/* Each channel's lookahead. */
#include "analyze/parallelism/parallelism.h"

#include "analyze/fields.h"
#include "common/keyed.h"
#include "common/sort.h"

enum { LOOK_AHEAD = 32 };

const rw_heading rw_lp_channel_headings[RW_LP_CHANNEL_COLUMNS] = {
    {"source", "from LP", RW_SHOW_PLAIN},
    {"destination", "to LP", RW_SHOW_PLAIN},
    {"messages", "messages", RW_SHOW_PLAIN},
    {"lookahead", "lookahead", RW_SHOW_PLAIN},
    {"mean_delay", "mean delay", RW_SHOW_PLAIN}};

static int least_lookahead_first(const void *left, const void *right) {
    const rw_lp_channel *a = left, *b = right;
    int order = RW_ORDER(a->lookahead, b->lookahead);
    order = order ? order : RW_ORDER(b->messages, a->messages);
    return order ? order
                 : RW_ORDER(rw_pair_key(a->source, a->destination),
                            rw_pair_key(b->source, b->destination));
}

static bool crosses(const rw_graph *graph, uint32_t event) {
    const uint32_t parent = graph->parent[event];
    return parent != RW_NO_INDEX && graph->lp[parent] != graph->lp[event];
}

static uint64_t key_of(const rw_graph *graph, uint32_t event) {
    return rw_pair_key(graph->lp[graph->parent[event]], graph->lp[event]);
}

static bool add_message(rw_keyed *map, const rw_graph *graph, uint32_t event, rw_error *error) {
    const uint32_t parent = graph->parent[event];
    const rw_vtime delay = graph->vtime[event] - graph->vtime[parent];
    rw_lp_channel *channel = rw_keyed_at(map, key_of(graph, event), error);
    if (!channel)
        return false;
    if (channel->messages == 0)
        *channel = (rw_lp_channel){graph->lp[parent], graph->lp[event], 0, delay, 0};
    channel->messages++;
    channel->lookahead = delay < channel->lookahead ? delay : channel->lookahead;
    channel->total_delay += delay;
    return true;
}

bool rw_lp_channels_find(rw_lp_channels *channels, const rw_graph *graph, size_t ranked,
                         rw_error *error) {
    *channels = (rw_lp_channels){0};
    rw_keyed map = {.item_size = sizeof(rw_lp_channel)};
    for (uint32_t i = 0; i < graph->count; i++) {
        if (graph->count - i > LOOK_AHEAD && crosses(graph, i + LOOK_AHEAD))
            rw_keyed_expect(&map, key_of(graph, i + LOOK_AHEAD));
        if (crosses(graph, i) && !add_message(&map, graph, i, error)) {
            rw_keyed_free(&map);
            return false;
        }
    }
    channels->items = rw_keyed_release(&map, &channels->count);
    rw_sort_first(channels->items, channels->count, sizeof *channels->items, least_lookahead_first,
                  ranked);
    for (size_t i = 0; i < channels->count; i++)
        channels->zero_lookahead += channels->items[i].lookahead <= 0;
    return true;
}

void rw_lp_channels_fill(const rw_lp_channels *channels, const rw_trace *trace, size_t rows,
                         rw_table *table) {
    for (size_t i = 0; i < channels->count && i < rows; i++) {
        const rw_lp_channel *channel = &channels->items[i];
        rw_table_lp(table, trace, channel->source);
        rw_table_lp(table, trace, channel->destination);
        rw_table_count(table, channel->messages);
        rw_table_real(table, channel->lookahead);
        rw_table_real(table, channel->total_delay / channel->messages);
    }
}
