/* Holds a configuration against the run that it is given to, and makes its counts stick. */
#include "sims/ross/link/link.h"

#include "common/text.h"

/* One CODES program runs many networks, so the network is part of the name. */
void rw_ross_name_model(char name[RW_MODEL_NAME]) {
    static const char network[] = "modelnet_";
    const char *program = json_string_value(json_array_get(rw_ross.arguments, 0));
    snprintf(name, RW_MODEL_NAME, "%.64s", basename(program ? program : ""));
    for (size_t i = 0; i < json_array_size(rw_ross.roster.type_names); i++) {
        const char *type = json_string_value(json_array_get(rw_ross.roster.type_names, i));
        if (type && strncmp(type, network, strlen(network)) == 0) {
            rw_append(name, RW_MODEL_NAME, " (%s)", type + strlen(network));
            return;
        }
    }
}

void rw_ross_check_configuration(void) {
    if (!*rw_ross.flags.config)
        return;
    const rw_made_for *made_for = &rw_ross.settings.made_for;
    rw_ross_run run = {.ranks = tw_nnodes(),
                       .lps = rw_ross.roster.count,
                       .analysis_lps = (uint32_t)g_st_analysis_nlp * tw_nnodes(),
                       .synch = g_tw_synchronization_protocol};
    rw_ross_name_model(run.model);
    rw_error error;
    const bool fits = g_tw_mynode != 0 || rw_ross_check_made_for(made_for, &run, &error);
    if (!fits)
        rw_error_prefix(&error, "%s", rw_ross.flags.config);
    rw_ross_require(fits, &error);
    if (!made_for->ranks)
        rw_ross_note("%s does not say what run it was made for, so that is not checked",
                     rw_ross.flags.config);
}

void rw_ross_apply_counts(void) {
    const rw_config *config = &rw_ross.settings.config;
    g_tw_mblock = config->batch ? config->batch : g_tw_mblock;
    g_tw_gvt_interval = config->gvt_interval ? config->gvt_interval : g_tw_gvt_interval;
    if (rw_ross.settings.lookahead_limit < g_tw_max_opt_lookahead)
        g_tw_max_opt_lookahead = rw_ross.settings.lookahead_limit;
}

static void note_overruled(const char *what, unsigned now, unsigned parsed, uint32_t configured) {
    if (configured && now != parsed)
        rw_ross_note("the model sets its %s to %u, and the %u of %s takes its place", what, now,
                     configured, rw_ross.flags.config);
}

void rw_ross_overrule_model(void) {
    const rw_config *config = &rw_ross.settings.config;
    rw_ross.fixed_counts =
        g_tw_mblock != rw_ross.parsed_batch || g_tw_gvt_interval != rw_ross.parsed_interval;
    note_overruled("batch size", g_tw_mblock, rw_ross.parsed_batch, config->batch);
    note_overruled("GVT interval", g_tw_gvt_interval, rw_ross.parsed_interval,
                   config->gvt_interval);
    if (*rw_ross.flags.config && g_tw_max_opt_lookahead != rw_ross.settings.lookahead_limit &&
        g_tw_max_opt_lookahead != ULLONG_MAX)
        rw_ross_note("a --max-opt-lookahead of %llu acts beside the policy of %s; leave it out to "
                     "run as tuned",
                     g_tw_max_opt_lookahead, rw_ross.flags.config);
    rw_ross_apply_counts();
    rw_ross.parsed_batch = g_tw_mblock;
    rw_ross.parsed_interval = g_tw_gvt_interval;
}

void rw_ross_note_changed_counts(void) {
    if (g_tw_mblock != rw_ross.parsed_batch || g_tw_gvt_interval != rw_ross.parsed_interval)
        rw_ross_note("the model changed its batch size or GVT interval during the run; a "
                     "configuration and a trace hold only those of the start");
}
