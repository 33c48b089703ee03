/* The table of policies, with the two that leave every decision to the host. */
#include "replay/throttle/policy.h"

const rw_policy_type rw_policy_none = {.kind = {"none", "plain Time Warp", NULL, 0},
                                       .decide = rw_always_run};

static const rw_param oracle_params[] = {
    {"order", RW_PARAM_CHOICE, .choices = "any|timestamp",
     .help = "run any safe event, or only the earliest pending one, as a throttle must"}};

const rw_policy_type rw_policy_oracle = {
    .kind = {"oracle", "never run an event that will be undone (replay only)", oracle_params,
             RW_LENGTH(oracle_params)},
    .needs = RW_NEEDS_FUTURE,
    .decide = rw_always_run};

static const rw_kind *const kinds[] = {
    &rw_policy_none.kind,       &rw_policy_threshold.kind,    &rw_policy_padoc.kind,
    &rw_policy_window.kind,     &rw_policy_early_gvt.kind,    &rw_policy_bounded.kind,
    &rw_policy_penalty.kind,    &rw_policy_atw.kind,          &rw_policy_lap.kind,
    &rw_policy_memory.kind,     &rw_policy_conservative.kind, &rw_policy_hazard.kind,
    &rw_policy_lp_penalty.kind, &rw_policy_btb.kind,          &rw_policy_btw.kind,
    &rw_policy_mimdix.kind,     &rw_policy_cancelback.kind,   &rw_policy_cost_model.kind,
    &rw_policy_devastator.kind, &rw_policy_horizon.kind,      &rw_policy_trained.kind,
    &rw_policy_oracle.kind,
};

static const char *missing_member(const rw_kind *kind) {
    const rw_policy_type *type = (const rw_policy_type *)kind;
    return !type->decide ? "decide" : NULL;
}

const rw_catalog rw_policies = {"policy", kinds, RW_LENGTH(kinds), "policy", missing_member};
