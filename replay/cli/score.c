/* rewarp-replay score and tune-forecasters */
#include "replay/scoring/tuning.h"

/* clang-format off */
#define SCORING_OPTIONS                                                                            \
    RW_TARGET_OPTIONS,                                                                             \
    RW_STREAMS_OPTIONS,                                                                            \
    {"stream", RW_OPTION_TEXT, "FROM:TO", .help = "only the stream between these ranks or LPs"},   \
    {"threads", RW_OPTION_COUNT, "N", "threads to use (default: all cores)", .min = 1,             \
     .max = 1024},                                                                                 \
    RW_OUTPUT_OPTIONS
/* clang-format on */

static const rw_option score_options[] = {
    {"forecaster", RW_OPTION_TEXT, "SPEC",
     .help = "a forecaster to score, as in median:window=16/64; may be repeated (default: all)"},
    {.name = "per-stream", .help = "also score each stream by itself"},
    SCORING_OPTIONS,
    {0}};

static const rw_option tuning_options[] = {
    {"forecaster", RW_OPTION_TEXT, "SPEC",
     .help =
         "a forecaster to tune, which keeps the parameters given; may be repeated (default: all)"},
    {.name = "per-stream", .help = "choose for each stream by itself"},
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

static bool print(scoring work, const rw_streams *streams, const rw_score_options *options,
                  const rw_args *args, rw_error *error) {
    rw_output *output = rw_output_new();
    rw_target_output(options->target, streams, output);
    if (work(streams, options, output, error))
        return rw_output_finish(output, args, error);
    rw_output_free(output);
    if (error->status == RW_FAILED)
        rw_error_prefix(error, "%s", args->operands[0]);
    return false;
}

static bool run(scoring work, const rw_args *args, rw_error *error) {
    rw_score_options options = {.threads = (unsigned)rw_args_count(args, "threads", 0),
                                .per_stream = rw_args_has(args, "per-stream"),
                                .show_progress = true};
    rw_spec_list specs = {0};
    rw_streams streams = {0};
    bool ok = rw_output_check(args, error) && rw_target_parse(&options.target, args, error) &&
              parse_forecasters(&specs, args, error) &&
              rw_streams_to_score(&streams, args, rw_is_horizon(options.target), error);
    options.forecasters = specs.items;
    options.forecaster_count = specs.count;
    ok = ok && print(work, &streams, &options, args, error);
    rw_streams_free(&streams);
    rw_spec_list_free(&specs);
    return ok;
}

static bool run_score(const rw_args *args, rw_error *error) {
    return run(rank, args, error);
}

static bool run_tuning(const rw_args *args, rw_error *error) {
    return run(tune, args, error);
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
    .summary = "search each forecaster's parameters for the least error",
    .min_operands = 1,
    .max_operands = 1,
    .options = tuning_options,
    .more_help = more_help,
    .run = run_tuning,
};
