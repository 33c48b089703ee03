/* Where a rank's wall time goes. Each lap gives the time since the last one to an activity, so the
 * totals of a traced run add up to it. Without a trace the meter is off, but for the loops that a
 * policy's estimates are sampled from. */
#ifndef RW_SIMS_TIMEWARP_KERNEL_METER_H
#define RW_SIMS_TIMEWARP_KERNEL_METER_H

#include "formats/schema.h"

#include <rewarp/record.h>

typedef struct {
    bool on;
    rewarp_recorder *recorder; /* whose clock is used, where there is one */
    rw_wall now;               /* at the last lap */
    rw_wall written;           /* what the recorder had spent by then; it logs that itself */
    rw_wall duration[RW_ACTIVITY_COUNT];
    uint64_t count[RW_ACTIVITY_COUNT];
} rw_tw_meter;

static inline rw_wall rw_tw_meter_read(const rw_tw_meter *meter) {
    return meter->recorder ? rewarp_record_now(meter->recorder) : rw_wall_now();
}

static inline void rw_tw_meter_start(rw_tw_meter *meter, rewarp_recorder *recorder) {
    *meter = (rw_tw_meter){.on = recorder != NULL, .recorder = recorder};
    meter->written = recorder ? rewarp_record_spent(recorder) : 0;
    meter->now = rw_tw_meter_read(meter);
}

/* Returns the lap's length. */
static inline rw_wall rw_tw_lap(rw_tw_meter *meter, rw_activity activity, uint64_t count) {
    if (!meter->on)
        return 0;
    const rw_wall now = rw_tw_meter_read(meter);
    const rw_wall written = meter->recorder ? rewarp_record_spent(meter->recorder) : 0;
    const rw_wall elapsed = now - meter->now - (written - meter->written);
    const rw_wall length = elapsed > 0 ? elapsed : 0;
    meter->now = now;
    meter->written = written;
    meter->duration[activity] += length;
    meter->count[activity] += count;
    return length;
}

/* Nanoseconds for one, or 0 before the first. */
static inline double rw_tw_meter_mean(const rw_tw_meter *meter, rw_activity activity) {
    const uint64_t count = meter->count[activity];
    return count ? (double)meter->duration[activity] / (double)count : 0;
}

/* Writes the totals to the meter's recorder. */
static inline void rw_tw_meter_record(const rw_tw_meter *meter) {
    for (uint32_t activity = 0; activity < RW_ACTIVITY_COUNT; activity++) {
        rewarp_total row = rewarp_new_total();
        row.activity = activity;
        row.count = meter->count[activity];
        row.wall_duration = meter->duration[activity];
        rewarp_record_total(meter->recorder, &row);
    }
}

/* The nanoseconds that a lap itself takes, and adds to what it measures. */
static inline double rw_tw_lap_cost(rewarp_recorder *recorder) {
    enum { TRIALS = 8, LAPS = 64 };
    double least = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        rw_tw_meter meter;
        rw_tw_meter_start(&meter, recorder);
        meter.on = true;
        for (int lap = 0; lap < LAPS; lap++)
            rw_tw_lap(&meter, RW_IDLE, 1);
        least = fmin(least, rw_tw_meter_mean(&meter, RW_IDLE));
    }
    return least;
}

#endif
