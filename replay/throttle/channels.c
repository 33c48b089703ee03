#include "replay/throttle/channels.h"

#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

static rw_channel *channel_at(const rw_channels *inputs, uint32_t position) {
    return (rw_channel *)inputs->by_source.items + inputs->heap[position];
}

static void put(rw_channels *inputs, uint32_t position, uint32_t index) {
    inputs->heap[position] = index;
    channel_at(inputs, position)->heap_position = position;
}

/* Returns it with no message seen yet, or NULL on failure. */
static rw_channel *add_channel(rw_channels *inputs, const rw_spec *spec, uint32_t source,
                               rw_error *error) {
    const uint32_t index = (uint32_t)inputs->by_source.count;
    inputs->by_source.item_size = sizeof(rw_channel);
    if (!RW_RESERVE(inputs->heap, inputs->heap_capacity, index + 1, error))
        return NULL;
    rw_channel *channel = rw_keyed_at(&inputs->by_source, source, error);
    if (!channel)
        return NULL;
    channel->expected = INFINITY;
    put(inputs, index, index);
    if (spec && inputs->target.messages)
        channel->horizon = rw_horizon_new(spec, inputs->target, error);
    else if (spec)
        channel->forecaster = rw_forecaster_new(spec, error);
    return !spec || channel->forecaster || channel->horizon ? channel : NULL;
}

static rw_vtime expected_at(const rw_channels *inputs, uint32_t position) {
    return channel_at(inputs, position)->expected;
}

/* After a change of what the channel at `position` expects. */
static void restore_heap(rw_channels *inputs, uint32_t position) {
    const size_t count = inputs->by_source.count;
    const uint32_t index = inputs->heap[position];
    const rw_vtime key = expected_at(inputs, position);
    for (; position && expected_at(inputs, (position - 1) / 2) > key; position = (position - 1) / 2)
        put(inputs, position, inputs->heap[(position - 1) / 2]);
    for (uint32_t child; (child = 2 * position + 1) < count; position = child) {
        child += child + 1 < count && expected_at(inputs, child + 1) < expected_at(inputs, child);
        if (expected_at(inputs, child) >= key)
            break;
        put(inputs, position, inputs->heap[child]);
    }
    put(inputs, position, index);
}

static void forecast_increment(rw_channel *channel, rw_vtime timestamp) {
    const double increment = timestamp - channel->last_vtime;
    const double steps = (double)channel->messages - 1;
    channel->mean_step += (fabs(increment) - channel->mean_step) / steps;
    if (channel->forecaster)
        channel->forecast = rw_forecaster_update(channel->forecaster, increment);
    else
        channel->forecast.increment = (timestamp - channel->first_vtime) / steps;
    channel->expected =
        channel->messages < RW_FEWEST_MESSAGES ? INFINITY : timestamp + channel->forecast.increment;
}

static void forecast_horizon(rw_channel *channel, rw_horizon_target target, rw_vtime sent,
                             rw_vtime timestamp) {
    const rw_horizon_forecast next = rw_horizon_observe(channel->horizon, sent, timestamp);
    if (isnan(next.bound))
        return;
    channel->expected = next.bound;
    /* All that is known of an event past the bound: it is overtaken at least this often. */
    channel->forecast.confidence = 1 - target.confidence;
    channel->mean_step = fabs(next.expected - next.bound);
}

bool rw_channels_observe(rw_channels *inputs, const rw_spec *forecaster, uint32_t source,
                         rw_vtime sent, rw_vtime timestamp, rw_wall now, rw_error *error) {
    inputs->arrivals++;
    rw_channel *channel = rw_keyed_find(&inputs->by_source, source);
    if (!channel) {
        if (!(channel = add_channel(inputs, forecaster, source, error)))
            return false;
        channel->first_vtime = timestamp;
        channel->first_wall = now;
    }
    channel->messages++;
    if (channel->horizon)
        forecast_horizon(channel, inputs->target, sent, timestamp);
    else if (channel->messages > 1)
        forecast_increment(channel, timestamp);
    channel->last_vtime = timestamp;
    channel->last_wall = now;
    restore_heap(inputs, channel->heap_position);
    return true;
}

void rw_channels_retire(rw_channels *inputs, rw_vtime gvt) {
    while (inputs->by_source.count > 1 && expected_at(inputs, 0) < gvt) {
        channel_at(inputs, 0)->expected = INFINITY;
        restore_heap(inputs, 0);
    }
}

void rw_channels_free(rw_channels *inputs) {
    for (uint32_t i = 0; i < inputs->by_source.count; i++) {
        rw_forecaster_free(channel_at(inputs, i)->forecaster);
        rw_horizon_free(channel_at(inputs, i)->horizon);
    }
    rw_keyed_free(&inputs->by_source);
    free(inputs->heap);
    *inputs = (rw_channels){0};
}
