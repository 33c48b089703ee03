/* What a policy sees of the streams that its rank receives, one from each other rank. */
#ifndef REWARP_PLUGIN_CHANNELS_H
#define REWARP_PLUGIN_CHANNELS_H

#include "forecaster.h"

/* A stream's horizon is the earliest timestamp among its next few messages. */
enum { RW_HORIZON_MESSAGES = 4, RW_MAX_HORIZON_MESSAGES = 1024 };
#define RW_HORIZON_CONFIDENCE 0.9

typedef struct {
    uint32_t messages; /* how many the horizon looks ahead; from 1 */
    double confidence; /* the share of bounds that are to hold; above 0 and below 1 */
} rw_horizon_target;

typedef struct rw_channel {
    uint64_t messages;
    rw_vtime first_vtime, last_vtime;
    rw_wall first_wall, last_wall;
    rw_vtime expected; /* the next timestamp, or the horizon's bound; infinite without either */
    /* The mean absolute increment; for a horizon, its distance from the bound. */
    rw_vtime mean_step;
    rw_forecast forecast; /* of a horizon, only the confidence is set */
    double (*cdf)(const struct rw_channel *channel, rw_vtime vtime);
} rw_channel;

/* A zeroed value has seen nothing. */
typedef struct {
    const rw_channel *earliest;
    uint64_t arrivals;
    rw_horizon_target target; /* where it spans any messages, the forecasts are of horizons */
    struct rw_channel_table *table;
} rw_channels;

/* The stream that is expected to bring the earliest timestamp; NULL where none has a forecast. */
static inline const rw_channel *rw_channels_earliest(const rw_channels *inputs) {
    return inputs->earliest;
}

/* The chance that what a stream with a forecast brings next is no later than `vtime`. */
static inline double rw_channel_cdf(const rw_channel *channel, rw_vtime vtime) {
    return channel->cdf(channel, vtime);
}

#endif
