/* rewarp-sim check */
#include "common/plugin.h"
#include "formats/conformance.h"
#include "sims/branching/conformance.h"
#include "sims/branching/model.h"
#include "sims/timewarp/conformance.h"
#include "sims/timewarp/model.h"

#include <string.h>

static const rw_option options[] = {
    {"model", RW_OPTION_TEXT, "SPEC",
     .help = "the Time Warp or branching model to check, such as ./mine.so"},
    {"end", RW_OPTION_REAL, "T", "of its runs (default: 1000, or a branching model's own)", 0,
     .max = DBL_MAX},
    RW_OUTPUT_OPTIONS,
    {0},
};

static bool is_branching(const char *spec) {
    char name[FILENAME_MAX];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(spec, ":"), spec);
    const rw_plugin *plugin = rw_plugin_find(rw_branch_models.interface, name);
    rw_error unknown;
    return plugin ? strcmp(plugin->interface, rw_branch_models.interface) == 0
                  : rw_catalog_find(&rw_branch_models, name, &unknown) != NULL;
}

static bool run(const rw_args *args, rw_error *error) {
    const char *model = rw_args_text(args, "model", NULL);
    if (!model || rw_args_nth(args, "model", 1))
        return rw_fail_usage(error, "give one --model, such as --model ./mine.so");
    const bool branching = is_branching(model);
    rw_checked checked = {.end = rw_args_real(args, "end", NAN)};
    return rw_spec_parse(branching ? &rw_branch_models : &rw_tw_models, model, &checked.spec,
                         error) &&
           rw_checks_report(branching ? rw_branch_model_checks : rw_tw_model_checks, &checked, args,
                            error);
}

const rw_command rw_check_command = {
    .name = "check",
    .operands = "",
    .summary = "Check that a model keeps the rules of its interface.",
    .options = options,
    .run = run,
};
