#include "sims/ross/settings.h"

#include "replay/forecast/forecaster.h"
#include "replay/throttle/policy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
                                      .blocking_gvt = true}};
    if (*flags->config && !rw_config_file_read(&file, flags->config, error))
        return false;
    *config = file.config;
    rw_mapping_free(&file.mapping);
    if (!read_stretch(&settings->stretch, flags, error) ||
        (*flags->policy && !rw_spec_parse(&rw_policies, flags->policy, &config->policy, error)) ||
        (*flags->forecaster &&
         !rw_spec_parse(&rw_forecasters, flags->forecaster, &config->forecaster, error)))
        return false;
    if (rw_policy_needs(&config->policy) & ~(unsigned)RW_ROSS_OFFERS)
        return rw_fail_usage(error,
                             "ROSS cannot run the policy %s; 'rewarp-replay list' shows those that "
                             "it can",
                             config->policy.kind->name);
    if (*flags->forecaster && !rw_policy_forecasts(&config->policy))
        rw_note(notes, "the policy %s uses no forecaster", config->policy.kind->name);
    leave_to_ross(settings);
    return true;
}
