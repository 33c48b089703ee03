#include "analyze/parallelism/parallelism.h"

#include "analyze/ratio.h"
#include "analyze/words.h"
#include "common/memory.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A slice's own critical path overstates its part of the whole one by a few events, so slices are
 * kept about this deep. */
enum { SLICE_DEPTH = 16 };

/* Interruptions are mentioned once they lower the bound by this factor. */
#define NOTABLE_FACTOR 1.2

typedef struct {
    const rw_graph *graph;
    const float *cost;           /* NULL: each event costs 1 */
    const rw_durations *lp_work; /* where given, an interrupted execution costs nothing */
    double *finish;              /* [count]: when each event could end at the earliest */
    uint32_t *previous;          /* [count]: the event before it at its LP */
} chains;

static bool link_lps(chains *c, rw_error *error) {
    const rw_graph *graph = c->graph;
    uint32_t *latest = rw_alloc(graph->lps, sizeof *latest, error);
    if (!latest)
        return false;
    memset(latest, 0xff, graph->lps * sizeof *latest);
    for (uint32_t i = 0; i < graph->count; i++) {
        c->previous[i] = latest[graph->lp[i]];
        latest[graph->lp[i]] = i;
    }
    free(latest);
    return true;
}

static double cost_of(const chains *c, uint32_t event) {
    if (c->lp_work && rw_was_interrupted(&c->lp_work[c->graph->lp[event]], c->cost[event]))
        return 0;
    return !c->cost ? 1 : c->cost[event] > 0 ? c->cost[event] : 0;
}

static double finish_since(const chains *c, uint32_t event, uint32_t begin) {
    return event != RW_NO_INDEX && event >= begin ? c->finish[event] : 0;
}

/* The last event of the longest chain among the events from `begin` to `end`, which are some. */
static uint32_t longest_chain(const chains *c, uint32_t begin, uint32_t end) {
    uint32_t last = begin;
    for (uint32_t i = begin; i < end; i++) {
        const double sent = finish_since(c, c->graph->parent[i], begin);
        const double free_at = finish_since(c, c->previous[i], begin);
        c->finish[i] = (sent > free_at ? sent : free_at) + cost_of(c, i);
        if (c->finish[i] > c->finish[last])
            last = i;
    }
    return last;
}

/* Slices hold equally many events, however those are spread over virtual time. Simultaneous events
 * stay together, so there may be fewer slices. */
static void cut_slices(rw_parallelism *result, const chains *c) {
    const rw_graph *graph = c->graph;
    const uint64_t deep = result->critical_path / SLICE_DEPTH;
    const uint64_t wanted = deep < 1 ? 1 : deep < RW_MAX_SLICES ? deep : RW_MAX_SLICES;
    uint32_t begin = 0;
    for (uint64_t i = 1; i <= wanted; i++) {
        uint32_t end = (uint32_t)(i * graph->count / wanted);
        if (end <= begin)
            continue;
        while (end < graph->count && graph->vtime[end] == graph->vtime[end - 1])
            end++;
        result->slices[result->slice_count++] =
            (rw_slice){graph->vtime[begin], graph->vtime[end < graph->count ? end : end - 1],
                       end - begin, (uint32_t)c->finish[longest_chain(c, begin, end)]};
        begin = end;
    }
}

static void weigh(rw_parallelism *result, const chains *c) {
    const rw_graph *graph = c->graph;
    for (uint32_t i = 0; i < graph->count; i++) {
        rw_durations_add(&result->lp_work[graph->lp[i]], cost_of(c, i));
        result->work += cost_of(c, i);
    }
    uint32_t event = longest_chain(c, 0, graph->count);
    result->critical_work = c->finish[event];
    result->speedup_bound = result->work / result->critical_work;
    while (event != RW_NO_INDEX) {
        const uint32_t parent = graph->parent[event], previous = c->previous[event];
        result->lp_critical[graph->lp[event]]++;
        event = finish_since(c, parent, 0) > finish_since(c, previous, 0) ? parent : previous;
    }
}

static double uninterrupted_bound(const rw_parallelism *result, chains c) {
    c.lp_work = result->lp_work;
    double work = 0;
    for (uint32_t i = 0; i < c.graph->count; i++)
        work += cost_of(&c, i);
    return work == result->work ? result->speedup_bound
                                : rw_ratio(work, c.finish[longest_chain(&c, 0, c.graph->count)]);
}

static bool any_duration(const rw_graph *graph) {
    for (uint32_t i = 0; graph->wall_ns && i < graph->count; i++)
        if (graph->wall_ns[i] > 0)
            return true;
    return false;
}

static void measure(rw_parallelism *result, chains *c) {
    const rw_graph *graph = c->graph;
    result->critical_path = (uint32_t)c->finish[longest_chain(c, 0, graph->count)];
    result->parallelism = (double)graph->count / result->critical_path;
    cut_slices(result, c);
    c->cost = any_duration(graph) ? graph->wall_ns : NULL;
    weigh(result, c);
    result->uninterrupted_bound = c->cost ? uninterrupted_bound(result, *c) : NAN;
    result->work_seconds = c->cost ? result->work * 1e-9 : NAN;
    result->critical_seconds = c->cost ? result->critical_work * 1e-9 : NAN;
}

bool rw_parallelism_make(rw_parallelism *result, const rw_graph *graph, rw_error *error) {
    *result = (rw_parallelism){.events = graph->count, .lps = graph->lps};
    result->lp_work = rw_alloc(graph->lps, sizeof *result->lp_work, error);
    result->lp_critical = rw_alloc(graph->lps, sizeof *result->lp_critical, error);
    chains c = {graph, NULL, NULL, rw_alloc(graph->count, sizeof *c.finish, error),
                rw_alloc(graph->count, sizeof *c.previous, error)};
    const bool ok =
        result->lp_work && result->lp_critical && c.finish && c.previous && link_lps(&c, error);
    if (ok)
        measure(result, &c);
    else
        rw_parallelism_free(result);
    free(c.finish);
    free(c.previous);
    return ok;
}

void rw_parallelism_free(rw_parallelism *result) {
    free(result->lp_work);
    free(result->lp_critical);
    result->lp_work = NULL;
    result->lp_critical = NULL;
}

double rw_parallelism_say(const rw_parallelism *result, char text[RW_BOUND_TEXT]) {
    const bool interrupted = result->uninterrupted_bound > NOTABLE_FACTOR * result->speedup_bound;
    const double bound = interrupted ? result->uninterrupted_bound : result->speedup_bound;
    snprintf(text, RW_BOUND_TEXT,
             "The average parallelism is %s%s no number of ranks can give a speed-up beyond %s.",
             rw_say_roughly(result->parallelism).text,
             isnan(result->work_seconds) ? ", so" : ". Given how long each event took,",
             rw_say(rw_round_digits(bound, 3), RW_SHOW_PLAIN).text);
    if (interrupted)
        rw_append(
            text, RW_BOUND_TEXT,
            " That leaves out a few executions so long that they were most likely descheduled.");
    return bound;
}

bool rw_speedup_bound(const rw_parallelism *result, const rw_mapping *mapping, double *bound,
                      rw_error *error) {
    double *load = rw_alloc(mapping->ranks, sizeof *load, error);
    if (!load)
        return false;
    double longest = result->critical_work;
    for (uint32_t lp = 0; lp < result->lps; lp++)
        longest = fmax(longest, load[mapping->lp_rank[lp]] += result->lp_work[lp].sum);
    free(load);
    *bound = rw_ratio(result->work, longest);
    return true;
}
