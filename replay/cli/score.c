/* rewarp-replay score and tune-forecasters */
#include "common/outfile.h"
#include "replay/cli/training_option.h"
#include "replay/scoring/tuning.h"

#include <inttypes.h>

/* clang-format off */
#define SCORING_OPTIONS                                                                            \
    RW_TARGET_OPTIONS,                                                                             \
    RW_STREAMS_OPTIONS,                                                                            \
    {"stream", RW_OPTION_TEXT, "FROM:TO", .help = "only the stream between these ranks or LPs"},   \
    {"threads", RW_OPTION_COUNT, "N", "threads to use (default: all cores)", .min = 1,             \
     .max = 1024},                                                                                 \
    RW_ALL_OPTION,                                                                                 \
    RW_OUTPUT_OPTIONS
/* clang-format on */

static const rw_option score_options[] = {
    {"forecaster", RW_OPTION_TEXT, "SPEC",
     .help = "a forecaster to score, as in median:window=16/64; may be repeated (default: all)"},
    {.name = "per-stream", .help = "also score each stream by itself"},
    {"export", RW_OPTION_TEXT, "FILE",
     .help = "write the streams as CSV for another tool to forecast, and score nothing"},
    {.name = "force", .help = "with --export: replace an existing file"},
    {"forecasts", RW_OPTION_TEXT, "FILE",
     .help = "also score the columns that were added to such a file; may be repeated"},
    SCORING_OPTIONS,
    {0}};

static const rw_option tuning_options[] = {
    {"forecaster", RW_OPTION_TEXT, "SPEC",
     .help =
         "a forecaster to tune, which keeps the parameters given; may be repeated (default: all)"},
    {.name = "per-stream", .help = "choose for each stream by itself"},
    RW_TRAINING_OPTIONS,
    SCORING_OPTIONS,
    {0}};

static void more_help(FILE *stream) {
    rw_catalog_help(&rw_forecasters, "Forecasters", stream);
}

static bool parse_forecasters(rw_spec_list *specs, const rw_args *args, rw_error *error) {
    const char *text;
    for (size_t i = 0; (text = rw_args_nth(args, "forecaster", i)); i++)
        if (!rw_spec_expand(&rw_forecasters, text, specs, error))
            return false;
    return true;
}

typedef bool (*scoring)(const rw_streams *streams, const rw_score_options *options,
                        rw_output *output, rw_error *error);

static bool rank(const rw_streams *streams, const rw_score_options *options, rw_output *output,
                 rw_error *error) {
    rw_ranking ranking;
    if (!rw_score_streams(&ranking, streams, options, error))
        return false;
    rw_ranking_output(&ranking, streams, output);
    rw_ranking_free(&ranking);
    return true;
}

static bool tune(const rw_streams *streams, const rw_score_options *options, rw_output *output,
                 rw_error *error) {
    rw_forecaster_tuning tuning;
    const bool ok = rw_tune_forecasters(&tuning, streams, options, error) &&
                    rw_forecaster_tuning_output(&tuning, streams, output, error);
    rw_forecaster_tuning_free(&tuning);
    return ok;
}

static bool show(scoring work, const rw_streams *streams, const rw_score_options *options,
                 rw_output *output, const rw_args *args, rw_error *error) {
    if (work(streams, options, output, error)) {
        rw_output_detail(output, true);
        rw_target_output(options->target, streams, output);
        return true;
    }
    if (error->status == RW_FAILED)
        rw_error_prefix(error, "%s", args->operands[0]);
    return false;
}

static bool read_imports(rw_imports *imports, const rw_args *args, const rw_streams *streams,
                         rw_target target, rw_error *error) {
    rw_notes notes = {0};
    const char *path;
    bool ok = true;
    for (size_t i = 0; ok && (path = rw_args_nth(args, "forecasts", i)); i++)
        ok = rw_import_forecasts(imports, path, streams, target, &notes, error);
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
    return ok;
}

/* Takes over `output`. */
static bool run(scoring work, rw_output *output, const rw_args *args, rw_error *error) {
    rw_score_options options = {.threads = (unsigned)rw_args_count(args, "threads", 0),
                                .per_stream = rw_args_has(args, "per-stream"),
                                .show_progress = true};
    rw_spec_list specs = {0};
    rw_streams streams = {0};
    rw_imports imports = {0};
    bool ok = rw_output_check(args, error) && rw_target_parse(&options.target, args, error) &&
              parse_forecasters(&specs, args, error) &&
              rw_streams_to_score(&streams, args, rw_is_horizon(options.target), error) &&
              read_imports(&imports, args, &streams, options.target, error);
    options.imports = &imports;
    options.forecasters = specs.items;
    options.forecaster_count = specs.count;
    ok = ok && show(work, &streams, &options, output, args, error);
    rw_imports_free(&imports);
    rw_streams_free(&streams);
    rw_spec_list_free(&specs);
    if (ok)
        return rw_output_finish(output, args, error);
    rw_output_free(output);
    return false;
}

static bool write_streams(const rw_args *args, const rw_streams *streams, rw_target target,
                          rw_error *error) {
    const char *path = rw_args_text(args, "export", NULL);
    const char *const inputs[] = {args->operands[0], rw_args_text(args, "mapping", NULL)};
    rw_outfile file;
    if (!rw_outfile_spare_inputs(path, inputs, RW_LENGTH(inputs), error) ||
        !rw_outfile_open(&file, path, rw_args_has(args, "force"), error))
        return false;
    const uint64_t scored = rw_export_streams(streams, target, file.stream);
    if (!rw_outfile_commit(&file, error))
        return false;
    rw_output *output = rw_output_new();
    rw_output_sentence(output, "verdict", false,
                       "%" PRIu64
                       " rows of %s are scored. Add a column with a forecast of the %s in each, "
                       "made from the stream's earlier rows, and give the file to --forecasts.",
                       scored, path, rw_is_horizon(target) ? "bound on the horizon" : "increment");
    rw_output_count(output, "forecasts", NULL, scored);
    return rw_output_finish(output, args, error);
}

static bool run_export(const rw_args *args, rw_error *error) {
    if (rw_args_has(args, "forecasts") || rw_args_has(args, "forecaster"))
        return rw_fail_usage(error,
                             "--export scores nothing; leave out --forecaster and --forecasts");
    rw_target target;
    rw_streams streams = {0};
    const bool ok = rw_output_check(args, error) && rw_target_parse(&target, args, error) &&
                    rw_streams_to_score(&streams, args, true, error) &&
                    write_streams(args, &streams, target, error);
    rw_streams_free(&streams);
    return ok;
}

static bool run_score(const rw_args *args, rw_error *error) {
    return rw_args_has(args, "export") ? run_export(args, error)
                                       : run(rank, rw_output_new(), args, error);
}

static bool train_and_tune(rw_job *job, const rw_args *args, rw_error *error) {
    rw_output *output = rw_output_new();
    if (!rw_training_option_run(output, job, args, error)) {
        rw_output_free(output);
        return false;
    }
    return run(tune, output, args, error);
}

static bool run_tuning(const rw_args *args, rw_error *error) {
    return rw_training_option_check(args, error) &&
           (rw_args_has(args, "output") ? rw_job_run(args, train_and_tune, error)
                                        : run(tune, rw_output_new(), args, error));
}

const rw_command rw_score_command = {
    .name = "score",
    .operands = "TRACE|SERIES",
    .summary = "rank the forecasters by how well they predict each stream's timestamps",
    .min_operands = 1,
    .max_operands = 1,
    .options = score_options,
    .more_help = more_help,
    .run = run_score,
};

const rw_command rw_tune_forecasters_command = {
    .name = "tune-forecasters",
    .operands = "TRACE|SERIES",
    .summary = "search each forecaster's parameters, and train the policy 'trained'",
    .min_operands = 1,
    .max_operands = 1,
    .options = tuning_options,
    .more_help = more_help,
    .run = run_tuning,
};
