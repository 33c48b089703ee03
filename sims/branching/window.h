/* One window of a branching run: the LPs execute, the branches split, mail is delivered, and equal
 * branches merge. Both calls are collective, and fail on all ranks or on none. */
#ifndef RW_SIMS_BRANCHING_WINDOW_H
#define RW_SIMS_BRANCHING_WINDOW_H

#include "common/progress.h"
#include "sims/branching/budget.h"
#include "sims/branching/mail.h"
#include "sims/branching/tracer.h"
#include "sims/branching/worker.h"

enum { RW_BRANCH_PROGRESS_STEPS = 10000 };

typedef struct {
    const rw_branch_world *world;
    const rw_branch_options *options;
    const rw_cluster *cluster;
    rw_error *error;
    rw_site *sites; /* this rank's */
    size_t site_count;
    rw_worker worker;
    rw_manager manager;
    rw_budget budget;
    rw_mail mail;
    rw_tracer tracer;
    rw_packet my_reports, reports;
    rw_vtime clock; /* the earliest time of any event of any clone */
    bool united;    /* some clones became equal in this window, on any rank once it is over */
    rw_progress *progress;
    uint64_t windows, shown;
} rw_branch_engine;

/* Finds the clock, and whether `ok` holds on all ranks. */
bool rw_window_synchronise(rw_branch_engine *run, bool ok);

bool rw_window_run(rw_branch_engine *run);

#endif
