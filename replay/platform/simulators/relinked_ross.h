/* What the scheduler of librewarp-ross changes of ROSS's costs. A platform always holds those of
 * ROSS's own scheduler, whichever one was recorded. */
#ifndef RW_REPLAY_PLATFORM_SIMULATORS_RELINKED_ROSS_H
#define RW_REPLAY_PLATFORM_SIMULATORS_RELINKED_ROSS_H

#include "replay/platform/platform.h"

/* From ROSS's costs to those under a configuration that replaces its scheduler, and back. */
void rw_relinked_ross_costs(rw_platform *platform, const rw_config *config);
void rw_plain_ross_costs(rw_platform *platform, const rw_config *config);

#endif
