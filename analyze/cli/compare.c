/* rewarp-analyze compare */
#include "analyze/compare/compare.h"

#include "analyze/cli/replays.h"
#include "analyze/cli/traces.h"
#include "analyze/kinds.h"
#include "replay/throttle/throttle.h"

static bool compare_traces(rw_trace *const *traces, const rw_args *args, rw_output *output,
                           rw_error *error) {
    const size_t count = args->operand_count;
    rw_profile *runs = rw_profiles_make(traces, count, error);
    if (!runs)
        return false;
    const rw_trace_kind *kind = rw_kind_of_runs(runs, count);
    const bool ok = rw_compare_runs(runs, count, output, error) &&
                    (!kind->compare || kind->compare(traces, count, output, error));
    rw_profiles_free(runs, count);
    return ok;
}

static bool compare_platforms(rw_trace *const *traces, const rw_args *args, rw_output *output,
                              rw_error *error) {
    if (rw_trace_kind_of(traces[0])->compare)
        return rw_fail(error,
                       "%s: a %s cannot be replayed on other platforms; record it on each, and "
                       "compare the traces",
                       rw_trace_path(traces[0]), rw_trace_kind_of(traces[0])->name);
    rw_platform_comparison request;
    bool ok = rw_replay_options_parse(&request, args, error);
    if (request.count == 1) {
        request.platforms[request.count++] = request.platforms[0];
        request.platforms[0] = NULL;
    }
    for (size_t i = 0; ok && rw_args_nth(args, "policy", i); i++)
        ok = rw_spec_expand(&rw_policies, rw_args_nth(args, "policy", i), &request.policies, error);
    ok = ok && rw_compare_platforms(traces[0], &request, output, error);
    rw_spec_list_free(&request.policies);
    return ok;
}

static bool run(const rw_args *args, rw_error *error) {
    static const char *const replay_only[] = {"platform",     "ranks", "mapping", "policy",
                                              "replications", "seed",  "set"};
    if (args->operand_count == 1)
        return rw_args_has(args, "platform")
                   ? rw_run_analysis(args, compare_platforms, error)
                   : rw_fail_usage(error, "give two or more traces, or one trace with --platform");
    for (size_t i = 0; i < RW_LENGTH(replay_only); i++)
        if (rw_args_has(args, replay_only[i]))
            return rw_fail_usage(error,
                                 "--%s is for replaying one trace; several traces are "
                                 "compared as they were recorded",
                                 replay_only[i]);
    return rw_run_analysis(args, compare_traces, error);
}

static const rw_option options[] = {RW_REPLAY_OPTIONS,
                                    {"policy", RW_OPTION_TEXT, "SPEC",
                                     "also try this throttle on each platform; repeatable", 0, 0,
                                     0},
                                    RW_OUTPUT_OPTIONS,
                                    {0}};

const rw_command rw_compare_command = {
    .name = "compare",
    .operands = "TRACE...",
    .summary = "Set runs side by side, or one run's predictions on several platforms.",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .options = options,
    .run = run};
