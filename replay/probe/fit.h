/* From a probe's measurements to the figures of a machine. */
#ifndef RW_REPLAY_PROBE_FIT_H
#define RW_REPLAY_PROBE_FIT_H

#include "replay/platform/platform.h"
#include "replay/probe/probe.h"

/* Only the machine of the result has meaning. Where each node had one rank, the link within a node
 * is the preset's shared memory. */
rw_platform rw_probe_fit(const rw_probe *probe);

/* A platform file that changes only the machine. It takes over `measurements`, which it keeps for
 * people under "probed". The caller owns the reference. */
json_t *rw_machine_file(const rw_platform *platform, json_t *measurements);

#endif
