#include "replay/tune/tune.h"

#include "replay/throttle/throttle.h"
#include "replay/tune/search.h"

enum { REPLICATIONS = 11 };

/* What a further means must add to the gain of a simpler one. */
static const double least_further_gain = 0.02;

/* The differences that decide are of a few percent, so a graph of up to both parts' size gets the
 * replications of a small one. */
static uint32_t replications_for(const rw_study *study, uint32_t events) {
    return !study->replications && events <= 2 * RW_TUNE_PART ? REPLICATIONS
                                                              : rw_study_replications(study);
}

/* Replays the baseline, `settings[0]`, and one setting for each means; equal ones only once. */
static bool replay_each(const rw_study *study, rw_estimate settings[1 + RW_MEANS],
                        rw_error *error) {
    rw_estimate distinct[1 + RW_MEANS];
    rw_estimates list = {distinct, 0, RW_LENGTH(distinct)};
    for (size_t i = 0; i <= RW_MEANS; i++)
        if (!rw_estimates_find(&list, &settings[i]))
            distinct[list.count++] = settings[i];
    if (!rw_study_run(study, distinct, list.count, error))
        return false;
    for (size_t i = 0; i <= RW_MEANS; i++)
        settings[i] = *rw_estimates_find(&list, &settings[i]);
    return true;
}

static void keep_simpler(rw_choice *choice, const rw_choice *simpler) {
    if (simpler->confirmed && choice->whole_gain < simpler->whole_gain + least_further_gain)
        *choice = *simpler;
}

static bool hold_out(rw_tuning *tuning, const rw_search_result *found, const rw_study *held_out,
                     const rw_goal *goal, rw_error *error) {
    rw_estimate settings[1 + RW_MEANS] = {found->baseline};
    for (rw_means means = 0; means < RW_MEANS; means++)
        settings[1 + means] = found->best[means];
    if (!replay_each(held_out, settings, error))
        return false;
    tuning->baseline = settings[0];
    for (rw_means means = 0; means < RW_MEANS; means++) {
        rw_choice *choice = &tuning->choices[means];
        choice->held_out = settings[1 + means];
        choice->chosen_gain = rw_goal_gain(goal, &found->best[means], &found->baseline);
        choice->held_out_gain = rw_goal_gain(goal, &choice->held_out, settings);
        choice->confirmed =
            choice->held_out_gain > 0 && !rw_goal_too_slow(goal, &choice->held_out, settings);
    }
    return true;
}

/* A gain that the held-out half or fresh replays of the whole do not confirm was luck. */
static bool replay_whole(rw_tuning *tuning, rw_study study, const rw_goal *goal, rw_error *error) {
    rw_estimate settings[1 + RW_MEANS] = {tuning->baseline};
    for (rw_means means = 0; means < RW_MEANS; means++)
        settings[1 + means] =
            tuning->choices[means].confirmed ? tuning->choices[means].held_out : tuning->baseline;
    study.seed += 3;
    study.replications = replications_for(&study, study.graph->count);
    if (!replay_each(&study, settings, error))
        return false;
    for (rw_means means = 0; means < RW_MEANS; means++) {
        rw_choice *choice = &tuning->choices[means];
        choice->confirmed &= rw_goal_gain(goal, &settings[1 + means], settings) > 0;
        choice->advised = settings[choice->confirmed ? 1 + means : 0];
        choice->whole_gain = rw_goal_gain(goal, &choice->advised, settings);
    }
    keep_simpler(&tuning->choices[RW_BY_CONFIG], &tuning->choices[RW_BY_FLAGS]);
    keep_simpler(&tuning->choices[RW_BY_REMAPPING], &tuning->choices[RW_BY_CONFIG]);
    bool ok = true;
    for (rw_choice *choice = tuning->choices; ok && choice < tuning->choices + RW_MEANS; choice++)
        if (choice > tuning->choices && rw_same_setting(&choice->advised, &choice[-1].advised))
            choice->buffers = choice[-1].buffers;
        else if (study.platform->simulator.type->extra_events_flag)
            ok = rw_buffers_count(&choice->buffers, &study, &choice->advised, error);
    return rw_study_agree(&study, ok, error);
}

static bool explain(rw_tuning *tuning, const rw_search_result *found, const rw_space *space,
                    const rw_study *held_out, const rw_goal *goal, rw_error *error) {
    const rw_choice *choice = &tuning->choices[RW_BY_CONFIG];
    const rw_estimate *forecasting = rw_policy_forecasts(&choice->held_out.config.policy)
                                         ? &choice->held_out
                                         : &found->best_forecasting;
    return (!choice->confirmed || rw_changes_weigh(&tuning->changes, held_out, goal,
                                                   &tuning->baseline, &choice->held_out, error)) &&
           (!found->forecasts ||
            rw_forecaster_effect_measure(&tuning->effect, held_out, forecasting,
                                         &space->forecasters, error));
}

bool rw_tune(const rw_study *study, const rw_plan *plan, const rw_goal *goal, rw_tuning *tuning,
             rw_error *error) {
    const rw_graph *graph = study->graph;
    /* Of a long run, the middle of each half stands for it. */
    const uint32_t half = graph->count / 2, size = half < RW_TUNE_PART ? half : RW_TUNE_PART;
    const uint32_t skip = (half - size) / 2;
    *tuning = (rw_tuning){.chosen_on = size, .reported_on = size};
    if (graph->count < 2)
        return rw_fail(error, "one event is too few to tune on; record a longer run");
    rw_graph first = {0}, second = {0};
    rw_study choosing = *study, held_out = *study;
    choosing.graph = &first;
    held_out.graph = &second;
    held_out.seed += 2;
    rw_space space = {0};
    rw_search_result found = {0};
    const bool ready = rw_graph_slice(&first, graph, skip, size, error) &&
                       rw_graph_slice(&second, graph, half + skip, size, error) &&
                       rw_space_open(&space, plan, &choosing, goal, &tuning->mappings, error);
    choosing.replications = held_out.replications = replications_for(study, size);
    const bool ok = rw_study_agree(study, ready, error) &&
                    rw_tuned_mappings_find(&tuning->mappings, &choosing, plan, goal, error) &&
                    rw_search(&found, &space, &choosing, goal, error) &&
                    hold_out(tuning, &found, &held_out, goal, error) &&
                    replay_whole(tuning, *study, goal, error) &&
                    explain(tuning, &found, &space, &held_out, goal, error);
    tuning->tried = found.tried;
    tuning->replications = held_out.replications;
    rw_space_close(&space);
    rw_graph_free(&first);
    rw_graph_free(&second);
    return ok;
}

void rw_tuning_free(rw_tuning *tuning) {
    rw_tuned_mappings_free(&tuning->mappings);
}
