#include "analyze/report/vtime_axis.h"

enum { STEPS = 100, TENTH = STEPS / 10 };

/* Whether a tenth of the events spans over half of the virtual time. */
static bool is_uneven(const double knots[STEPS + 1]) {
    for (size_t i = 0; i + TENTH <= STEPS; i++)
        if (2 * (knots[i + TENTH] - knots[i]) > knots[STEPS] - knots[0])
            return true;
    return false;
}

void rw_follow_events(rw_page *page, const char *axis, const rw_graph *graph) {
    if (graph->count <= STEPS)
        return;
    double knots[STEPS + 1];
    for (size_t i = 0; i <= STEPS; i++)
        knots[i] = graph->vtime[i * (graph->count - 1) / STEPS];
    if (is_uneven(knots))
        rw_page_knots(page, axis, knots, STEPS + 1);
}
