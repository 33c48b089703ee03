/* The branch manager's merging of branches that have met again. Clones are compared byte for byte
 * where they live. A branch is then known by which clones it uses, and the ranks add up a 128-bit
 * signature of those. */
#include "sims/branching/manager.h"

#include "common/memory.h"

#include <stdlib.h>

typedef struct {
    uint64_t word[2];
} signature;

/* The branches with one signature. */
typedef struct {
    uint64_t check; /* the signature's second word; the first is the key */
    double probability;
    uint32_t size, most_probable;
} group;

typedef struct {
    signature *signatures;
    uint32_t *group_of, *origin;
    rw_keyed groups;
} grouping;

static void sign(const rw_site *site, size_t branches, signature *signatures) {
    for (size_t b = 0; site->clone_of && b < branches; b++) {
        const uint64_t hash = rw_mix((uint64_t)(site->lp + 1) << 32 | site->clone_of[b]);
        signatures[b].word[0] += hash;
        signatures[b].word[1] += rw_mix(hash);
    }
}

static group *find_group(rw_keyed *groups, signature sought, rw_error *error) {
    for (uint64_t key = sought.word[0];; key++) {
        group *found = rw_keyed_at(groups, key, error);
        if (!found || found->size == 0 || found->check == sought.word[1])
            return found;
    }
}

static bool group_branches(const rw_manager *manager, grouping *all, rw_error *error) {
    for (uint32_t b = 0; b < manager->count; b++) {
        group *found = find_group(&all->groups, all->signatures[b], error);
        if (!found)
            return false;
        all->group_of[b] = (uint32_t)(found - (group *)all->groups.items);
        if (found->size++ == 0) {
            found->check = all->signatures[b].word[1];
            all->origin[all->group_of[b]] = found->most_probable = b;
        }
        found->probability += manager->live[b].probability;
        if (manager->live[b].probability > manager->live[found->most_probable].probability)
            found->most_probable = b;
    }
    return true;
}

static bool name_merged(rw_manager *manager, const grouping *all, rw_branch *live,
                        rw_error *error) {
    const group *groups = all->groups.items;
    for (size_t g = 0; g < all->groups.count; g++) {
        live[g] = manager->live[groups[g].most_probable];
        if (groups[g].size > 1 &&
            !rw_manager_begin(manager, &live[g], live[g].id, groups[g].probability, error))
            return false;
    }
    for (size_t b = 0; b < manager->count; b++)
        if (groups[all->group_of[b]].size > 1)
            rw_manager_end(manager, &manager->live[b], REWARP_BRANCH_MERGED,
                           live[all->group_of[b]].id);
    manager->merged += manager->count - all->groups.count;
    return true;
}

static bool merge_groups(rw_manager *manager, const grouping *all, rw_error *error) {
    rw_branch *live = rw_alloc(all->groups.count, sizeof *live, error);
    if (!live || !name_merged(manager, all, live, error)) {
        free(live);
        return false;
    }
    return rw_manager_replace(manager, live, all->origin, all->groups.count, error) &&
           rw_manager_settle(manager, error);
}

bool rw_manager_merge(rw_manager *manager, const rw_cluster *cluster, rw_error *error) {
    const size_t branches = manager->count;
    grouping all = {rw_alloc(branches, sizeof(signature), error),
                    rw_alloc(branches, sizeof(uint32_t), error),
                    rw_alloc(branches, sizeof(uint32_t), error),
                    {.item_size = sizeof(group)}};
    const bool opened = all.signatures && all.group_of && all.origin;
    bool ok = rw_cluster_agree(cluster, opened, error) && opened;
    if (ok) {
        for (size_t i = 0; i < manager->site_count; i++)
            sign(&manager->sites[i], branches, all.signatures);
        rw_exchange_sum(cluster, (uint64_t *)all.signatures, 2 * branches);
        ok = group_branches(manager, &all, error) &&
             (all.groups.count == branches || merge_groups(manager, &all, error));
    }
    free(all.signatures);
    free(all.group_of);
    free(all.origin);
    rw_keyed_free(&all.groups);
    return ok;
}
