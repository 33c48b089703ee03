#include "replay/search/traffic.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/random.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

enum { SAMPLED_DELAYS = 4096 };

typedef struct {
    uint32_t low, high;
    double messages, urgency;
} lp_pair;

static bool crosses_lps(const rw_graph *graph, uint32_t event) {
    const uint32_t parent = graph->parent[event];
    return parent != RW_NO_INDEX && graph->lp[parent] != graph->lp[event];
}

static rw_vtime delay_of(const rw_graph *graph, uint32_t event) {
    return graph->vtime[event] - graph->vtime[graph->parent[event]];
}

/* The lower quartile of a sample of the delays between LPs that are not zero. */
static rw_vtime short_delay(const rw_graph *graph, uint32_t events) {
    double sample[SAMPLED_DELAYS];
    rw_random random = rw_random_seed(1, 0);
    uint32_t seen = 0;
    for (uint32_t e = 0; e < events; e++) {
        if (!crosses_lps(graph, e) || delay_of(graph, e) <= 0)
            continue;
        const uint32_t slot = seen < SAMPLED_DELAYS ? seen : rw_random_below(&random, seen + 1);
        if (slot < SAMPLED_DELAYS)
            sample[slot] = delay_of(graph, e);
        seen++;
    }
    const size_t count = seen < SAMPLED_DELAYS ? seen : SAMPLED_DELAYS;
    return count ? gsl_stats_select(sample, 1, count, count / 4) : 1;
}

static bool count_pairs(rw_keyed *pairs, const rw_graph *graph, uint32_t events, rw_error *error) {
    const rw_vtime scale = short_delay(graph, events);
    for (uint32_t e = 0; e < events; e++) {
        if (!crosses_lps(graph, e))
            continue;
        const uint32_t from = graph->lp[graph->parent[e]], to = graph->lp[e];
        const uint32_t low = from < to ? from : to, high = from < to ? to : from;
        lp_pair *pair = rw_keyed_at(pairs, rw_pair_key(low, high), error);
        if (!pair)
            return false;
        const double ratio = delay_of(graph, e) / scale;
        *pair = (lp_pair){low, high, pair->messages + 1,
                          pair->urgency + (ratio >= 0 ? 1 / (1 + ratio) : 0)};
    }
    return true;
}

/* Each LP's list is filled from its end, which leaves `first` at its start. */
static bool list_channels(rw_traffic *traffic, const lp_pair *pairs, size_t count,
                          rw_error *error) {
    size_t *first = traffic->first = rw_alloc(traffic->lps + 1U, sizeof *first, error);
    traffic->channels = rw_alloc(count, 2 * sizeof *traffic->channels, error);
    if (!first || !traffic->channels)
        return false;
    for (size_t i = 0; i < count; i++) {
        first[pairs[i].low]++;
        first[pairs[i].high]++;
    }
    for (uint32_t lp = 0; lp < traffic->lps; lp++)
        first[lp + 1] += first[lp];
    for (size_t i = 0; i < count; i++) {
        const float messages = (float)pairs[i].messages, urgency = (float)pairs[i].urgency;
        traffic->channels[--first[pairs[i].low]] =
            (rw_traffic_edge){pairs[i].high, messages, urgency};
        traffic->channels[--first[pairs[i].high]] =
            (rw_traffic_edge){pairs[i].low, messages, urgency};
    }
    return true;
}

static uint32_t root_of(uint32_t *island, uint32_t lp) {
    while (island[lp] != lp) {
        island[lp] = island[island[lp]];
        lp = island[lp];
    }
    return lp;
}

static bool find_islands(rw_traffic *traffic, const lp_pair *pairs, size_t count, rw_error *error) {
    uint32_t *island = traffic->island = rw_alloc(traffic->lps, sizeof *island, error);
    if (!island)
        return false;
    for (uint32_t lp = 0; lp < traffic->lps; lp++)
        island[lp] = lp;
    for (size_t i = 0; i < count; i++) {
        const uint32_t a = root_of(island, pairs[i].low), b = root_of(island, pairs[i].high);
        island[a < b ? b : a] = a < b ? a : b;
    }
    for (uint32_t lp = 0; lp < traffic->lps; lp++)
        island[lp] = island[island[lp]];
    return true;
}

static bool add_up_work(rw_traffic *traffic, const rw_graph *graph, uint32_t events,
                        const rw_platform *platform, rw_error *error) {
    traffic->work_ns = rw_alloc(graph->lps, RW_PHASES * sizeof *traffic->work_ns, error);
    for (uint32_t e = 0; traffic->work_ns && e < events; e++) {
        const size_t phase = (size_t)e * RW_PHASES / events;
        traffic->work_ns[(size_t)graph->lp[e] * RW_PHASES + phase] +=
            rw_execution_ns(platform, graph, e);
    }
    return traffic->work_ns != NULL;
}

bool rw_traffic_build(rw_traffic *traffic, const rw_graph *graph, uint32_t events,
                      const rw_platform *platform, rw_error *error) {
    *traffic = (rw_traffic){.lps = graph->lps};
    rw_keyed pairs = {.item_size = sizeof(lp_pair)};
    const bool ok = add_up_work(traffic, graph, events, platform, error) &&
                    count_pairs(&pairs, graph, events, error) &&
                    list_channels(traffic, pairs.items, pairs.count, error) &&
                    find_islands(traffic, pairs.items, pairs.count, error);
    rw_keyed_free(&pairs);
    if (!ok)
        rw_traffic_free(traffic);
    return ok;
}

void rw_traffic_free(rw_traffic *traffic) {
    free(traffic->work_ns);
    free(traffic->first);
    free(traffic->channels);
    free(traffic->island);
    *traffic = (rw_traffic){0};
}
