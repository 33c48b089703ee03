#include "replay/search/space.h"

#include "replay/forecast/forecaster.h"
#include "replay/throttle/throttle.h"

#include <math.h>

enum { LARGEST_BATCH = 256, LARGEST_INTERVAL = 4096 };

rw_space rw_space_of(const rw_plan *plan, const rw_study *study, const rw_mappings *mappings,
                     rw_means means) {
    rw_space space = {plan, *study->platform, mappings,
                      .mean_delay = rw_graph_mean_delay(study->graph)};
    rw_simulator *simulator = &space.platform.simulator;
    simulator->relinked = means == RW_BY_FLAGS ? 0 : simulator->relinked;
    const bool remaps = simulator->type->mapping_flag || means == RW_BY_ANY_MAPPING ||
                        (simulator->relinked > 0 && space.platform.model.movable > 0);
    if (remaps && !plan->keeps_mapping)
        space.farthest = means == RW_BY_FLAGS || !rw_can_cut() ? RW_RULED_MAPPING : RW_CUT_MAPPING;
    return space;
}

static bool is_free(const rw_space *space, rw_config_key key) {
    return !space->plan->keys[key].count && rw_platform_can_set(&space->platform, key);
}

static uint32_t lps_a_rank(const rw_estimate *setting) {
    return (setting->mapping->lps + setting->mapping->ranks - 1) / setting->mapping->ranks;
}

static uint32_t smallest_groups(const rw_space *space, const rw_estimate *setting) {
    return rw_finest_groups(&space->platform, lps_a_rank(setting));
}

/* Whether a spec is the listed one, but for parameters that that leaves out. */
static bool is_within(const rw_spec *spec, const rw_spec *listed) {
    for (size_t i = 0; spec->kind == listed->kind && i < spec->kind->param_count; i++)
        if (listed->given >> i & 1 && spec->value[i] != listed->value[i])
            return false;
    return spec->kind == listed->kind;
}

static bool allows_policy(const rw_space *space, const rw_spec *policy) {
    const rw_spec_list *listed = &space->plan->policies;
    for (size_t i = 0; i < listed->count; i++)
        if (is_within(policy, &listed->items[i]))
            return !rw_policy_needs_future(policy);
    return !listed->count && rw_platform_offers(&space->platform, policy);
}

static rw_spec first_policy(const rw_space *space) {
    const rw_spec_list *listed = &space->plan->policies;
    for (size_t i = 0; i < listed->count; i++) {
        rw_spec policy = listed->items[i];
        /* A simulator's own flag has no way to leave the size out. */
        if (rw_policy_lacks_size(&policy))
            rw_spec_set(&policy, 0, rw_round_span(space->mean_delay, &policy, &space->platform));
        if (!rw_policy_needs_future(&policy))
            return policy;
    }
    return rw_spec_named(&rw_policies, "none");
}

/* What a library sets goes back to the simulator's own where the library is not there. */
static void confine_keys(const rw_space *space, rw_estimate *setting) {
    const rw_simulator_type *type = space->platform.simulator.type;
    if (space->platform.simulator.relinked > 0 || !type->relinked_keys)
        return;
    const rw_config usual = rw_platform_of_simulator(type).setting.config;
    for (rw_config_key key = RW_CONFIG_GVT; key < RW_CONFIG_KEYS; key++)
        if (space->platform.source[key] != RW_GIVEN)
            rw_config_set(&setting->config, key, rw_config_get(&usual, key));
    const uint32_t groups = setting->config.groups, most = smallest_groups(space, setting);
    const bool too_many = groups > most && groups != space->platform.setting.config.groups;
    if (is_free(space, RW_CONFIG_GROUPS) && (groups == 0 || too_many))
        setting->config.groups = most;
}

rw_estimate rw_space_confine(const rw_space *space, const rw_estimate *setting) {
    rw_estimate confined = rw_setting_of(setting);
    const rw_spec_list *forecasters = &space->plan->forecasters;
    bool listed = !forecasters->count;
    for (size_t i = 0; i < forecasters->count; i++)
        listed |= is_within(&setting->config.forecaster, &forecasters->items[i]);
    if (!listed)
        confined.config.forecaster = forecasters->items[0];
    if (!allows_policy(space, &setting->config.policy))
        confined.config.policy = first_policy(space);
    confine_keys(space, &confined);
    return confined;
}

bool rw_space_has(const rw_space *space, const rw_estimate *setting) {
    const rw_estimate confined = rw_space_confine(space, setting);
    return rw_same_setting(&confined, setting) &&
           rw_listing_of(setting->mapping)->origin <= space->farthest;
}

rw_estimate rw_space_boldest(const rw_space *space, const rw_estimate *setting) {
    rw_estimate bold = rw_setting_of(setting);
    rw_config *config = &bold.config;
    config->blocking_gvt &= !is_free(space, RW_CONFIG_GVT);
    config->fast_queue |= is_free(space, RW_CONFIG_QUEUE);
    config->gathered_sends |= is_free(space, RW_CONFIG_SENDS);
    if (is_free(space, RW_CONFIG_GROUPS))
        config->groups = smallest_groups(space, setting);
    return bold;
}

static bool add_value(rw_estimates *moves, rw_estimate setting, rw_config_key key, uint32_t value,
                      rw_error *error) {
    rw_config_set(&setting.config, key, value);
    return rw_estimates_add(moves, &setting, error);
}

/* The listed values of a key; or where it is free, its value times each factor, up to `largest`. */
static bool add_multiples(const rw_space *space, const rw_estimate *from, rw_config_key key,
                          const double *factors, size_t count, double largest, rw_estimates *moves,
                          rw_error *error) {
    const rw_alternatives *listed = &space->plan->keys[key];
    const uint32_t own = rw_config_get(&from->config, key);
    bool ok = true;
    for (size_t i = 0; ok && i < listed->count; i++)
        ok = add_value(moves, *from, key, listed->values[i], error);
    for (size_t i = 0; ok && is_free(space, key) && i < count; i++) {
        const double value = floor((own ? own : largest) * factors[i]);
        ok = value < 1 || value > largest || add_value(moves, *from, key, (uint32_t)value, error);
    }
    return ok;
}

bool rw_line_switches(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                      rw_error *error) {
    bool ok = true;
    for (rw_config_key key = RW_CONFIG_GVT; ok && key < RW_CONFIG_KEYS; key++)
        ok = !is_free(space, key) ||
             add_value(moves, *from, key, !rw_config_get(&from->config, key), error);
    return ok;
}

bool rw_line_groups(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                    rw_error *error) {
    static const double factors[] = {4, 1.0 / 4, 16, 1.0 / 16};
    const uint32_t smallest = smallest_groups(space, from);
    return add_multiples(space, from, RW_CONFIG_GROUPS, factors, RW_LENGTH(factors),
                         smallest ? smallest : lps_a_rank(from) - 1, moves, error) &&
           (!is_free(space, RW_CONFIG_GROUPS) ||
            add_value(moves, *from, RW_CONFIG_GROUPS, smallest, error));
}

bool rw_line_mappings(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                      rw_error *error) {
    rw_estimate move = *from;
    for (const rw_listed_mapping *at = space->mappings->first; at; at = at->next) {
        move.mapping = &at->mapping;
        if (at->mapping.ranks == from->mapping->ranks && at->origin <= space->farthest &&
            !rw_estimates_add(moves, &move, error))
            return false;
    }
    return true;
}

/* The interval counts batches, so each batch is also tried with as many events between rounds. */
bool rw_line_batch(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                   rw_error *error) {
    static const double factors[] = {0.5, 2, 0.25, 4, 0.125, 8, 0.0625, 16};
    const size_t first = moves->count;
    bool ok = add_multiples(space, from, RW_CONFIG_BATCH, factors, RW_LENGTH(factors),
                            LARGEST_BATCH, moves, error);
    if (!is_free(space, RW_CONFIG_GVT_INTERVAL) || space->platform.setting.gvt_timer_ns > 0)
        return ok;
    for (rw_estimate *move = moves->items + first; ok && move < moves->items + moves->count;
         move++) {
        const double interval =
            (double)from->config.gvt_interval * from->config.batch / move->config.batch;
        move->config.gvt_interval = (uint32_t)fmin(
            fmax(round(interval), 1), fmax(LARGEST_INTERVAL, from->config.gvt_interval));
    }
    return ok &&
           add_multiples(space, from, RW_CONFIG_BATCH, factors, 2, LARGEST_BATCH, moves, error);
}

bool rw_line_interval(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                      rw_error *error) {
    static const double factors[] = {2, 0.5, 4, 0.25, 16, 0.0625, 64};
    return add_multiples(space, from, RW_CONFIG_GVT_INTERVAL, factors, RW_LENGTH(factors),
                         LARGEST_INTERVAL, moves, error);
}

bool rw_line_policies(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                      rw_error *error) {
    const rw_spec_list *listed = &space->plan->policies;
    for (size_t i = 0; i < rw_specs_count(listed, &rw_policies); i++) {
        const rw_spec policy = rw_specs_at(listed, &rw_policies, i);
        if (allows_policy(space, &policy) &&
            !rw_add_policy(moves, *from, &policy, &space->platform, space->mean_delay, error))
            return false;
    }
    return true;
}

/* Steps along each parameter of `spec`, which is a part of `move`. Those that were given stay. */
static bool add_parameters(const rw_space *space, rw_estimate *move, rw_spec *spec,
                           const rw_spec_list *listed, rw_estimates *moves, rw_error *error) {
    static const double steps[] = {0.09, -0.09, 0.27, -0.27};
    const rw_spec from = *spec;
    rw_spec given = rw_spec_default(from.kind);
    for (size_t i = 0; i < listed->count; i++)
        given = is_within(&from, &listed->items[i]) ? listed->items[i] : given;
    for (size_t i = 0; i < from.kind->param_count; i++, *spec = from) {
        const rw_param *param = &from.kind->params[i];
        const double unit = param->in_vtime ? space->mean_delay : 1;
        const double position = rw_param_position(param, from.value[i] / unit);
        for (size_t j = 0; rw_spec_is_free(&given, i) && j < RW_LENGTH(steps); j++) {
            const double step = param->type == RW_PARAM_CHOICE ? 4 * steps[j] : steps[j];
            const double value = rw_param_at(param, position + step) * unit;
            rw_spec_set(spec, i,
                        param->in_vtime ? rw_round_span(value, spec, &space->platform)
                                        : rw_param_round(param, value));
            if (spec->value[i] != from.value[i] && !rw_estimates_add(moves, move, error))
                return false;
        }
    }
    return true;
}

bool rw_line_parameters(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                        rw_error *error) {
    rw_estimate move = *from;
    return add_parameters(space, &move, &move.config.policy, &space->plan->policies, moves,
                          error) &&
           (!rw_policy_forecasts(&from->config.policy) ||
            add_parameters(space, &move, &move.config.forecaster, &space->plan->forecasters, moves,
                           error));
}

bool rw_line_forecasters(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                         rw_error *error) {
    const rw_spec_list *listed = &space->plan->forecasters;
    rw_estimate move = *from;
    for (size_t i = 0;
         rw_policy_forecasts(&from->config.policy) && i < rw_specs_count(listed, &rw_forecasters);
         i++) {
        move.config.forecaster = rw_specs_at(listed, &rw_forecasters, i);
        if (!rw_estimates_add(moves, &move, error))
            return false;
    }
    return true;
}
