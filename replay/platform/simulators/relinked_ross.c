#include "replay/platform/simulators/relinked_ross.h"

#include <math.h>

/* Typical of recordings under both schedulers of PHOLD, pcs, airport and two CODES dragonflies. */
static const struct {
    rw_figure figure;
    double factor;
} cheaper[] = {{RW_UNDO_NS, 0.65}, {RW_COMMIT_NS, 0.45}, {RW_SEND_NS, 0.25}, {RW_RECEIVE_NS, 0.25}};

/* The least share of an execution that is left. */
static const double least_left = 0.1;

static double saved_ns(const rw_platform *platform, const rw_config *config) {
    return platform->simulator.loop_ns + (config->fast_queue ? platform->simulator.queue_ns : 0);
}

static void change_costs(rw_platform *platform, double event_ns, double power) {
    const double factor = event_ns / platform->model.event_ns;
    platform->model.event_ns = event_ns;
    platform->model.trace_factor *= factor;
    platform->model.trace_offset_ns *= factor;
    for (size_t i = 0; i < RW_LENGTH(cheaper); i++)
        rw_platform_put(platform, cheaper[i].figure,
                        rw_platform_get(platform, cheaper[i].figure) *
                            pow(cheaper[i].factor, power));
}

void rw_relinked_ross_costs(rw_platform *platform, const rw_config *config) {
    const double event_ns = platform->model.event_ns;
    change_costs(platform, fmax(event_ns - saved_ns(platform, config), least_left * event_ns), 1);
    platform->simulator.receives_per_poll = platform->machine.late_polls = 0;
    if (platform->model.needs_barrier == 0)
        platform->simulator.scheduler = RW_AS_RELINKED_ROSS;
    if (platform->setting.gvt_timer_ns > 0)
        platform->model.needs_barrier = true;
}

void rw_plain_ross_costs(rw_platform *platform, const rw_config *config) {
    const double event_ns = platform->model.event_ns;
    change_costs(platform, fmin(event_ns + saved_ns(platform, config), event_ns / least_left), -1);
}
