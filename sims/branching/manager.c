#include "sims/branching/manager.h"

#include "common/memory.h"
#include "sims/branching/cutoff.h"

#include <stdlib.h>

/* A power of two, so that the budget can halve it. */
enum { DEFAULT_RESAMPLE = 4096 };

static rw_resampler resampler_for(const rw_branch_options *options) {
    if (!rw_branch_may_resample(options))
        return (rw_resampler){0};
    uint32_t fitting = DEFAULT_RESAMPLE;
    while (fitting > options->max_branches)
        fitting /= 2;
    return (rw_resampler){(uint32_t)rw_branch_room(options),
                          options->resample ? options->resample : fitting,
                          .random = rw_random_seed(options->seed, 0)};
}

bool rw_manager_start(rw_manager *manager, rw_error *error) {
    manager->live = rw_alloc(1, sizeof *manager->live, error);
    if (!manager->live)
        return false;
    manager->resampler = resampler_for(manager->options);
    manager->count = manager->explored = manager->peak = 1;
    return rw_manager_begin(manager, manager->live, REWARP_NO_INDEX, 1, error);
}

void rw_manager_finish(rw_manager *manager, uint32_t end) {
    for (size_t b = 0; b < manager->count; b++)
        rw_manager_end(manager, &manager->live[b], end, REWARP_NO_INDEX);
    free(manager->live);
    manager->live = NULL;
    manager->count = 0;
}

bool rw_manager_begin(rw_manager *manager, rw_branch *branch, uint32_t parent, double probability,
                      rw_error *error) {
    if (manager->next_id == RW_FIRST_SHARE)
        return rw_fail(error, "the run has made 2^31 branches; lower --keep or --end");
    const rw_wall wall = manager->recorder ? rewarp_record_now(manager->recorder) : 0;
    *branch = (rw_branch){probability, manager->next_id++, parent, manager->now, wall};
    return true;
}

void rw_manager_end(const rw_manager *manager, const rw_branch *branch, uint32_t end,
                    uint32_t merged_into) {
    if (!manager->recorder)
        return;
    rewarp_branch row = rewarp_new_branch();
    row.id = branch->id;
    row.parent = branch->parent;
    row.probability = branch->probability;
    row.vtime = branch->vtime;
    row.wall = branch->wall;
    row.end = end;
    row.merged_into = merged_into;
    rewarp_record_branch(manager->recorder, &row);
}

bool rw_manager_replace(rw_manager *manager, rw_branch *live, const uint32_t *origin, size_t count,
                        rw_error *error) {
    free(manager->live);
    manager->live = live;
    manager->count = count;
    manager->changes++;
    if (count > manager->peak)
        manager->peak = count;
    for (size_t i = 0; i < manager->site_count; i++)
        if (!rw_site_follow(&manager->sites[i], origin, count, error))
            return false;
    return true;
}

bool rw_manager_settle(rw_manager *manager, rw_error *error) {
    for (size_t i = 0; i < manager->site_count; i++)
        if (!rw_site_settle(&manager->sites[i], manager->count, error))
            return false;
    return true;
}

static void keep_admitted(rw_manager *manager, rw_cutoff cutoff, rw_branch *kept,
                          uint32_t *origin) {
    for (uint32_t b = 0; b < manager->count; b++) {
        const rw_branch *branch = &manager->live[b];
        if (rw_cutoff_admits(&cutoff, branch->probability)) {
            *kept++ = *branch;
            *origin++ = b;
        } else {
            manager->pruned += branch->probability;
            rw_manager_end(manager, branch, REWARP_BRANCH_PRUNED, REWARP_NO_INDEX);
        }
    }
}

bool rw_manager_trim(rw_manager *manager, rw_error *error) {
    const rw_branch_options *options = manager->options;
    const size_t room = rw_manager_room(manager);
    if (manager->count <= room)
        return true;
    if (!options->keep && manager->limit == RW_NO_LIMIT)
        manager->limit = RW_BRANCH_LIMIT;
    rw_cutoff cutoff;
    rw_branch *kept = rw_alloc(room, sizeof *kept, error);
    uint32_t *origin = rw_alloc(room, sizeof *origin, error);
    bool ok = kept && origin &&
              rw_cutoff_find(&cutoff, manager->live, manager->count, sizeof *kept, room, error);
    if (ok) {
        keep_admitted(manager, cutoff, kept, origin);
        ok = rw_manager_replace(manager, kept, origin, room, error) &&
             rw_manager_settle(manager, error);
    } else
        free(kept);
    free(origin);
    return ok;
}
