#include "replay/graph/delays.h"

#include "common/random.h"

#include <float.h>
#include <gsl/gsl_sort_double.h>

enum { SAMPLES = 2048, FEWEST_REPEATS = 3 };

/* One event from each stretch of the graph, at a varying offset, since models have rhythms. */
static size_t sample_delays(const rw_graph *graph, rw_vtime delays[SAMPLES]) {
    const uint32_t stride = graph->count / SAMPLES + 1;
    size_t count = 0;
    for (uint32_t start = 0; start + stride <= graph->count; start += stride) {
        const uint32_t event = start + (uint32_t)(rw_mix(start) % stride);
        if (graph->parent[event] != RW_NO_INDEX)
            delays[count++] = graph->vtime[event] - graph->vtime[graph->parent[event]];
    }
    return count;
}

rw_fixed_delays rw_graph_fixed_delays(const rw_graph *graph) {
    const rw_vtime largest = fmax(fabs(graph->vtime[0]), fabs(graph->vtime[graph->count - 1]));
    rw_fixed_delays fixed = {.tolerance = 4 * DBL_EPSILON * largest};
    rw_vtime delays[SAMPLES];
    const size_t count = sample_delays(graph, delays);
    gsl_sort(delays, 1, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && (end == first || delays[end] - delays[first] <= fixed.tolerance))
            end++;
        if (end - first >= FEWEST_REPEATS && (end - first) * RW_MOST_FIXED_DELAYS >= count)
            fixed.value[fixed.count++] = delays[(first + end) / 2];
    }
    return fixed;
}

bool rw_delay_is_fixed(const rw_fixed_delays *fixed, rw_vtime delay) {
    for (uint32_t i = 0; i < fixed->count; i++)
        if (fabs(delay - fixed->value[i]) <= fixed->tolerance)
            return true;
    return delay == 0;
}
