#include "replay/search/cut.h"

#include "common/memory.h"
#include "replay/search/islands.h"

#include <fcntl.h>
#include <math.h>
#include <metis.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* METIS adds weights in 32 bits. Each weight is rounded up, so the sums stay below the total plus
 * the count. */
#define TOTAL_WEIGHT 2e8
enum { MOST_CHANNEL_ENDS = 1 << 30 };

/* Some of the LPs and the channels among them, in METIS's form. */
typedef struct {
    const rw_traffic *traffic;
    const rw_recipe *recipe;
    const uint32_t *lps;
    idx_t count, constraints;
    idx_t *vertex; /* by LP; -1 for one that is left out */
    idx_t *first, *neighbour, *channel_weight, *work_weight, *part;
} subgraph;

static void close_subgraph(subgraph *graph) {
    free(graph->vertex);
    free(graph->first);
    free(graph->neighbour);
    free(graph->channel_weight);
    free(graph->work_weight);
    free(graph->part);
}

/* With room for all the LPs. Close it also where this fails. */
static bool open_subgraph(subgraph *graph, const rw_traffic *traffic, const rw_recipe *recipe,
                          rw_error *error) {
    const size_t lps = traffic->lps, ends = traffic->first[lps];
    *graph = (subgraph){traffic, recipe, .constraints = recipe->by_phase ? RW_PHASES : 1};
    if (ends > MOST_CHANNEL_ENDS)
        return rw_fail(error, "%zu pairs of LPs exchange messages, and METIS takes at most %d",
                       ends / 2, MOST_CHANNEL_ENDS / 2);
    return (graph->vertex = rw_alloc(lps, sizeof(idx_t), error)) &&
           memset(graph->vertex, 0xff, lps * sizeof(idx_t)) &&
           (graph->first = rw_alloc(lps + 1, sizeof(idx_t), error)) &&
           (graph->neighbour = rw_alloc(ends, sizeof(idx_t), error)) &&
           (graph->channel_weight = rw_alloc(ends, sizeof(idx_t), error)) &&
           (graph->work_weight =
                rw_alloc(lps, (size_t)graph->constraints * sizeof(idx_t), error)) &&
           (graph->part = rw_alloc(lps, sizeof(idx_t), error));
}

static idx_t weight_of(double share) {
    return 1 + (share > 0 ? (idx_t)(fmin(share, 1) * TOTAL_WEIGHT) : 0);
}

static double work_of(const subgraph *graph, idx_t vertex, idx_t constraint) {
    const double *phases = graph->traffic->work_ns + (size_t)graph->lps[vertex] * RW_PHASES;
    double sum = 0;
    for (int phase = 0; phase < RW_PHASES; phase++)
        sum += phases[phase];
    return graph->recipe->by_phase ? phases[constraint] : sum;
}

static void weigh_work(subgraph *graph) {
    for (idx_t constraint = 0; constraint < graph->constraints; constraint++) {
        double total = 0;
        for (idx_t v = 0; v < graph->count; v++)
            total += work_of(graph, v, constraint);
        for (idx_t v = 0; v < graph->count; v++)
            graph->work_weight[(size_t)v * (size_t)graph->constraints + (size_t)constraint] =
                weight_of(work_of(graph, v, constraint) / total);
    }
}

static void weigh_channels(subgraph *graph) {
    const rw_traffic *traffic = graph->traffic;
    double messages = 1e-30, urgency = 1e-30;
    for (idx_t v = 0; v < graph->count; v++) {
        for (size_t at = traffic->first[graph->lps[v]]; at < traffic->first[graph->lps[v] + 1];
             at++) {
            messages += traffic->channels[at].messages;
            urgency += traffic->channels[at].urgency;
        }
    }
    const double share = graph->recipe->urgency;
    idx_t end = 0;
    for (idx_t v = 0; v < graph->count; v++) {
        for (size_t at = traffic->first[graph->lps[v]]; at < traffic->first[graph->lps[v] + 1];
             at++) {
            const rw_traffic_edge *channel = &traffic->channels[at];
            if (graph->vertex[channel->lp] < 0)
                continue;
            graph->neighbour[end] = graph->vertex[channel->lp];
            graph->channel_weight[end++] = weight_of((1 - share) * channel->messages / messages +
                                                     share * channel->urgency / urgency);
        }
        graph->first[v + 1] = end;
    }
}

/* Where a few LPs hold most of the work, METIS prints a complaint about empty parts to standard
 * output, which belongs to the result. Returns the descriptor to put back, or -1. */
static int mute_output(void) {
    fflush(stdout);
    const int null = open("/dev/null", O_WRONLY | O_CLOEXEC);
    const int saved = null < 0 ? -1 : dup(STDOUT_FILENO);
    if (saved >= 0)
        dup2(null, STDOUT_FILENO);
    if (null >= 0)
        close(null);
    return saved;
}

static void restore_output(int saved) {
    fflush(stdout);
    if (saved >= 0) {
        dup2(saved, STDOUT_FILENO);
        close(saved);
    }
}

/* METIS catches SIGTERM while it works, and returns METIS_ERROR for it. It then puts the handler
 * back without its flags, and may leave the signal blocked. */
static void pass_on_termination(int status, const struct sigaction *before, const sigset_t *mask) {
    sigaction(SIGTERM, before, NULL);
    pthread_sigmask(SIG_SETMASK, mask, NULL);
    if (status == METIS_ERROR)
        raise(SIGTERM);
}

static bool call_metis(subgraph *graph, idx_t parts, rw_error *error) {
    idx_t options[METIS_NOPTIONS], cut_weight;
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = graph->recipe->seed;
    struct sigaction before;
    sigset_t mask;
    sigaction(SIGTERM, NULL, &before);
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    const int saved = mute_output();
    const int status = (graph->recipe->bisects ? METIS_PartGraphRecursive : METIS_PartGraphKway)(
        &graph->count, &graph->constraints, graph->first, graph->neighbour, graph->work_weight,
        NULL, graph->channel_weight, &parts, NULL, NULL, options, &cut_weight, graph->part);
    pass_on_termination(status, &before, &mask);
    restore_output(saved);
    return status == METIS_OK ||
           rw_fail(error, "METIS could not cut %d LPs into %d parts%s", (int)graph->count,
                   (int)parts, status == METIS_ERROR_MEMORY ? ": out of memory" : "");
}

/* Gives each part that was left empty an LP from a part that has several. */
static bool fill_empty_parts(const uint32_t *lps, uint32_t count, uint32_t parts, uint32_t *lp_part,
                             rw_error *error) {
    uint32_t *size = rw_alloc(parts, sizeof *size, error);
    if (!size)
        return false;
    for (uint32_t i = 0; i < count; i++)
        size[lp_part[lps[i]]]++;
    for (uint32_t part = 0, i = 0; part < parts; part++) {
        if (size[part])
            continue;
        while (size[lp_part[lps[i]]] < 2)
            i++;
        size[lp_part[lps[i]]]--;
        size[lp_part[lps[i]] = part]++;
    }
    free(size);
    return true;
}

static bool cut_with_metis(subgraph *graph, const uint32_t *lps, uint32_t count, uint32_t parts,
                           uint32_t *lp_part, rw_error *error) {
    if (parts == 1 || parts >= count) {
        for (uint32_t i = 0; i < count; i++)
            lp_part[lps[i]] = i % parts;
        return true;
    }
    graph->lps = lps;
    graph->count = (idx_t)count;
    for (idx_t v = 0; v < graph->count; v++)
        graph->vertex[lps[v]] = v;
    weigh_work(graph);
    weigh_channels(graph);
    const bool ok = call_metis(graph, (idx_t)parts, error);
    for (idx_t v = 0; v < graph->count; v++) {
        graph->vertex[lps[v]] = -1;
        lp_part[lps[v]] = (uint32_t)graph->part[v];
    }
    return ok;
}

/* Writes the part of each of these LPs to `lp_part`. It reorders them. */
static bool cut(subgraph *graph, uint32_t *lps, uint32_t count, uint32_t parts, uint32_t *lp_part,
                rw_error *error) {
    if (parts == 1 || parts >= count)
        return cut_with_metis(graph, lps, count, parts, lp_part, error);
    uint32_t joined;
    return rw_islands_set_aside(graph->traffic, lps, count, parts, &joined, error) &&
           cut_with_metis(graph, lps, joined, parts, lp_part, error) &&
           rw_islands_deal(graph->traffic, lps, count, joined, parts, lp_part, error) &&
           fill_empty_parts(lps, count, parts, lp_part, error);
}

/* Cuts the LPs of each rank into `parts`; returns each LP's part within its rank. */
static uint32_t *cut_each_rank(const rw_mapping *mapping, const rw_traffic *traffic, uint32_t parts,
                               const rw_recipe *recipe, rw_error *error) {
    subgraph graph;
    uint32_t *first = rw_alloc(mapping->ranks + 1U, sizeof *first, error);
    uint32_t *members = rw_alloc(mapping->lps, sizeof *members, error);
    uint32_t *lp_part = rw_alloc(mapping->lps, sizeof *lp_part, error);
    bool ok = open_subgraph(&graph, traffic, recipe, error) && first && members && lp_part;
    for (uint32_t lp = 0; ok && lp < mapping->lps; lp++)
        first[mapping->lp_rank[lp]]++;
    for (uint32_t rank = 0; ok && rank < mapping->ranks; rank++)
        first[rank + 1] += first[rank];
    for (uint32_t lp = mapping->lps; ok && lp-- > 0;)
        members[--first[mapping->lp_rank[lp]]] = lp;
    for (uint32_t rank = 0; ok && rank < mapping->ranks; rank++)
        ok = cut(&graph, members + first[rank], first[rank + 1] - first[rank], parts, lp_part,
                 error);
    close_subgraph(&graph);
    free(first);
    free(members);
    if (!ok)
        free(lp_part);
    return ok ? lp_part : NULL;
}

bool rw_can_cut(void) {
    return true;
}

bool rw_cut_ranks(rw_mapping *mapping, const rw_traffic *traffic, uint32_t ranks,
                  const rw_recipe *recipe, rw_error *error) {
    rw_mapping one_rank;
    *mapping = (rw_mapping){traffic->lps, .ranks = ranks, .name = "METIS"};
    if (rw_mapping_by_rule(&one_rank, traffic->lps, 1, RW_BLOCKS, error))
        mapping->lp_rank = cut_each_rank(&one_rank, traffic, ranks, recipe, error);
    rw_mapping_free(&one_rank);
    return mapping->lp_rank != NULL;
}

bool rw_cut_groups(rw_mapping *mapping, const rw_traffic *traffic, uint32_t groups,
                   const rw_recipe *recipe, rw_error *error) {
    free(mapping->lp_group);
    mapping->groups = groups;
    mapping->lp_group = cut_each_rank(mapping, traffic, groups, recipe, error);
    return mapping->lp_group != NULL;
}
