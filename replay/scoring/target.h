/* What a forecaster is scored on: a stream's next increment, or its horizon. */
#ifndef RW_REPLAY_SCORING_TARGET_H
#define RW_REPLAY_SCORING_TARGET_H

#include "replay/forecast/horizon.h"
#include "replay/scoring/streams.h"

/* Zeroed, it is the next increment. A horizon needs streams that were read `with_times`. */
typedef rw_horizon_target rw_target;

static inline bool rw_is_horizon(rw_target target) {
    return target.messages > 0;
}

/* A forecaster takes so many steps along the stream, and those from `first` on can be scored. */
size_t rw_target_steps(rw_target target, const rw_stream *stream);
size_t rw_target_first(rw_target target);

/* What came after that step, and what repeating the last increment would have said. */
double rw_target_actual(rw_target target, const rw_stream *stream, size_t step);
double rw_target_naive(rw_target target, const rw_stream *stream, size_t step);

typedef struct {
    double value;    /* the increment, or the horizon's bound */
    double expected; /* the increment, or the horizon itself */
    double confidence;
} rw_target_forecast;

/* A forecaster at work on a target; one of the two is NULL. */
typedef struct {
    rw_forecaster *increments;
    rw_horizon *horizon;
} rw_predictor;

bool rw_predictor_start(rw_predictor *predictor, const rw_spec *forecaster, rw_target target,
                        rw_error *error);
void rw_predictor_stop(rw_predictor *predictor);

/* Takes the next `count` steps, of which the first is `step`. */
void rw_predict(rw_predictor *predictor, const rw_stream *stream, size_t step, size_t count,
                rw_target_forecast *predictions);
uint64_t rw_predictor_fallbacks(const rw_predictor *predictor);

/* clang-format off */
#define RW_TARGET_OPTIONS                                                                          \
    {.name = "target", .type = RW_OPTION_TEXT, .value_name = "increment|horizon",                  \
     .help = "forecast the next increment (default), or bound the next few timestamps"},           \
    {.name = "confidence", .type = RW_OPTION_REAL, .value_name = "C", .min = 0.01, .max = 0.999,   \
     .help = "the share of a horizon's bounds that are to hold (default 0.9)"},                    \
    {.name = "messages", .type = RW_OPTION_COUNT, .value_name = "N", .min = 1,                     \
     .max = RW_MAX_HORIZON_MESSAGES, .help = "the messages that a horizon spans (default 4)"}
/* clang-format on */

/* What RW_TARGET_OPTIONS chose. */
bool rw_target_parse(rw_target *target, const rw_args *args, rw_error *error);

#endif
