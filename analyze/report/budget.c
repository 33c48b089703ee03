#include "analyze/report/budget.h"

#include <math.h>

enum { MOST_EVENTS = 200000, LEAST_EVENTS = 20000, HALVINGS = 5, SHORTEST_TRIAL = 500 };

/* Steps, not a stopwatch, so that one input gives one report. */
#define MOST_STEPS 800e6

/* The curve goes up to this many ranks, or the subject's own, and ends once the run is so many
 * times slower than on fewer. */
enum { MOST_RANKS = 256 };
#define COLLAPSE_FACTOR 1.5

static double allowed_steps(const rw_subject *subject) {
    return MOST_STEPS * subject->options->effort / (double)subject->chapters;
}

rw_study rw_subject_study(const rw_subject *subject) {
    rw_study study = rw_workload_study(&subject->workload);
    study.replications = RW_REPORT_REPLICATIONS;
    study.seed = subject->options->replay.seed;
    study.label = "replaying";
    return study;
}

uint32_t rw_replay_ceiling(const rw_subject *subject) {
    const double events = fmax(MOST_EVENTS / (double)subject->chapters, LEAST_EVENTS);
    return (uint32_t)fmin(fmax(events * subject->options->effort, SHORTEST_TRIAL),
                          subject->workload.graph.count);
}

/* What a replay's processor time grows with. More ranks mean deeper queues and more cache misses.
 */
static double steps_of(const rw_replay_result *replay, uint32_t ranks) {
    const uint64_t actions = replay->committed + replay->rolled_back + replay->messages +
                             replay->antimessages + replay->gvt_rounds * ranks;
    return (double)actions * (2 + 2 * ilogb(ranks));
}

static bool run_trial(rw_study study, rw_estimates *settings, uint32_t events, double *steps,
                      rw_error *error) {
    rw_graph slice;
    if (!rw_graph_middle(&slice, study.graph, events, error))
        return false;
    study.graph = &slice;
    study.replications = 1;
    study.label = NULL;
    const bool ok = rw_study_run(&study, settings->items, settings->count, error);
    for (size_t i = 0; ok && i < settings->count; i++)
        *steps += steps_of(&settings->items[i].median, study.mapping->ranks);
    rw_graph_free(&slice);
    return ok;
}

bool rw_replay_budget(const rw_subject *subject, const rw_study *study, rw_estimates *settings,
                      double part, uint32_t *events, rw_error *error) {
    const double allowed = part * allowed_steps(subject);
    const uint32_t ceiling = *events = rw_replay_ceiling(subject);
    for (int halvings = HALVINGS; halvings > 0; halvings--) {
        const uint32_t trial = ceiling >> halvings;
        double steps = 0;
        if (trial >= SHORTEST_TRIAL && !run_trial(*study, settings, trial, &steps, error))
            return false;
        if (2 * steps * study->replications > allowed) {
            *events = trial;
            break;
        }
    }
    return true;
}

static bool try_ranks(rw_study study, uint32_t ranks, rw_replay_result *result, rw_error *error) {
    rw_mapping mapping;
    rw_estimate setting = rw_baseline(study.platform);
    setting.mapping = &mapping;
    study.replications = 1;
    const bool ok = rw_mapping_rescale(&mapping, study.mapping, ranks, error) &&
                    rw_study_run(&study, &setting, 1, error);
    *result = setting.median;
    rw_mapping_free(&mapping);
    return ok;
}

bool rw_scaling_budget(const rw_subject *subject, const rw_study *study, rw_alternatives *ranks,
                       rw_error *error) {
    const uint32_t own = study->mapping->ranks;
    const double most = fmin(fmax(own, MOST_RANKS), study->graph->lps);
    double steps = 0, least_seconds = INFINITY;
    *ranks = (rw_alternatives){{1}, 1};
    for (uint32_t count = 2, power = 2; count <= most;) {
        rw_replay_result result;
        if (!try_ranks(*study, count, &result, error))
            return false;
        ranks->values[ranks->count++] = count;
        /* The study has two settings, and the next count may cost as much as all so far. */
        steps += 2 * steps_of(&result, count) * study->replications;
        if (result.seconds > COLLAPSE_FACTOR * least_seconds || 2 * steps > allowed_steps(subject))
            break;
        least_seconds = fmin(least_seconds, result.seconds);
        power *= count == power ? 2 : 1;
        count = own > count && own < power ? own : power;
    }
    return true;
}
