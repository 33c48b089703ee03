/* rewarp-replay check */
#include "formats/conformance.h"
#include "replay/forecast/conformance.h"
#include "replay/throttle/conformance.h"
#include "replay/throttle/throttle.h"

static const rw_option options[] = {
    {"forecaster", RW_OPTION_TEXT, "SPEC", .help = "the forecaster to check, such as ./mine.so"},
    {"policy", RW_OPTION_TEXT, "SPEC", .help = "or the policy"},
    RW_OUTPUT_OPTIONS,
    {0},
};

static bool run(const rw_args *args, rw_error *error) {
    const char *forecaster = rw_args_text(args, "forecaster", NULL);
    const char *policy = rw_args_text(args, "policy", NULL);
    if (!forecaster == !policy || rw_args_nth(args, policy ? "policy" : "forecaster", 1))
        return rw_fail_usage(error, "give one --forecaster or one --policy");
    rw_checked checked = {0};
    return rw_spec_parse(policy ? &rw_policies : &rw_forecasters, policy ? policy : forecaster,
                         &checked.spec, error) &&
           rw_checks_report(policy ? rw_policy_checks : rw_forecaster_checks, &checked, args,
                            error);
}

const rw_command rw_check_command = {
    .name = "check",
    .operands = "",
    .summary = "Check that a forecaster or policy keeps the rules of its interface.",
    .options = options,
    .run = run,
};
