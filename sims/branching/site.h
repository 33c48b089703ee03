/* An LP on the rank that owns it: its clones, and which of them each live branch uses. Branches
 * are named by their positions in the branch manager's list. */
#ifndef RW_SIMS_BRANCHING_SITE_H
#define RW_SIMS_BRANCHING_SITE_H

#include "sims/branching/clone.h"

typedef struct {
    uint32_t lp;
    rw_clone_set clones;
    uint32_t *clone_of; /* [branches]; NULL while all share one clone */
    /* Only between a branching and the barrier: the first leaf of each earlier clone, to which
     * `clone_of` still refers. */
    uint32_t *first_leaf;
} rw_site;

static inline uint32_t rw_site_clone_of(const rw_site *site, size_t branch) {
    return site->clone_of ? site->clone_of[branch] : 0;
}

void rw_site_free(rw_site *site);
size_t rw_site_bytes(const rw_site *site, size_t branches);

/* The list of branches changed: branch b now is, or comes from, the earlier branch `origin[b]`.
 * Once `clone_of` is final, rw_site_settle frees the clones that no branch uses. */
bool rw_site_follow(rw_site *site, const uint32_t *origin, size_t branches, rw_error *error);
bool rw_site_settle(rw_site *site, size_t branches, rw_error *error);

/* Delivers an event in every branch. */
bool rw_site_deliver(rw_site *site, const rw_branch_event *event, rw_error *error);

/* Delivers it in `count` of the branches. A clone that others share too is copied first, and
 * `copied` grows by the bytes of the copy. */
bool rw_site_deliver_to(rw_site *site, const rw_branch_event *event, const uint32_t *members,
                        size_t count, size_t branches, size_t *copied, rw_error *error);

/* Makes one of clones that have become equal, and sets `united` if there were any. */
bool rw_site_unite(rw_site *site, size_t branches, bool *united, rw_error *error);

/* The branches of clone c are branch[start[c]] up to branch[start[c + 1]]. */
typedef struct {
    uint32_t *start, *branch;
} rw_member_lists;

bool rw_member_lists_make(rw_member_lists *lists, const rw_site *site, size_t branches,
                          rw_error *error);
void rw_member_lists_free(rw_member_lists *lists);

static inline uint32_t rw_member_count(const rw_member_lists *lists, uint32_t clone) {
    return lists->start[clone + 1] - lists->start[clone];
}

#endif
