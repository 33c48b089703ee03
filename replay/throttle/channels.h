/* What a rank has seen of the streams that it receives, and which of them is expected to bring
 * the earliest timestamp next. */
#ifndef RW_REPLAY_THROTTLE_CHANNELS_H
#define RW_REPLAY_THROTTLE_CHANNELS_H

#include "common/keyed.h"
#include "replay/forecast/horizon.h"

#include <math.h>

/* With fewer, a stream can look perfectly regular by chance. */
enum { RW_FEWEST_MESSAGES = 4 };

typedef struct {
    uint32_t heap_position;
    uint64_t messages;
    rw_vtime first_vtime, last_vtime;
    rw_wall first_wall, last_wall;
    rw_vtime expected; /* the next timestamp, or the horizon's bound; infinite without either */
    rw_vtime
        mean_step; /* the mean absolute increment; for a horizon, its distance from the bound */
    rw_forecast forecast; /* of a horizon, only the confidence is set */
    /* At most one is set. Without either, the mean increment stands in. */
    rw_forecaster *forecaster;
    rw_horizon *horizon;
} rw_channel;

/* A rank's input channels. A zeroed value has seen nothing. */
typedef struct {
    rw_keyed by_source; /* of rw_channel */
    uint32_t *heap;     /* their indices, by `expected` */
    size_t heap_capacity;
    uint64_t arrivals;
    rw_horizon_target target; /* where it spans any messages, the forecasts are of horizons */
} rw_channels;

/* `forecaster` may be NULL, and `sent` NaN. */
bool rw_channels_observe(rw_channels *inputs, const rw_spec *forecaster, uint32_t source,
                         rw_vtime sent, rw_vtime timestamp, rw_wall now, rw_error *error);

/* Sets aside, until their next message, the streams whose forecast GVT has passed. Among several,
 * one that has fallen silent would otherwise be the earliest for ever. */
void rw_channels_retire(rw_channels *inputs, rw_vtime gvt);
void rw_channels_free(rw_channels *inputs);

/* The chance that what a stream with a forecast brings next is no later than `vtime`. */
static inline double rw_channel_cdf(const rw_channel *channel, rw_vtime vtime) {
    return channel->horizon ? rw_horizon_cdf(channel->horizon, vtime)
                            : rw_forecaster_cdf(channel->forecaster, vtime - channel->last_vtime);
}

/* NULL where no stream has a forecast. */
static inline const rw_channel *rw_channels_earliest(const rw_channels *inputs) {
    const rw_channel *all = inputs->by_source.items;
    const rw_channel *channel = inputs->by_source.count ? &all[inputs->heap[0]] : NULL;
    return channel && channel->expected < INFINITY ? channel : NULL;
}

#endif
