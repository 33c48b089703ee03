#include "analyze/parallelism/chains.h"

#include "analyze/ratio.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

const rw_heading rw_chain_headings[RW_CHAIN_COLUMNS] = {
    {"kind", "kind", RW_SHOW_PLAIN},
    {"chains", "chains", RW_SHOW_PLAIN},
    {"mean_length", "mean length", RW_SHOW_PLAIN},
    {"length_1", "of length 1", RW_SHOW_PLAIN},
    {"length_2", "2", RW_SHOW_PLAIN},
    {"length_3", "3", RW_SHOW_PLAIN},
    {"length_4", "4", RW_SHOW_PLAIN},
    {"length_5_or_more", "5 or more", RW_SHOW_PLAIN}};

/* The chain of one kind that an LP's next event may join. */
typedef struct {
    rw_vtime first;
    uint32_t length;
} open_chain;

static void end_chain(open_chain *chain, uint64_t count[RW_CHAIN_LENGTHS]) {
    if (chain->length)
        count[(chain->length < RW_CHAIN_LENGTHS ? chain->length : RW_CHAIN_LENGTHS) - 1]++;
    chain->length = 0;
}

static uint64_t chains_of(const rw_event_chains *chains, int kind) {
    uint64_t sum = 0;
    for (int length = 0; length < RW_CHAIN_LENGTHS; length++)
        sum += chains->count[kind][length];
    return sum;
}

bool rw_event_chains_find(rw_event_chains *chains, const rw_graph *graph, rw_error *error) {
    *chains = (rw_event_chains){0};
    open_chain(*open)[RW_CHAIN_KINDS] = rw_alloc(graph->lps, sizeof *open, error);
    if (!open)
        return false;
    double members[RW_CHAIN_KINDS] = {0};
    for (uint32_t e = 0; e < graph->count; e++) {
        const uint32_t lp = graph->lp[e], parent = graph->parent[e];
        const rw_vtime sent = parent == RW_NO_INDEX ? -INFINITY : graph->vtime[parent];
        const bool own = parent == RW_NO_INDEX || graph->lp[parent] == lp;
        for (int kind = 0; kind < RW_CHAIN_KINDS; kind++) {
            open_chain *chain = &open[lp][kind];
            const bool member = own || kind == RW_GLOBAL_CHAIN;
            if (!member || (kind != RW_LINKED_CHAIN && sent >= chain->first))
                end_chain(chain, chains->count[kind]);
            if (member && chain->length++ == 0)
                chain->first = graph->vtime[e];
            members[kind] += member;
        }
    }
    for (int kind = 0; kind < RW_CHAIN_KINDS; kind++) {
        for (uint32_t lp = 0; lp < graph->lps; lp++)
            end_chain(&open[lp][kind], chains->count[kind]);
        chains->mean_length[kind] = rw_ratio(members[kind], (double)chains_of(chains, kind));
    }
    free(open);
    return true;
}

void rw_event_chains_fill(const rw_event_chains *chains, rw_table *table) {
    static const char *const names[RW_CHAIN_KINDS] = {"local", "linked", "global"};
    for (int kind = 0; kind < RW_CHAIN_KINDS; kind++) {
        rw_table_text(table, names[kind]);
        rw_table_count(table, chains_of(chains, kind));
        rw_table_real(table, chains->mean_length[kind]);
        for (int length = 0; length < RW_CHAIN_LENGTHS; length++)
            rw_table_count(table, chains->count[kind][length]);
    }
}
