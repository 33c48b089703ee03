#include "replay/study/conservative.h"

#include "common/text.h"
#include "replay/platform/simulator.h"
#include "replay/throttle/throttle.h"

#include <math.h>

rw_vtime rw_conservative_lookahead(const rw_study *study, const rw_mapping *mapping) {
    const rw_graph *graph = study->graph;
    const bool of_every_event = study->platform->simulator.type->conservative_flags != NULL;
    rw_vtime least = INFINITY;
    for (uint32_t e = 0; e < graph->count; e++) {
        const uint32_t parent = graph->parent[e];
        if (parent != RW_NO_INDEX && (of_every_event || mapping->lp_rank[graph->lp[parent]] !=
                                                            mapping->lp_rank[graph->lp[e]]))
            least = fmin(least, graph->vtime[e] - graph->vtime[parent]);
    }
    const rw_vtime rounded = rw_round_digits(least, 2);
    return rounded <= least ? rounded
                            : rw_round_digits(rounded - pow(10, floor(log10(least)) - 1), 2);
}

static double count_rounds(const rw_graph *graph, rw_vtime lookahead) {
    double rounds = 0;
    rw_vtime gvt = -INFINITY;
    for (uint32_t e = 0; e < graph->count; e++) {
        if (graph->vtime[e] - gvt >= lookahead) {
            gvt = graph->vtime[e];
            rounds++;
        }
    }
    return rounds;
}

bool rw_make_conservative(rw_estimate *setting, const rw_study *study, double seconds) {
    const rw_mapping *mapping = rw_study_mapping(study, setting);
    const rw_vtime lookahead = mapping->ranks > 1 ? rw_conservative_lookahead(study, mapping) : 0;
    if (!(lookahead > 0 && lookahead < INFINITY))
        return false;
    const double rounds = count_rounds(study->graph, lookahead);
    const double round_ns = study->platform->machine.gvt_ns +
                            rw_machine_reduce_ns(&study->platform->machine, mapping->ranks);
    setting->config.policy = rw_spec_named(&rw_policies, "conservative");
    rw_spec_set(&setting->config.policy, 0, lookahead);
    setting->conservative_scheduler = study->platform->simulator.type->conservative_flags != NULL;
    return rounds * mapping->ranks <= study->graph->count || rounds * round_ns * 1e-9 < seconds;
}
