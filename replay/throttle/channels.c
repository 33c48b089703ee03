#include "replay/throttle/channels.h"

#include "common/keyed.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    rw_channel seen; /* first, so that `cdf` finds the rest */
    uint32_t heap_position;
    /* At most one is set. Without either, the mean increment stands in. */
    rw_forecaster *forecaster;
    rw_horizon *horizon;
} entry;

typedef struct rw_channel_table {
    rw_keyed by_source; /* of entry */
    uint32_t *heap;     /* their indices, by `expected` */
    size_t heap_capacity;
} table;

static entry *channel_at(const table *all, uint32_t position) {
    return (entry *)all->by_source.items + all->heap[position];
}

static void put(table *all, uint32_t position, uint32_t index) {
    all->heap[position] = index;
    channel_at(all, position)->heap_position = position;
}

static double cdf(const rw_channel *seen, rw_vtime vtime) {
    const entry *channel = (const entry *)seen;
    if (channel->horizon)
        return rw_horizon_cdf(channel->horizon, vtime);
    return channel->forecaster ? rw_forecaster_cdf(channel->forecaster, vtime - seen->last_vtime)
                               : vtime >= seen->expected;
}

/* Returns it with no message seen yet, or NULL on failure. */
static entry *add_channel(table *all, const rw_spec *spec, rw_horizon_target target,
                          uint32_t source, rw_error *error) {
    const uint32_t index = (uint32_t)all->by_source.count;
    all->by_source.item_size = sizeof(entry);
    if (!RW_RESERVE(all->heap, all->heap_capacity, index + 1, error))
        return NULL;
    entry *channel = rw_keyed_at(&all->by_source, source, error);
    if (!channel)
        return NULL;
    channel->seen = (rw_channel){.expected = INFINITY, .cdf = cdf};
    put(all, index, index);
    if (spec && target.messages)
        channel->horizon = rw_horizon_new(spec, target, error);
    else if (spec)
        channel->forecaster = rw_forecaster_new(spec, error);
    return !spec || channel->forecaster || channel->horizon ? channel : NULL;
}

static rw_vtime expected_at(const table *all, uint32_t position) {
    return channel_at(all, position)->seen.expected;
}

/* After a change of what the channel at `position` expects. */
static void restore_heap(table *all, uint32_t position) {
    const size_t count = all->by_source.count;
    const uint32_t index = all->heap[position];
    const rw_vtime key = expected_at(all, position);
    for (; position && expected_at(all, (position - 1) / 2) > key; position = (position - 1) / 2)
        put(all, position, all->heap[(position - 1) / 2]);
    for (uint32_t child; (child = 2 * position + 1) < count; position = child) {
        child += child + 1 < count && expected_at(all, child + 1) < expected_at(all, child);
        if (expected_at(all, child) >= key)
            break;
        put(all, position, all->heap[child]);
    }
    put(all, position, index);
}

static void forecast_increment(rw_channel *channel, rw_forecaster *forecaster, rw_vtime timestamp) {
    const double increment = timestamp - channel->last_vtime;
    const double steps = (double)channel->messages - 1;
    channel->mean_step += (fabs(increment) - channel->mean_step) / steps;
    if (forecaster)
        channel->forecast = rw_forecaster_update(forecaster, increment);
    else
        channel->forecast.increment = (timestamp - channel->first_vtime) / steps;
    channel->expected =
        channel->messages < RW_FEWEST_MESSAGES ? INFINITY : timestamp + channel->forecast.increment;
}

static void forecast_horizon(rw_channel *channel, rw_horizon *horizon, rw_horizon_target target,
                             rw_vtime sent, rw_vtime timestamp) {
    const rw_horizon_forecast next = rw_horizon_observe(horizon, sent, timestamp);
    if (isnan(next.bound))
        return;
    channel->expected = next.bound;
    /* All that is known of an event past the bound: it is overtaken at least this often. */
    channel->forecast.confidence = 1 - target.confidence;
    channel->mean_step = fabs(next.expected - next.bound);
}

static void find_earliest(rw_channels *inputs) {
    const rw_channel *first = &channel_at(inputs->table, 0)->seen;
    inputs->earliest = first->expected < INFINITY ? first : NULL;
}

bool rw_channels_observe(rw_channels *inputs, const rw_spec *forecaster, uint32_t source,
                         rw_vtime sent, rw_vtime timestamp, rw_wall now, rw_error *error) {
    if (!inputs->table && !(inputs->table = rw_alloc(1, sizeof(table), error)))
        return false;
    inputs->arrivals++;
    inputs->earliest = NULL; /* a new channel moves the others */
    entry *found = rw_keyed_find(&inputs->table->by_source, source);
    if (!found && !(found = add_channel(inputs->table, forecaster, inputs->target, source, error)))
        return false;
    rw_channel *channel = &found->seen;
    if (channel->messages++ == 0) {
        channel->first_vtime = timestamp;
        channel->first_wall = now;
    }
    if (found->horizon)
        forecast_horizon(channel, found->horizon, inputs->target, sent, timestamp);
    else if (channel->messages > 1)
        forecast_increment(channel, found->forecaster, timestamp);
    channel->last_vtime = timestamp;
    channel->last_wall = now;
    restore_heap(inputs->table, found->heap_position);
    find_earliest(inputs);
    return true;
}

void rw_channels_retire(rw_channels *inputs, rw_vtime gvt) {
    table *all = inputs->table;
    while (all && all->by_source.count > 1 && expected_at(all, 0) < gvt) {
        channel_at(all, 0)->seen.expected = INFINITY;
        restore_heap(all, 0);
        find_earliest(inputs);
    }
}

void rw_channels_free(rw_channels *inputs) {
    table *all = inputs->table;
    *inputs = (rw_channels){0};
    if (!all)
        return;
    for (uint32_t i = 0; i < all->by_source.count; i++) {
        rw_forecaster_free(channel_at(all, i)->forecaster);
        rw_horizon_free(channel_at(all, i)->horizon);
    }
    rw_keyed_free(&all->by_source);
    free(all->heap);
    free(all);
}
