/* rewarp-analyze arrivals */
#include "analyze/arrivals/arrivals.h"

static const rw_option options[] = {
    RW_ONE_STREAM_OPTION,
    RW_STREAMS_OPTIONS,
    {.name = "lags",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .min = 1,
     .max = 10000,
     .help = "lags of the ACF and PACF (default: 20)"},
    {.name = "bins",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .min = 1,
     .max = 10000,
     .help = "bins of the histogram (default: 20)"},
    {.name = "bands",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .min = 1,
     .max = 1e6,
     .help = "bands of the periodogram in JSON and CSV (default: 128)"},
    {.name = "points",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .min = 1,
     .max = 1e7,
     .help = "increments to list in JSON and CSV (default: the first 300)"},
    RW_ALL_OPTION,
    RW_OUTPUT_OPTIONS,
    {0}};

static bool describe(const rw_streams *streams, const rw_args *args, rw_error *error) {
    const rw_stream *stream = rw_streams_find(streams, rw_args_text(args, "stream", NULL), error);
    if (!stream)
        return false;
    const rw_arrivals_options sizes = {.lags = rw_args_count(args, "lags", 0),
                                       .bins = rw_args_count(args, "bins", 0),
                                       .bands = rw_args_count(args, "bands", 0),
                                       .points = rw_args_count(args, "points", 0)};
    rw_output *output = rw_output_new();
    if (rw_arrivals_output(streams, stream, &sizes, output, error))
        return rw_output_finish(output, args, error);
    rw_error_prefix(error, "%s", args->operands[0]);
    rw_output_free(output);
    return false;
}

static bool run(const rw_args *args, rw_error *error) {
    rw_streams streams;
    const bool ok = rw_streams_of_command(&streams, args, error) && describe(&streams, args, error);
    rw_streams_free(&streams);
    return ok;
}

const rw_command rw_arrivals_command = {
    .name = "arrivals",
    .operands = "TRACE|SERIES",
    .summary = "show the distribution, correlations and model of one stream's increments",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .run = run,
};
