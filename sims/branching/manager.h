/* The branch manager: the list of live branches, with their probabilities and identifiers. Every
 * rank keeps a copy and makes the same changes to it, which spares the paper's round trip to a
 * central process. Each change is passed on to the rank's own sites. */
#ifndef RW_SIMS_BRANCHING_MANAGER_H
#define RW_SIMS_BRANCHING_MANAGER_H

#include "sims/branching/exchange.h"
#include "sims/branching/options.h"
#include "sims/branching/resampling.h"
#include "sims/branching/site.h"

/* Identifiers from this one on name shares in a trace. */
#define RW_FIRST_SHARE (UINT32_C(1) << 31)

/* A branch keeps its probability for life, so splitting and merging both begin new branches, with
 * greater identifiers. What a split pruned is one `pruned` child; that of a branch which resampling
 * dropped has probability 0. The parent of a merged branch is the most probable of those that name
 * it in `merged_into`. */
typedef struct {
    double probability;
    uint32_t id, parent;
    rw_vtime vtime;
    rw_wall wall;
} rw_branch;

typedef struct {
    const rw_branch_options *options;
    rewarp_recorder *recorder; /* on rank 0 only */
    rw_site *sites;            /* this rank's */
    size_t site_count;
    size_t cloned_sites; /* the most that any rank had with several clones, at the last barrier */
    rw_vtime now;        /* at which new branches begin */

    rw_branch *live;
    size_t count;
    uint32_t next_id;
    uint64_t changes; /* to the list so far */

    rw_resampler resampler;
    double pruned;
    uint64_t explored; /* the first branch, and each that a split added */
    uint64_t merged;   /* those that a merge took away */
    uint64_t peak;
    rw_branch_limit limit; /* that made it prune */
} rw_manager;

/* The most branches that stay alive after a barrier. */
static inline size_t rw_manager_room(const rw_manager *manager) {
    return manager->resampler.branches ? rw_resampler_room(&manager->resampler)
                                       : rw_branch_room(manager->options);
}

/* Starts with one branch, where `options` and the sites have been set. */
bool rw_manager_start(rw_manager *manager, rw_error *error);

/* Records how the live branches ended (REWARP_BRANCH_FINISHED or _STOPPED), and frees them. */
void rw_manager_finish(rw_manager *manager, uint32_t end);

/* Splits branches as the reports of all LPs say. */
bool rw_manager_split(rw_manager *manager, const rw_packet *reports, rw_error *error);

/* Merges the branches that use the same clone of every LP. Collective. */
bool rw_manager_merge(rw_manager *manager, const rw_cluster *cluster, rw_error *error);

/* Prunes the least probable where there are more than the options allow. */
bool rw_manager_trim(rw_manager *manager, rw_error *error);

/* For split.c and merge.c. */
bool rw_manager_begin(rw_manager *manager, rw_branch *branch, uint32_t parent, double probability,
                      rw_error *error);
void rw_manager_end(const rw_manager *manager, const rw_branch *branch, uint32_t end,
                    uint32_t merged_into);

/* Takes over a new list, whose branch b comes from the one that was at `origin[b]`. The sites
 * follow; rw_manager_settle must come next. */
bool rw_manager_replace(rw_manager *manager, rw_branch *live, const uint32_t *origin, size_t count,
                        rw_error *error);
bool rw_manager_settle(rw_manager *manager, rw_error *error);

#endif
