/* ROSS, and CODES, which is ROSS with another way of dealing LPs to KPs. */
#include "common/text.h"
#include "replay/calibrate/calibrate.h"
#include "replay/simulator/simulator.h"
#include "replay/throttle/policy.h"

#include <math.h>

/* --max-opt-lookahead is `early-gvt`, and takes a whole number. */
static bool runs(const rw_spec *policy) {
    const double size = policy->value[0];
    return rw_policy_is_none(policy) || (policy->kind == &rw_policy_early_gvt.kind &&
                                         (isnan(size) || (size == floor(size) && size < 0x1p63)));
}

static bool runs_relinked(const rw_spec *policy) {
    return !(rw_policy_needs(policy) & ~(unsigned)RW_ROSS_OFFERS);
}

static void policy_flags(const rw_config *config, char flags[RW_SETTING_TEXT]) {
    if (rw_policy_is_none(&config->policy))
        return;
    if (runs(&config->policy) && !isnan(config->policy.value[0]))
        rw_append(flags, RW_SETTING_TEXT, " --max-opt-lookahead=%.0f", config->policy.value[0]);
    else
        rw_append_spec_flags(config, "--rewarp-", '=', flags);
}

/* Each KP has its own buffer for tw_output, which ROSS touches whole before the run. */
enum { KP_BYTES = 2000 * 256 };

#define ROSS_UNDER(own_name)                                                                       \
    {                                                                                              \
        .name = (own_name), .title = "ROSS", .preset = (own_name),                                 \
        .how_to_fit = "fit your machine with 'rewarp-replay calibrate --ross-stats'",              \
        .how_to_map = "the model must place its LPs by the file, as docs/planning.md shows",       \
        .fit_recording = rw_fit_ross_recording, .runs = runs, .runs_relinked = runs_relinked,      \
        .policy_flags = policy_flags, .batch_flag = "--batch=",                                    \
        .interval_flag = "--gvt-interval=", .groups_flag = "--nkp=", .timer_flag = "--synch=5",    \
        .sequential_flag = "--synch=1", .conservative_flags = "--synch=2 --cons-lookahead=",       \
        .extra_events_flag = "--extramem=", .group_bytes = KP_BYTES, .whole_spans = true           \
    }

const rw_simulator rw_simulator_ross = ROSS_UNDER("ross"), rw_simulator_codes = ROSS_UNDER("codes");
