#include "sims/ross/settings.h"

#include "common/plugin.h"
#include "replay/forecast/forecaster.h"
#include "replay/throttle/policy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* ROSS stops reading at "--", and at the first argument that is no option. */
static bool is_option(const char *argument) {
    return strncmp(argument, "--", 2) == 0 && argument[2];
}

bool rw_ross_check_arguments(int argc, char *const *argv, rw_error *error) {
    bool read = true;
    for (int i = 1; i < argc; i++) {
        const char *value = strchr(argv[i], '=');
        read &= is_option(argv[i]);
        if (strncmp(argv[i], "--rewarp-", strlen("--rewarp-")) != 0)
            continue;
        if (!read)
            return rw_fail_usage(error,
                                 "ROSS would not read %.80s; put it before '--' and before the "
                                 "model's file names",
                                 argv[i]);
        if (value && (!value[1] || strlen(value) > RW_ROSS_FLAG_TEXT))
            return rw_fail_usage(error, "%.*s takes from 1 to %d characters",
                                 (int)(value - argv[i]), argv[i], RW_ROSS_FLAG_TEXT - 1);
    }
    return true;
}

bool rw_ross_has_argument(int argc, char *const *argv, const char *name) {
    const size_t length = strlen(name);
    for (int i = 1; i < argc && is_option(argv[i]); i++)
        if (strncmp(argv[i] + 2, name, length) == 0 && argv[i][2 + length] == '=')
            return true;
    return false;
}

/* A bound that is left out keeps its value. Returns what follows it. */
static const char *read_bound(const char *text, rw_vtime *bound) {
    char *end;
    const double value = strtod(text, &end);
    *bound = end > text ? value : *bound;
    return end;
}

static bool read_stretch(rw_stretch *stretch, const rw_ross_flags *flags, rw_error *error) {
    *stretch = (rw_stretch){-INFINITY, INFINITY};
    if (flags->check && !*flags->trace)
        return rw_fail_usage(error, "--rewarp-check goes with --rewarp-trace=FILE");
    if (!*flags->stretch)
        return true;
    if (!*flags->trace)
        return rw_fail_usage(error, "--rewarp-stretch goes with --rewarp-trace=FILE");
    const char *rest = read_bound(flags->stretch, &stretch->from);
    return (*rest == ':' && !*read_bound(rest + 1, &stretch->until) &&
            stretch->from < stretch->until) ||
           rw_fail_usage(error,
                         "--rewarp-stretch takes two rising virtual times, like 1e6:2e6, not "
                         "'%.80s'; either may be left out",
                         flags->stretch);
}

/* ROSS has `early-gvt` itself for a whole size, where it costs nothing. */
static void leave_to_ross(rw_ross_settings *settings) {
    rw_spec *policy = &settings->config.policy;
    const double size = policy->value[0];
    settings->lookahead_limit = UINT64_MAX;
    if (policy->kind == &rw_policy_early_gvt.kind && size == floor(size) && size < 0x1p63) {
        settings->lookahead_limit = (uint64_t)size;
        *policy = rw_spec_named(&rw_policies, "none");
    }
}

bool rw_ross_settings_read(rw_ross_settings *settings, const rw_ross_flags *flags, rw_notes *notes,
                           rw_error *error) {
    rw_config *config = &settings->config;
    rw_config_file file = {.config = {.policy = rw_spec_named(&rw_policies, "none"),
                                      .forecaster = rw_spec_named(&rw_forecasters, "mean"),
                                      .groups = RW_NO_INDEX,
                                      .blocking_gvt = true}};
    if (!rw_plugin_load_spec(flags->policy, error) ||
        !rw_plugin_load_spec(flags->forecaster, error) ||
        (*flags->config && !rw_config_file_read(&file, flags->config, error)))
        return false;
    *config = file.config;
    settings->made_for = file.made_for;
    settings->mapping = file.mapping;
    if (!read_stretch(&settings->stretch, flags, error) ||
        (*flags->policy &&
         !rw_spec_override(&rw_policies, flags->policy, &config->policy, error)) ||
        (*flags->forecaster &&
         !rw_spec_override(&rw_forecasters, flags->forecaster, &config->forecaster, error)))
        return false;
    if (rw_policy_needs(&config->policy) & ~(unsigned)RW_ROSS_OFFERS)
        return rw_fail_usage(error,
                             "ROSS cannot run the policy %s; 'rewarp-replay list' shows those that "
                             "it can",
                             config->policy.kind->name);
    if (!rw_config_check_training(config, error))
        return false;
    if (*flags->forecaster && !rw_policy_forecasts(&config->policy))
        rw_note(notes, "the policy %s uses no forecaster", config->policy.kind->name);
    leave_to_ross(settings);
    return true;
}

/* A recording may name only the program, without the network that follows it in brackets. */
static bool is_same_model(const char *made_for, const char *model) {
    const size_t length = strlen(made_for);
    return !length || (strncmp(made_for, model, length) == 0 &&
                       (!model[length] || strncmp(model + length, " (", 2) == 0));
}

/* ROSS's own event trace names no model, and shows only the LPs that have events. */
static bool has_same_lps(const rw_made_for *made_for, const rw_ross_run *run) {
    if (!*made_for->model)
        return made_for->lps <= run->lps;
    return !made_for->lps || made_for->lps == run->lps ||
           (run->analysis_lps && made_for->lps >= run->lps - run->analysis_lps);
}

bool rw_ross_check_made_for(const rw_made_for *made_for, const rw_ross_run *run, rw_error *error) {
    const char *simulator = made_for->simulator;
    const unsigned synch = made_for->gvt_timer ? 5 : 3;
    if (*simulator && strcasecmp(simulator, "ross") != 0 && strcasecmp(simulator, "codes") != 0)
        return rw_fail(error, "it was made for the simulator %s; tune a recording of this model",
                       simulator);
    if (!is_same_model(made_for->model, run->model))
        return rw_fail(error,
                       "it was made for the model '%s', and this is '%s'; tune a recording of this "
                       "one, or change 'model' in the file if you only renamed it",
                       made_for->model, run->model);
    if (made_for->ranks && made_for->ranks != run->ranks)
        return rw_fail(error, "it was made for %u ranks, and this run has %u; tune with --ranks %u",
                       made_for->ranks, run->ranks, run->ranks);
    if (!has_same_lps(made_for, run))
        return rw_fail(error,
                       "it was made for a model of %u LPs, and this one has %u; tune a recording "
                       "of this one",
                       made_for->lps, run->lps);
    /* ROSS runs a lone rank sequentially, also under --synch=3. */
    const bool as_made = run->synch == synch || (run->ranks == 1 && synch == 3 && run->synch == 1);
    return as_made || !(made_for->ranks || made_for->gvt_timer) ||
           rw_fail(error,
                   "it was made for --synch=%u, and this run has --synch=%u; give that, or tune a "
                   "recording of such a run",
                   synch, run->synch);
}
