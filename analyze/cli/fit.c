/* rewarp-analyze fit */
#include "analyze/arrivals/model.h"
#include "common/text.h"
#include "replay/scoring/streams.h"
#include "replay/series/kalman.h"

#include <string.h>

static const rw_option options[] = {
    {.name = "order",
     .type = RW_OPTION_TEXT,
     .value_name = "P,D,Q",
     .help = "fit this ARIMA order (default: choose one)"},
    {.name = "differences",
     .type = RW_OPTION_COUNT,
     .value_name = "D",
     .max = RW_MAX_DIFFERENCES,
     .help = "difference D times, and choose only P and Q"},
    {.name = "max-order",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .max = RW_MAX_ORDER,
     .help = "the largest P and Q to choose (default: 3)"},
    {.name = "cautious",
     .help = "pass over orders whose AR and MA roots nearly cancel (the default)"},
    {.name = "least-aicc", .help = "take the order with the least AICC, even such a one"},
    {.name = "no-mean", .help = "do not centre the differenced series on its mean"},
    {.name = "starts",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .max = 10000,
     .help = "also climb the likelihood from N random starts"},
    {.name = "state-space",
     .type = RW_OPTION_COUNT,
     .value_name = "DIM",
     .min = 1,
     .max = RW_MAX_STATE,
     .help = "fit a state-space model of this dimension by EM instead"},
    {.name = "iterations",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .min = 1,
     .max = 1e9,
     .help = "with --state-space: the most EM updates (default: until they gain little)"},
    {.name = "forecast",
     .type = RW_OPTION_COUNT,
     .value_name = "N",
     .max = 10000,
     .help = "forecast N values ahead (default: 3)"},
    RW_STREAMS_OPTIONS,
    RW_ONE_STREAM_OPTION,
    RW_ALL_OPTION,
    RW_OUTPUT_OPTIONS,
    {0}};

static bool parse_order(rw_arima_options *arima, const char *text, rw_error *error) {
    char copy[64], *rest = copy;
    uint64_t order[3] = {0};
    bool ok = snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy;
    for (size_t i = 0; ok && i < RW_LENGTH(order); i++) {
        char *part = strsep(&rest, ",");
        ok = part && rw_parse_count(part + strspn(part, " "), &order[i]) &&
             order[i] <= (i == 1 ? RW_MAX_DIFFERENCES : RW_MAX_ORDER);
    }
    if (!ok || rest)
        return rw_fail_usage(error,
                             "--order must be P,D,Q, with P and Q from 0 to %d and D from 0 "
                             "to %d, not '%s'",
                             RW_MAX_ORDER, RW_MAX_DIFFERENCES, text);
    arima->orders.min_p = arima->orders.max_p = order[0];
    arima->orders.min_q = arima->orders.max_q = order[2];
    arima->d = (int)order[1];
    return true;
}

static bool check_combination(const rw_args *args, rw_error *error) {
    static const char *const clashes[][2] = {
        {"order", "differences"},     {"order", "max-order"},     {"order", "cautious"},
        {"state-space", "cautious"},  {"state-space", "order"},   {"state-space", "differences"},
        {"state-space", "max-order"}, {"state-space", "no-mean"}, {"state-space", "starts"},
        {"least-aicc", "cautious"},   {"least-aicc", "order"},    {"state-space", "least-aicc"}};
    for (size_t i = 0; i < RW_LENGTH(clashes); i++)
        if (rw_args_has(args, clashes[i][0]) && rw_args_has(args, clashes[i][1]))
            return rw_fail_usage(error, "give --%s or --%s, not both", clashes[i][0],
                                 clashes[i][1]);
    return !rw_args_has(args, "iterations") || rw_args_has(args, "state-space") ||
           rw_fail_usage(error, "--iterations needs --state-space");
}

static bool parse_arima(rw_arima_options *arima, const rw_args *args, rw_error *error) {
    *arima = rw_arima_defaults();
    arima->orders.max_p = arima->orders.max_q =
        rw_args_count(args, "max-order", RW_USUAL_MAX_ORDER);
    arima->orders.random_starts = rw_args_count(args, "starts", 0);
    arima->orders.cautious = !rw_args_has(args, "least-aicc") && !rw_args_has(args, "order");
    arima->uncentred = rw_args_has(args, "no-mean");
    if (rw_args_has(args, "differences"))
        arima->d = (int)rw_args_count(args, "differences", 0);
    const char *order = rw_args_text(args, "order", NULL);
    return !order || parse_order(arima, order, error);
}

static bool fit(const rw_streams *streams, const rw_arima_options *arima, const rw_args *args,
                rw_error *error) {
    const rw_stream *stream = rw_streams_find(streams, rw_args_text(args, "stream", NULL), error);
    if (!stream)
        return false;
    rw_output *output = rw_output_new();
    rw_output_prefer_fields(output);
    const size_t dimension = rw_args_count(args, "state-space", 0);
    const size_t steps = rw_args_count(args, "forecast", 3);
    if (dimension
            ? rw_state_space_fit_output(stream->increments, stream->count, dimension,
                                        rw_args_count(args, "iterations", 0), steps, output, error)
            : rw_arima_fit_output(stream->increments, stream->count, arima, steps, output, error)) {
        char name[RW_STREAM_NAME];
        if (streams->kind != RW_STREAMS_OF_SERIES)
            rw_output_text(output, "stream", "stream", rw_stream_name(streams, stream, name));
        return rw_output_finish(output, args, error);
    }
    rw_error_prefix(error, "%s", args->operands[0]);
    rw_output_free(output);
    return false;
}

static bool run(const rw_args *args, rw_error *error) {
    rw_arima_options arima;
    rw_streams streams = {0};
    const bool ok = check_combination(args, error) && parse_arima(&arima, args, error) &&
                    rw_streams_of_command(&streams, args, error) &&
                    fit(&streams, &arima, args, error);
    rw_streams_free(&streams);
    return ok;
}

const rw_command rw_fit_command = {
    .name = "fit",
    .operands = "SERIES|TRACE",
    .summary = "fit an ARIMA or state-space model to a series, or to a stream's increments",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .run = run,
};
