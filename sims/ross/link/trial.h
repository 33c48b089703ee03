/* Finds out whether a model's LPs can be moved, by trying it in sandboxes.
 *
 * At home, each rank runs a sample of its LPs for some thousand events, as if the messages of all
 * others were late, and logs what each handler was given and what it did. The next rank then gives
 * those LPs the same again: one half of them at a time, with absurd local numbers, and without
 * g_tw_lp and g_tw_kp. A model that relies on where an LP is, or on which LPs are beside it, then
 * crashes or does something else. Code that the sample does not reach is not tried.
 *
 * The final handlers are also run on nothing but the states that the sample ended with. If they
 * then have the same effects, they need not run where the events did. */
#ifndef RW_SIMS_ROSS_LINK_TRIAL_H
#define RW_SIMS_ROSS_LINK_TRIAL_H

#include "sims/ross/link/isolate.h"
#include "sims/ross/link/move.h"

enum { RW_TRIAL_LPS = 512, RW_TRIAL_LOG_BYTES = 8 << 20 };

/* What a sandbox shares. */
typedef struct {
    rw_ross_handler handler; /* of the last step that was begun */
    tw_lpid gid;
    bool reached_out, differs;
    uint64_t final_effects;
    size_t bytes;
    _Alignas(8) char log[RW_TRIAL_LOG_BYTES];
} rw_trial_report;

typedef struct {
    rw_trial_report *report;
    tw_lp *sample[RW_TRIAL_LPS];
    uint32_t count, half;
    rw_keyed places; /* at home, by identifier: the LP, and its place once it has one */
    tw_pq *queue;
} rw_trial;

/* sample.c. Each is the work of a sandbox, and takes an rw_trial. The first writes the log. The
 * second crashes where the effects differ. */
void rw_ross_run_at_home(void *context);
void rw_ross_run_finals_alone(void *context);
void rw_ross_run_away(void *context);

#endif
