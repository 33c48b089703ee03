/* Keeps the channels that a policy reads. */
#ifndef RW_REPLAY_THROTTLE_CHANNELS_H
#define RW_REPLAY_THROTTLE_CHANNELS_H

#include "replay/forecast/horizon.h"

/* With fewer, a stream can look perfectly regular by chance. */
enum { RW_FEWEST_MESSAGES = 4 };

/* `forecaster` may be NULL, and `sent` NaN. */
bool rw_channels_observe(rw_channels *inputs, const rw_spec *forecaster, uint32_t source,
                         rw_vtime sent, rw_vtime timestamp, rw_wall now, rw_error *error);

/* Sets aside, until their next message, the streams whose forecast GVT has passed. Among several,
 * one that has fallen silent would otherwise be the earliest for ever. */
void rw_channels_retire(rw_channels *inputs, rw_vtime gvt);
void rw_channels_free(rw_channels *inputs);

#endif
