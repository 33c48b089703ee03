/* What a platform's figures come to where nothing can roll back. */
#include "replay/platform/platform.h"

/* An execution saves no state, and leaves no fossil. Recorded durations change by as much as the
 * platform's own figure. */
static rw_platform without_rollbacks(const rw_platform *platform) {
    rw_platform changed = *platform;
    const double more_ns = changed.simulator.sequential_factor > 0
                               ? (changed.simulator.sequential_factor - 1) * changed.model.event_ns
                               : changed.simulator.commit_ns;
    changed.model.event_ns += more_ns;
    changed.model.trace_offset_ns += more_ns;
    changed.simulator.commit_ns = changed.simulator.spill_ns = changed.simulator.decide_ns = 0;
    changed.simulator.save_ns = changed.simulator.save_pending_ns = 0;
    return changed;
}

rw_platform rw_platform_sequential(const rw_platform *platform) {
    rw_platform changed = without_rollbacks(platform);
    changed.machine.poll_ns = changed.machine.gvt_ns = changed.machine.jitter =
        changed.machine.stall_interval_ns = 0;
    return changed;
}

rw_platform rw_platform_conservative(const rw_platform *platform, uint32_t gvt_interval) {
    rw_platform changed = without_rollbacks(platform);
    /* A rank that has run out of safe events polls through the rest of its interval. */
    changed.machine.gvt_ns += gvt_interval * changed.machine.poll_ns;
    changed.setting.gvt_timer_ns = 0;
    return changed;
}
