/* rewarp-analyze compare */
#include "analyze/compare/compare.h"

#include "analyze/cli/replays.h"
#include "analyze/cli/traces.h"
#include "analyze/compare/checks.h"
#include "analyze/kinds.h"
#include "common/memory.h"
#include "replay/throttle/throttle.h"

#include <stdlib.h>

static bool compare_groups(const rw_run_group *groups, const rw_args *middles, rw_output *output,
                           rw_error *error) {
    const size_t count = middles->operand_count;
    const bool sampled = rw_args_has(middles, "all") || rw_wants_data(middles);
    rw_trace **traces = rw_open_operands(middles, error);
    if (!traces)
        return false;
    rw_profile *runs = rw_profiles_of_groups(traces, groups, count, sampled, error);
    const rw_trace_kind *kind = runs ? rw_kind_of_runs(runs, count) : NULL;
    const bool ok = runs && rw_compare_runs(runs, count, output, error) &&
                    (!kind->compare || kind->compare(traces, count, output, error));
    rw_profiles_free(runs, count);
    rw_close_operands(middles, traces);
    return ok;
}

static bool compare_operands(const rw_args *args, rw_output *output, rw_error *error) {
    const size_t count = args->operand_count;
    rw_run_group *groups = rw_alloc(count, sizeof *groups, error);
    rw_args middles = *args;
    middles.operands = rw_alloc(count, sizeof *middles.operands, error);
    rw_notes notes = {0};
    bool ok = groups && middles.operands;
    for (size_t i = 0; ok && i < count; i++) {
        ok = rw_run_group_read(&groups[i], args->operands[i], &notes, error);
        middles.operands[i] = ok ? rw_run_group_middle(&groups[i]) : NULL;
    }
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
    ok = ok && compare_groups(groups, &middles, output, error);
    for (size_t i = 0; groups && i < count; i++)
        rw_run_group_free(&groups[i]);
    free(groups);
    free(middles.operands);
    return ok;
}

/* The result is written whether the checks pass or not. */
static bool compare_and_check(const rw_args *args, rw_error *error) {
    rw_output *output = rw_output_new();
    if (!rw_output_check(args, error) || !compare_operands(args, output, error)) {
        rw_output_free(output);
        return false;
    }
    const json_t *result = rw_output_json(output);
    rw_error failure;
    const bool passed =
        (!rw_args_has(args, "check") || rw_check_results(result, &failure)) &&
        (!rw_args_has(args, "max-slowdown") ||
         rw_check_slowdown(result, rw_args_real(args, "max-slowdown", 0) / 100, &failure));
    if (!rw_output_finish(output, args, error))
        return false;
    if (!passed)
        *error = failure;
    return passed;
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
    if (args->operand_count == 1 &&
        (rw_args_has(args, "check") || rw_args_has(args, "max-slowdown")))
        return rw_fail_usage(error, "--check and --max-slowdown need two traces or folders");
    if (args->operand_count == 1)
        return rw_args_has(args, "platform")
                   ? rw_run_analysis(args, compare_platforms, error)
                   : rw_fail_usage(
                         error, "give two or more traces or folders, or one trace with --platform");
    for (size_t i = 0; i < RW_LENGTH(replay_only); i++)
        if (rw_args_has(args, replay_only[i]))
            return rw_fail_usage(error,
                                 "--%s is for replaying one trace; several traces are "
                                 "compared as they were recorded",
                                 replay_only[i]);
    return compare_and_check(args, error);
}

static const rw_option options[] = {
    {.name = "check",
     .help = "exit with status 3 if the runs' results differ, or a reverse handler is at fault"},
    {"max-slowdown", RW_OPTION_REAL, "PERCENT",
     "exit with status 3 if a run or group is, beyond doubt, over this much slower than the first",
     0, 1e6, 0},
    RW_REPLAY_OPTIONS,
    {"policy", RW_OPTION_TEXT, "SPEC", "also try this throttle on each platform; repeatable", 0, 0,
     0},
    RW_ALL_OPTION,
    RW_OUTPUT_OPTIONS,
    {0}};

const rw_command rw_compare_command = {
    .name = "compare",
    .operands = "TRACE|FOLDER...",
    .summary = "Compare runs or folders of repeated runs, or one run's predictions on platforms.",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .options = options,
    .run = run};
