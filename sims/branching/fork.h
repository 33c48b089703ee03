/* What an LP reports to the branch manager after branching: the leaves that its clones became. */
#ifndef RW_SIMS_BRANCHING_FORK_H
#define RW_SIMS_BRANCHING_FORK_H

#include "sims/branching/exchange.h"
#include "sims/branching/site.h"
#include "sims/branching/worker.h"

/* A report as it is read; it points into the packet. */
typedef struct {
    uint32_t lp;
    const uint32_t *clone_of;   /* [branches]: before the branching */
    const uint32_t *first_leaf; /* [clones + 1]; a clone's most probable leaf comes first */
    const double *pruned;       /* [clones] */
    const double *probability;  /* [leaves], given the clone */
    const double *tail;         /* [leaves]: that of the leaf and its clone's later ones */
} rw_fork;

/* Takes each clone of the site through the window, and adds a report unless each is still one. */
bool rw_fork_advance(rw_worker *worker, rw_site *site, size_t branches, rw_packet *reports);

rw_fork rw_fork_read(const rw_packet *reports, size_t *offset, size_t branches);

#endif
