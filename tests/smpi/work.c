/* What the kernel's and the policy's own work costs a rank. */
#include "sims/timewarp/kernel/kernel.h"
#include "tests/smpi/smpi.h"

RW_WRAPPED(rw_tw_run_optimistic);
RW_WRAPPED(rw_tw_work);
RW_WRAPPED(rw_tw_host_execute);
RW_WRAPPED(rw_tw_host_undo);
RW_WRAPPED(rw_tw_host_commit);
RW_WRAPPED(rw_throttle_new);
RW_WRAPPED(rw_throttle_decide);
RW_WRAPPED(rw_throttle_arrival);

static const rw_tw_kernel *kernels[RW_SMPI_MAX_RANKS]; /* while they run */
static uint64_t rollbacks_paid[RW_SMPI_MAX_RANKS];
static double update_ns;

void wrapped_rw_tw_run_optimistic(rw_tw_kernel *kernel, rw_tw_event *initial) {
    kernels[kernel->rank] = kernel;
    real_rw_tw_run_optimistic(kernel, initial);
    kernels[kernel->rank] = NULL;
}

bool rw_smpi_is_stuck(void) {
    const rw_tw_kernel *kernel = kernels[rw_smpi_rank()];
    return kernel && kernel->gvt.in_round &&
           (kernel->waiting == RW_IDLE ||
            (kernel->pacer.held && kernel->pacer.held_until == RW_FOREVER &&
             kernel->pacer.poll_every == 0));
}

void wrapped_rw_tw_work(double microseconds) {
    rw_smpi_charge(1e3 * microseconds);
}

static double list_ns(const rw_tw_host *host) {
    return rw_smpi_cost(RW_PENDING_NS) * (double)host->pending.count;
}

static double copy_ns(const rw_tw_host *host) {
    return rw_smpi_cost(RW_SAVE_NS) +
           rw_smpi_cost(RW_SAVE_PENDING_NS) * (double)host->pending.count;
}

void wrapped_rw_tw_host_execute(rw_tw_host *host, rw_tw_event *event) {
    rw_smpi_charge(rw_smpi_cost(RW_EVENT_NS) + list_ns(host) + copy_ns(host));
    real_rw_tw_host_execute(host, event);
}

void wrapped_rw_tw_host_undo(rw_tw_host *host, rw_tw_event *event) {
    const rw_tw_kernel *kernel = kernels[rw_smpi_rank()];
    if (rollbacks_paid[kernel->rank] < kernel->counts.rollbacks)
        rw_smpi_charge(rw_smpi_cost(RW_ROLLBACK_NS) + copy_ns(host));
    rollbacks_paid[kernel->rank] = kernel->counts.rollbacks;
    rw_smpi_charge(rw_smpi_cost(RW_UNDO_NS) + list_ns(host));
    real_rw_tw_host_undo(host, event);
}

void wrapped_rw_tw_host_commit(rw_tw_host *host, rw_tw_event *event) {
    rw_smpi_charge(rw_smpi_cost(RW_COMMIT_NS));
    real_rw_tw_host_commit(host, event);
}

rw_throttle *wrapped_rw_throttle_new(const rw_throttle_setup *setup, rw_error *error) {
    if (rw_policy_forecasts(&setup->policy))
        update_ns = rw_platform_forecast_ns(&rw_smpi_platform, &setup->forecaster);
    return real_rw_throttle_new(setup, error);
}

rw_verdict wrapped_rw_throttle_decide(rw_throttle *throttle, const rw_rank_view *view) {
    rw_smpi_charge(rw_smpi_cost(RW_DECIDE_NS));
    return real_rw_throttle_decide(throttle, view);
}

bool wrapped_rw_throttle_arrival(rw_throttle *throttle, const rw_rank_view *view,
                                 uint32_t source_rank, rw_vtime sent, rw_vtime timestamp,
                                 rw_error *error) {
    rw_smpi_charge(update_ns);
    return real_rw_throttle_arrival(throttle, view, source_rank, sent, timestamp, error);
}
