/* The --rewarp- flags, which ROSS's own parser reads, and the settings that a configuration
 * changes. ROSS's flags win over a configuration. */
#include "sims/ross/link/link.h"

#include "common/memory.h"
#include "formats/output.h"

static const tw_optdef own_options[] = {
    TWOPT_GROUP("Rewarp"),
    TWOPT_CHAR("rewarp-trace", rw_ross.flags.trace, "record the run to this .h5 or .otf2 file"),
    TWOPT_CHAR("rewarp-stretch", rw_ross.flags.stretch, "record only the virtual times FROM:UNTIL"),
    TWOPT_FLAG("rewarp-force", rw_ross.flags.force, "replace an existing trace"),
    TWOPT_FLAG("rewarp-check", rw_ross.flags.check,
               "find reverse handlers that restore too little"),
    TWOPT_CHAR("rewarp-policy", rw_ross.flags.policy, "one of 'rewarp-replay list', or a plug-in"),
    TWOPT_CHAR("rewarp-forecaster", rw_ross.flags.forecaster,
               "likewise, for a policy that forecasts"),
    TWOPT_CHAR("rewarp-config", rw_ross.flags.config, "the file that 'rewarp-replay tune' wrote"),
    TWOPT_CHAR("rewarp-mapping", rw_ross.flags.mapping, "the file of 'rewarp-replay partition'"),
    TWOPT_UINT("rewarp-buffers", rw_ross.flags.buffers,
               "hold a rank back at so many events; 0: at half the free memory"),
    TWOPT_END()};

WRAPPER(void, tw_init, int *argc, char ***argv) {
    rw_ross_check_static(argc, argv);
    REAL(tw_init)(argc, argv);
}

WRAPPER(void, tw_opt_add, const tw_optdef *options) {
    for (const tw_optdef *option = options; option && option->type; option++)
        if (option->name && strcmp(option->name, "nkp") == 0)
            rw_ross.nkp = option->value;
    if (rw_ross.last_options)
        REAL(tw_opt_add)(rw_ross.last_options);
    rw_ross.last_options = options;
}

/* They come last, since ROSS takes the first option whose name begins with what was typed. */
static bool add_own_options(rw_error *error) {
    size_t count = 0;
    while (rw_ross.last_options && rw_ross.last_options[count].type)
        count++;
    tw_optdef *joined = rw_alloc(count + RW_LENGTH(own_options), sizeof *joined, error);
    if (!joined)
        return false;
    for (size_t i = 0; i < count + RW_LENGTH(own_options); i++)
        joined[i] = i < count ? rw_ross.last_options[i] : own_options[i - count];
    rw_ross.last_options = NULL;
    REAL(tw_opt_add)(rw_ross.joined_options = joined);
    return true;
}

typedef struct {
    const char *name;
    unsigned *value;
    uint32_t *configured, absent;
    unsigned before;
    bool given;
} ross_count;

/* A count that an --args-file set shows only by having changed. */
static void settle(ross_count *count) {
    count->given |= *count->value != count->before;
    if (*count->configured == count->absent || !count->given)
        return;
    if (*count->value != *count->configured)
        rw_ross_note("--%s=%u wins over the %u of %s; leave it out to run as tuned", count->name,
                     *count->value, *count->configured, rw_ross.flags.config);
    *count->configured = count->absent;
}

WRAPPER(void, tw_opt_parse, int *argc, char ***argv) {
    rw_error error;
    rw_config *config = &rw_ross.settings.config;
    rw_ross_require(rw_ross_check_arguments(*argc, *argv, &error) && add_own_options(&error) &&
                        (rw_ross.nkp || rw_fail(&error, "this ROSS has no option --nkp")),
                    &error);
    ross_count counts[] = {
        {"batch", &g_tw_mblock, .configured = &config->batch},
        {"gvt-interval", &g_tw_gvt_interval, .configured = &config->gvt_interval},
        {"nkp", rw_ross.nkp, .configured = &config->groups, .absent = RW_NO_INDEX}};
    for (ross_count *count = counts; count < counts + RW_LENGTH(counts); count++) {
        count->before = *count->value;
        count->given = rw_ross_has_argument(*argc, *argv, count->name);
    }
    rw_ross.arguments = json_array();
    for (int i = 0; i < *argc; i++)
        json_array_append_new(rw_ross.arguments, rw_json_text((*argv)[i]));
    REAL(tw_opt_parse)(argc, argv);

    rw_notes notes = {0};
    rw_ross_require(rw_ross_settings_read(&rw_ross.settings, &rw_ross.flags, &notes, &error),
                    &error);
    rw_ross_print_notes(&notes);
    for (size_t i = 0; i < RW_LENGTH(counts); i++)
        settle(&counts[i]);
    rw_ross.nkp_given = counts[2].given;
    rw_ross_apply_counts();
    rw_ross.parsed_batch = g_tw_mblock;
    rw_ross.parsed_interval = g_tw_gvt_interval;
    rw_ross_check_callers();
}
