/* The throttle of one rank: a policy, with a forecaster on each stream that the rank receives.
 * It is told of arrivals, rollbacks and GVT, and gives a verdict on each event. It reads no clock
 * of its own. Hosts drive it through pacer.h. */
#ifndef RW_REPLAY_THROTTLE_THROTTLE_H
#define RW_REPLAY_THROTTLE_THROTTLE_H

#include "common/spec.h"
#include "common/units.h"
#include "replay/forecast/horizon.h"
#include "replay/throttle/agreement.h"

#include <rewarp/plugin/policy.h>

extern const rw_catalog rw_policies;

/* What librewarp-ross can do inside ROSS. */
enum { RW_ROSS_OFFERS = RW_NEEDS_AGREEMENT | RW_NEEDS_HELD_LPS | RW_NEEDS_TRAINING };

/* `none`: a host may skip the throttle altogether. */
bool rw_policy_is_none(const rw_spec *policy);
bool rw_policy_forecasts(const rw_spec *policy);

/* A clause on why the policy would never act in a run; NULL for one that always shapes it. */
const char *rw_policy_why_idle(const rw_spec *policy);

/* Zeroed unless the policy goes by horizons. */
rw_horizon_target rw_policy_target(const rw_spec *policy);

/* Whether a host should look up the send times of arrivals. */
bool rw_policy_reads_send_times(const rw_spec *policy);

/* The RW_NEEDS_ bits. A host that lacks one of them cannot run the policy. */
unsigned rw_policy_needs(const rw_spec *policy);

/* `oracle`, which only the replay can follow. */
bool rw_policy_needs_future(const rw_spec *policy);

rw_throttle *rw_throttle_new(const rw_throttle_setup *setup, rw_error *error);
void rw_throttle_free(rw_throttle *throttle);

/* Once a few hundred messages have come, their least delay is taken as the lookahead. The host
 * must give send times. */
void rw_throttle_learn_lookahead(rw_throttle *throttle);

/* A positive message from another rank, before any rollback that it causes. `sent` is its
 * virtual send time, or NaN. */
bool rw_throttle_arrival(rw_throttle *throttle, const rw_rank_view *view, uint32_t source_rank,
                         rw_vtime sent, rw_vtime timestamp, rw_error *error);

/* A rollback to `vtime` undid this many executions, and cancelled this many messages to other
 * ranks. */
void rw_throttle_rollback(rw_throttle *throttle, const rw_rank_view *view, rw_vtime vtime,
                          uint64_t undone, uint64_t antimessages);

/* With RW_NEEDS_AGREEMENT: the rank's part in a GVT reduction. A round of several reductions may
 * ask for each; the last counts. */
rw_agreement rw_throttle_propose(rw_throttle *throttle, const rw_rank_view *view);

/* With RW_NEEDS_AGREEMENT: all ranks' proposals combined, before each rw_throttle_gvt. */
void rw_throttle_agree(rw_throttle *throttle, const rw_agreement *agreed);

/* A GVT round has ended; `view` holds its result. */
void rw_throttle_gvt(rw_throttle *throttle, const rw_rank_view *view);

/* With RW_NEEDS_CANCELBACK: after each rw_throttle_gvt, before the rank joins the next round. */
rw_cancelback rw_throttle_cancelback(rw_throttle *throttle, const rw_rank_view *view);

rw_verdict rw_throttle_decide(rw_throttle *throttle, const rw_rank_view *view);

#endif
