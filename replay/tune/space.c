#include "replay/tune/space.h"

#include "common/text.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

#include <math.h>

enum { LARGEST_BATCH = 256, LARGEST_INTERVAL = 1024 };

static bool fill(rw_spec_list *list, const rw_spec_list *listed, const rw_catalog *catalog,
                 const rw_platform *only_offered_by, rw_error *error) {
    for (size_t i = 0; i < (listed->count ? listed->count : catalog->count); i++) {
        const rw_spec spec = listed->count ? listed->items[i] : rw_spec_default(catalog->kinds[i]);
        const bool wanted =
            listed->count || !only_offered_by || rw_platform_offers(only_offered_by, &spec);
        if (wanted && !rw_spec_list_add(list, &spec, error))
            return false;
    }
    return true;
}

bool rw_space_open(rw_space *space, const rw_plan *plan, const rw_study *study, const rw_goal *goal,
                   const rw_tuned_mappings *mappings, rw_error *error) {
    *space = (rw_space){plan,
                        study->platform,
                        goal->baseline,
                        mappings,
                        .mean_delay = rw_graph_mean_delay(study->graph),
                        .random = rw_random_seed(study->seed, 0)};
    if (plan->groups.count > 1 && !rw_platform_regroups(study->platform))
        return rw_fail_usage(error, "this simulator or model cannot be told how to group its LPs; "
                                    "give one value of --groups");
    for (size_t i = 0; i < plan->policies.count; i++)
        if (rw_policy_needs_future(&plan->policies.items[i]))
            return rw_fail_usage(error, "no simulator can run 'oracle'; leave it out");
    return fill(&space->policies, &plan->policies, &rw_policies, study->platform, error) &&
           fill(&space->forecasters, &plan->forecasters, &rw_forecasters, NULL, error);
}

void rw_space_close(rw_space *space) {
    rw_spec_list_free(&space->policies);
    rw_spec_list_free(&space->forecasters);
}

static bool allows_mapping(const rw_space *space, rw_means means, const rw_tuned_mapping *item) {
    if (item->own == &item->mapping || means == RW_BY_REMAPPING)
        return true;
    return space->platform->simulator.type->mapping_flag &&
           (means == RW_BY_CONFIG || !rw_mapping_is_file(item->mapping.name));
}

/* A policy that the user listed is always allowed. */
static bool allows_policy(const rw_space *space, rw_means means, const rw_spec *policy) {
    return means != RW_BY_FLAGS || space->plan->policies.count ||
           space->platform->simulator.type->runs(policy);
}

bool rw_space_allows(const rw_space *space, rw_means means, const rw_estimate *setting) {
    return allows_mapping(space, means, rw_tuned_mapping_of(setting)) &&
           allows_policy(space, means, &setting->config.policy);
}

bool rw_space_differs(const rw_space *space, rw_means means) {
    bool differs = false;
    for (size_t i = 0; i < space->mappings->count; i++)
        differs |= allows_mapping(space, means, &space->mappings->items[i]) !=
                   allows_mapping(space, RW_BY_CONFIG, &space->mappings->items[i]);
    for (size_t i = 0; i < space->policies.count; i++)
        differs |= !allows_policy(space, means, &space->policies.items[i]);
    return differs;
}

static bool varies_groups(const rw_space *space) {
    return !space->plan->groups.count && rw_platform_regroups(space->platform) &&
           space->baseline.config.groups > 0;
}

void rw_space_confine(const rw_space *space, rw_means means, rw_point *point) {
    rw_estimate *setting = &point->estimate;
    if (!allows_mapping(space, means, rw_tuned_mapping_of(setting)))
        setting->mapping = rw_tuned_mapping_of(setting)->own;
    if (!allows_policy(space, means, &setting->config.policy)) {
        setting->config.policy = rw_spec_named(&rw_policies, "none");
        point->policy = SIZE_MAX;
    }
    /* More groups would be empty or take much memory, which is no reason to change the baseline's.
     */
    const uint32_t most_groups = rw_tuned_mapping_of(setting)->most_groups;
    if (varies_groups(space) && setting->config.groups >= most_groups)
        setting->config.groups = (uint32_t)fmax(most_groups, space->baseline.config.groups);
    if (setting->mapping->ranks == 1) {
        setting->config = space->baseline.config;
        point->policy = SIZE_MAX;
    }
}

rw_point rw_space_baseline(const rw_space *space) {
    return (rw_point){{space->baseline.config, .mapping = &space->mappings->items[0].mapping},
                      .policy = SIZE_MAX};
}

rw_point rw_space_calmer(const rw_space *space, const rw_point *from, unsigned which) {
    rw_point point = *from;
    rw_config *config = &point.estimate.config;
    if (which != 1 && !space->plan->policies.count)
        config->policy = rw_spec_named(&rw_policies, "none");
    if (which != 0 && !space->plan->gvt_intervals.count &&
        config->gvt_interval / 4 >= space->baseline.config.gvt_interval)
        config->gvt_interval /= 4;
    return point;
}

rw_point rw_space_move(const rw_space *space, const rw_point *from, size_t mapping) {
    const rw_tuned_mapping *to = &space->mappings->items[mapping];
    rw_point point = *from;
    point.estimate.mapping = &to->mapping;
    if (varies_groups(space) &&
        from->estimate.config.groups >= rw_tuned_mapping_of(&from->estimate)->most_groups)
        point.estimate.config.groups = to->most_groups;
    return point;
}

/* `position` runs from 0 to 1 over the parameter's range. */
static void set_position(const rw_space *space, rw_spec *spec, size_t index, double position) {
    const rw_param *param = &spec->kind->params[index];
    const double value = rw_param_at(param, position);
    rw_spec_set(spec, index,
                param->in_vtime ? rw_round_span(value * space->mean_delay, spec, space->platform)
                                : rw_param_round(param, value));
}

static double position_of(const rw_space *space, const rw_spec *spec, size_t index) {
    const rw_param *param = &spec->kind->params[index];
    return rw_param_position(param, spec->value[index] / (param->in_vtime ? space->mean_delay : 1));
}

static bool chance(rw_space *space, double probability) {
    return rw_random_uniform(&space->random) < probability;
}

static rw_spec sample_spec(rw_space *space, const rw_spec *listed) {
    rw_spec spec = *listed;
    for (size_t i = 0; i < spec.kind->param_count; i++)
        if (rw_spec_is_free(listed, i) && (spec.kind->params[i].in_vtime || chance(space, 0.6)))
            set_position(space, &spec, i, rw_random_uniform(&space->random));
    return spec;
}

static void vary_spec(rw_space *space, rw_spec *spec, const rw_spec *listed) {
    for (size_t i = 0; i < spec->kind->param_count; i++)
        if (rw_spec_is_free(listed, i) && chance(space, 0.5))
            set_position(space, spec, i,
                         position_of(space, spec, i) + 0.15 * rw_random_normal(&space->random));
}

static uint32_t any_of(rw_space *space, const rw_alternatives *listed) {
    return listed->values[rw_random_below(&space->random, (uint32_t)listed->count)];
}

/* Up to `steps` doublings or halvings away, or one of the listed values. */
static uint32_t vary_count(rw_space *space, const rw_alternatives *listed, uint32_t value,
                           uint32_t steps, uint32_t largest) {
    if (listed->count)
        return any_of(space, listed);
    const int shift = (int)rw_random_below(&space->random, 2 * steps + 1) - (int)steps;
    return (uint32_t)fmin(fmax(round(ldexp(value, shift)), 1), fmax(largest, value));
}

static void vary_counts(rw_space *space, rw_estimate *setting, uint32_t steps) {
    const rw_plan *plan = space->plan;
    rw_config *config = &setting->config;
    config->batch = vary_count(space, &plan->batches, config->batch, steps, LARGEST_BATCH);
    config->gvt_interval =
        vary_count(space, &plan->gvt_intervals, config->gvt_interval, steps, LARGEST_INTERVAL);
    const uint32_t most_groups = rw_tuned_mapping_of(setting)->most_groups;
    if (plan->groups.count)
        config->groups = any_of(space, &plan->groups);
    else if (varies_groups(space) && chance(space, 0.7))
        config->groups = chance(space, 0.3)
                             ? most_groups
                             : vary_count(space, &plan->groups, config->groups, steps, most_groups);
}

static rw_point on_any_mapping(rw_space *space, const rw_point *from) {
    return rw_space_move(space, from,
                         rw_random_below(&space->random, (uint32_t)space->mappings->count));
}

static void sample_forecaster(rw_space *space, rw_point *point) {
    point->forecaster = rw_random_below(&space->random, (uint32_t)space->forecasters.count);
    point->estimate.config.forecaster =
        sample_spec(space, &space->forecasters.items[point->forecaster]);
}

rw_point rw_space_default(rw_space *space, size_t policy) {
    rw_point point = rw_space_baseline(space);
    rw_config *config = &point.estimate.config;
    point.policy = policy;
    config->policy = space->policies.items[policy];
    /* A span is always spelt out, since another simulator could not derive it. */
    if (config->policy.kind->param_count && config->policy.kind->params[0].in_vtime &&
        rw_spec_is_free(&config->policy, 0))
        set_position(space, &config->policy, 0, 0.5);
    for (size_t i = 0; i < space->forecasters.count; i++)
        if (space->forecasters.items[i].kind == config->forecaster.kind)
            point.forecaster = i;
    config->forecaster = space->forecasters.items[point.forecaster];
    return point;
}

rw_point rw_space_careful(rw_space *space, size_t mapping) {
    rw_point point = rw_space_default(space, 0);
    if (varies_groups(space))
        point.estimate.config.groups = space->mappings->items[0].most_groups;
    return rw_space_move(space, &point, mapping);
}

rw_point rw_space_sample(rw_space *space, size_t policy) {
    rw_point point = rw_space_default(space, policy);
    point.estimate.config.policy = sample_spec(space, &space->policies.items[policy]);
    if (chance(space, 0.5))
        sample_forecaster(space, &point);
    point = on_any_mapping(space, &point);
    vary_counts(space, &point.estimate, 4);
    return point;
}

rw_point rw_space_vary(rw_space *space, const rw_point *from) {
    rw_point point = *from;
    rw_config *config = &point.estimate.config;
    if (from->policy == SIZE_MAX || chance(space, 0.2)) {
        /* Another policy, on the other settings that have done well. */
        point = rw_space_default(space,
                                 rw_random_below(&space->random, (uint32_t)space->policies.count));
        point.estimate.mapping = from->estimate.mapping;
        config->batch = from->estimate.config.batch;
        config->gvt_interval = from->estimate.config.gvt_interval;
        point.estimate.config.groups = from->estimate.config.groups;
    } else {
        vary_spec(space, &config->policy, &space->policies.items[point.policy]);
        if (chance(space, 0.25))
            sample_forecaster(space, &point);
        else if (chance(space, 0.3))
            vary_spec(space, &config->forecaster, &space->forecasters.items[point.forecaster]);
    }
    if (space->mappings->count > 1 && chance(space, 0.25))
        point = on_any_mapping(space, &point);
    if (chance(space, 0.6))
        vary_counts(space, &point.estimate, 2);
    return point;
}
