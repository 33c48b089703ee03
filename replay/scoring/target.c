#include "replay/scoring/target.h"

#include <math.h>
#include <strings.h>

bool rw_target_parse(rw_target *target, const rw_args *args, rw_error *error) {
    const char *name = rw_args_text(args, "target", "increment");
    *target = (rw_target){0};
    if (strcasecmp(name, "horizon") == 0) {
        *target = (rw_target){(uint32_t)rw_args_count(args, "messages", RW_HORIZON_MESSAGES),
                              rw_args_real(args, "confidence", RW_HORIZON_CONFIDENCE)};
        return true;
    }
    if (strcasecmp(name, "increment") != 0)
        return rw_fail_usage(error, "--target must be increment or horizon, not '%s'", name);
    return !(rw_args_has(args, "confidence") || rw_args_has(args, "messages")) ||
           rw_fail_usage(error, "--confidence and --messages need --target horizon");
}

size_t rw_target_steps(rw_target target, const rw_stream *stream) {
    /* A horizon's step is a message, and there is one more of those than of increments. */
    const size_t have = stream->count + rw_is_horizon(target);
    const size_t ahead = rw_is_horizon(target) ? target.messages : 1;
    return have > ahead + rw_target_first(target) ? have - ahead : 0;
}

size_t rw_target_first(rw_target target) {
    return rw_is_horizon(target) ? rw_horizon_warm_up(target) - 1 : 0;
}

double rw_target_actual(rw_target target, const rw_stream *stream, size_t step) {
    if (!rw_is_horizon(target))
        return stream->increments[step + 1];
    const rw_vtime *next = stream->timestamps + step + 1;
    rw_vtime earliest = next[0];
    for (uint32_t i = 1; i < target.messages; i++)
        earliest = next[i] < earliest ? next[i] : earliest;
    return earliest;
}

double rw_target_naive(rw_target target, const rw_stream *stream, size_t step) {
    return rw_is_horizon(target) ? stream->timestamps[step] + stream->increments[step - 1]
                                 : stream->increments[step];
}

bool rw_predictor_start(rw_predictor *predictor, const rw_spec *forecaster, rw_target target,
                        rw_error *error) {
    *predictor = (rw_predictor){0};
    if (rw_is_horizon(target))
        predictor->horizon = rw_horizon_new(forecaster, target, error);
    else
        predictor->increments = rw_forecaster_new(forecaster, error);
    return predictor->horizon || predictor->increments;
}

void rw_predictor_stop(rw_predictor *predictor) {
    rw_forecaster_free(predictor->increments);
    rw_horizon_free(predictor->horizon);
    *predictor = (rw_predictor){0};
}

void rw_predict(rw_predictor *predictor, const rw_stream *stream, size_t step, size_t count,
                rw_target_forecast *predictions) {
    for (size_t t = step; t < step + count; t++) {
        if (predictor->horizon) {
            const rw_horizon_forecast next = rw_horizon_observe(
                predictor->horizon, stream->sent ? stream->sent[t] : NAN, stream->timestamps[t]);
            *predictions++ = (rw_target_forecast){next.bound, next.expected, 0};
        } else {
            const rw_forecast next =
                rw_forecaster_update(predictor->increments, stream->increments[t]);
            *predictions++ = (rw_target_forecast){next.increment, next.increment, next.confidence};
        }
    }
}

uint64_t rw_predictor_fallbacks(const rw_predictor *predictor) {
    return predictor->horizon ? rw_horizon_fallbacks(predictor->horizon)
                              : rw_forecaster_fallbacks(predictor->increments);
}
