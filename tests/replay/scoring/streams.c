#include "replay/scoring/score.h"

#include "formats/memory_trace.h"

#include <criterion/criterion.h>
#include <math.h>

typedef struct {
    uint32_t source, destination;
    double sent, due;
    rw_wall arrival;
    uint8_t anti;
} row;

/* LPs 0 and 1 are on rank 0, and LP 2 on rank 1. Rows, sending and arrival differ in order. */
static const row rows[] = {{0, 2, 3, 30, 200, 0}, {1, 2, 1, 17, 300, 0}, {0, 2, 2, 10, 100, 0},
                           {0, 2, 2, 10, 150, 1}, {0, 1, 0, 99, 10, 0},  {2, 2, 0, 98, 20, 0},
                           {2, 0, 5, 6, 50, 0},   {0, 2, 4, 50, 300, 0}};

static rw_trace *trace_of(const char *kind, const row *messages, size_t count, bool with_walls) {
    rw_error error;
    const rw_trace_info info = {.run = json_pack("{ss}", "kind", kind),
                                .lps = 3,
                                .ranks = 2,
                                .lp_rank = (uint32_t[]){0, 0, 1}};
    rw_trace *trace = rw_trace_new("test", &info, &error);
    json_decref(info.run);
    for (const row *at = messages; at < messages + count; at++)
        cr_assert(RW_ADD_ROW(
            trace, &error, RW_FIELD(RW_MSG_SOURCE, at->source),
            RW_FIELD(RW_MSG_DESTINATION, at->destination), RW_FIELD(RW_MSG_SEND_VTIME, at->sent),
            RW_FIELD(RW_MSG_RECEIVE_VTIME, at->due), RW_FIELD(RW_MSG_ANTI, at->anti),
            RW_FIELD(RW_MSG_WALL_ARRIVAL, with_walls ? at->arrival : RW_NO_WALL)));
    return trace;
}

/* Closes the trace. */
static void expect_stream(rw_trace *trace, rw_stream_kind kind, size_t stream_count,
                          const char *name, const double *increments, size_t count) {
    rw_streams streams;
    rw_error error;
    cr_assert(rw_streams_of_trace(&streams, trace, &(rw_stream_options){.kind = kind}, &error));
    rw_trace_close(trace);
    cr_expect_eq(streams.count, stream_count);
    const rw_stream *stream = rw_streams_find(&streams, name, &error);
    cr_assert(stream && stream->count == count);
    cr_expect_eq(rw_streams_find(&streams, NULL, &error), stream);
    cr_expect_arr_eq(stream->increments, increments, count * sizeof *increments);
    rw_streams_free(&streams);
}

Test(streams, positive_messages_between_ranks_come_in_order_of_arrival) {
    expect_stream(trace_of("timewarp", rows, RW_LENGTH(rows), true), RW_STREAMS_BY_RANK, 2, "0:1",
                  (double[]){20, -13, 33}, 3);
}

Test(streams, without_wall_times_the_order_is_that_of_sending) {
    expect_stream(trace_of("timewarp", rows, RW_LENGTH(rows), false), RW_STREAMS_BY_RANK, 2, "0:1",
                  (double[]){-7, 20, 20}, 3);
}

Test(streams, each_pair_of_lps_has_one) {
    expect_stream(trace_of("timewarp", rows, RW_LENGTH(rows), true), RW_STREAMS_BY_LP, 4, "0:2",
                  (double[]){20, 20}, 2);
}

Test(streams, wall_time_stands_in_for_plain_mpi) {
    expect_stream(trace_of("mpi", rows, RW_LENGTH(rows), true), RW_STREAMS_BY_RANK, 2, "0:1",
                  (double[]){1e-7, 1e-7, 0}, 3);
}

Test(streams, a_trace_without_any_says_why) {
    const char *const reasons[] = {"holds no messages", "no message passes"};
    for (size_t count = 0; count < 2; count++) {
        rw_trace *trace = trace_of("timewarp", rows + 4, count, true);
        rw_streams streams;
        rw_error error;
        cr_expect_not(rw_streams_of_trace(&streams, trace, &(rw_stream_options){0}, &error));
        cr_expect(strstr(error.message, reasons[count]), "%s", error.message);
        rw_trace_close(trace);
    }
}

Test(streams, scores_worked_out_by_hand) {
    /* The mean forecasts 2 and 3 in the first stream, and 5 in the last. */
    rw_stream items[] = {{0, 1, (double[]){2, 4, 0}, .count = 3},
                         {0, 2, NULL, .count = 0},
                         {1, 0, (double[]){7}, .count = 1},
                         {2, 0, (double[]){5, 9}, .count = 2}};
    const rw_streams streams = {.items = items, .count = RW_LENGTH(items)};
    rw_spec mean;
    rw_ranking ranking;
    rw_error error;
    cr_assert(rw_spec_parse(&rw_forecasters, "mean", &mean, &error));
    cr_assert(rw_score_streams(&ranking, &streams,
                               &(rw_score_options){&mean, 1, .per_stream = true}, &error));
    const rw_score total = ranking.items[0].total, *each = ranking.items[0].by_stream;
    cr_expect_eq(total.forecasts, 3);
    cr_expect_float_eq(total.mae, 3, 1e-12);
    cr_expect_float_eq(total.rmse, sqrt(29.0 / 3), 1e-12);
    cr_expect_float_eq(total.bias, -1, 1e-12);
    cr_expect_float_eq(total.mase, 0.9, 1e-12);
    cr_expect_float_eq(total.overestimates, 1.0 / 3, 1e-12);
    cr_expect(each[0].mae == 2.5 && each[1].forecasts == 0 && isnan(each[2].mae) &&
              each[3].mae == 4);
    rw_ranking_free(&ranking);
}
