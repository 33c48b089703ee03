/* rewarp-replay calibrate */
#include "common/memory.h"
#include "common/outfile.h"
#include "common/text.h"
#include "formats/settings.h"
#include "replay/calibrate/runs.h"
#include "replay/calibrate/several.h"
#include "replay/cli/job.h"
#include "replay/output/check.h"

#include <math.h>
#include <stdlib.h>

static bool report(const rw_calibration *calibration, const rw_args *args, rw_error *error) {
    const rw_platform *platform = &calibration->platform;
    rw_output *output = rw_output_new();
    rw_output_sentence(output, "written", false,
                       "The fitted platform is in %s; give that file as --platform.",
                       rw_args_text(args, "output", NULL));
    rw_output_detail(output, true);
    rw_platform_show(output, platform);
    rw_output_detail(output, false);
    if (platform->real_run.ranks != 1 && !isnan(platform->real_run.rolled_back))
        rw_show_check(output, false, &platform->real_run, &calibration->replayed);
    rw_show_fits(output, platform, calibration->fits);
    return rw_output_finish(output, args, error);
}

/* `inputs` and `chosen` have room for all of the command line. */
static bool calibrate(const rw_args *args, const char **inputs, uint64_t *chosen, rw_error *error) {
    const char *path = rw_args_text(args, "output", NULL), *text;
    char flags[1024] = "";
    rw_calibration_request request = {
        inputs, inputs + args->operand_count, args->operand_count, .chosen = chosen,
        .fit = {rw_args_text(args, "mapping", NULL), rw_args_text(args, "grouping", NULL)}};
    size_t count = 0;
    for (; count < args->operand_count; count++)
        inputs[count] = args->operands[count];
    for (; (text = rw_args_nth(args, "ross-stats", request.stats_count)); request.stats_count++)
        inputs[count++] = text;
    inputs[count++] = request.fit.mapping;
    while ((text = rw_args_nth(args, "run", request.chosen_count)))
        rw_parse_count(text, &chosen[request.chosen_count++]);
    if (rw_args_has(args, "batch"))
        rw_append(flags, sizeof flags, "--batch=%.0f ", (double)rw_args_count(args, "batch", 0));
    if (rw_args_has(args, "gvt-interval"))
        rw_append(flags, sizeof flags, "--gvt-interval=%.0f ",
                  (double)rw_args_count(args, "gvt-interval", 0));
    rw_append(flags, sizeof flags, "%s", rw_args_text(args, "ross-flags", ""));
    request.ross_flags = *flags ? flags : NULL;
    if (!request.stats_count && (request.chosen_count || request.ross_flags))
        return rw_fail_usage(error, "a recording holds its own settings; --run, --batch, "
                                    "--gvt-interval and --ross-flags go with --ross-stats");
    if (!rw_outfile_spare_inputs(path, inputs, count, error) ||
        !rw_settings_may_replace(path, RW_PLATFORM_FORMAT, rw_args_has(args, "force"), error))
        return false;
    rw_notes notes = {0};
    rw_calibration *calibration = rw_calibrate(&request, &notes, error);
    rw_memory_option_note(&notes);
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
    const bool ok = calibration &&
                    rw_settings_write(rw_platform_to_json(&calibration->platform), path, error) &&
                    report(calibration, args, error);
    rw_calibration_free(calibration);
    return ok;
}

static bool run(const rw_args *args, rw_error *error) {
    if (!rw_args_has(args, "output"))
        return rw_fail_usage(error, "name the platform file to write with -o");
    const char **inputs = rw_alloc(args->operand_count + args->given_count, sizeof *inputs, error);
    uint64_t *chosen = rw_alloc(args->given_count, sizeof *chosen, error);
    const bool ok = inputs && chosen && rw_output_check(args, error) &&
                    rw_memory_option_open(args, 1, error) && calibrate(args, inputs, chosen, error);
    rw_memory_option_close(args, ok);
    free(inputs);
    free(chosen);
    return ok;
}

static const rw_option options[] = {
    {"output", RW_OPTION_TEXT, "PLATFORM.json", "the platform file to write", .letter = 'o'},
    {"ross-stats", RW_OPTION_TEXT, "FILE",
     .help = "what ROSS runs of the same model printed, or ross.csv; may be repeated"},
    {"run", RW_OPTION_COUNT, "N", "fit to this run of those files; may be repeated (default: all)",
     .min = 1, .max = 1e9},
    {"batch", RW_OPTION_COUNT, "N", "of runs whose statistics lack it (default: 16)", .min = 1,
     .max = RW_MAX_BATCH},
    {"gvt-interval", RW_OPTION_COUNT, "N", "of runs whose statistics lack it (default: 16)",
     .min = 1, .max = RW_MAX_BATCH},
    {"ross-flags", RW_OPTION_TEXT, "FLAGS",
     .help = "other flags that they lack, as in '--synch=5 --max-opt-lookahead=100'"},
    {"mapping", RW_OPTION_TEXT, "HOW",
     .help = "the runs' mapping: block, round-robin or a file (default: as they show)"},
    RW_GROUPING_OPTION,
    RW_MEMORY_OPTION,
    RW_PLUGIN_OPTION,
    {.name = "force", .help = "replace a file that is no platform"},
    RW_ALL_OPTION,
    RW_OUTPUT_OPTIONS,
    {0}};

const rw_command rw_calibrate_command = {
    "calibrate", "TRACE...", "Fit a platform to one or more real runs.", 1, SIZE_MAX, options,
    NULL,        run};
