/* The table of forecasters. */
#include "replay/forecast/forecaster.h"

#define FORECASTERS(X)                                                                             \
    X(naive)                                                                                       \
    X(mean)                                                                                        \
    X(median)                                                                                      \
    X(approx_median)                                                                               \
    X(smoothing)                                                                                   \
    X(arima)                                                                                       \
    X(kalman)                                                                                      \
    X(arm)                                                                                         \
    X(auto)

#define DECLARE(name) extern const rw_forecaster_type rw_##name##_forecaster;
#define LIST(name) &rw_##name##_forecaster.kind,

FORECASTERS(DECLARE)

static const rw_kind *const kinds[] = {FORECASTERS(LIST)};

static const char *missing_member(const rw_kind *kind) {
    const rw_forecaster_type *type = (const rw_forecaster_type *)kind;
    return !type->state_size ? "state_size"
           : !type->start    ? "start"
           : !type->update   ? "update"
                             : NULL;
}

const rw_catalog rw_forecasters = {"forecaster", kinds, RW_LENGTH(kinds), "forecaster",
                                   missing_member};
