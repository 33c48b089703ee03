#include "sims/branching/site.h"

#include "common/memory.h"

#include <assert.h>
#include <stdlib.h>

void rw_site_free(rw_site *site) {
    rw_clones_free(&site->clones);
    free(site->clone_of);
    free(site->first_leaf);
}

size_t rw_site_bytes(const rw_site *site, size_t branches) {
    size_t bytes = site->clone_of ? branches * sizeof *site->clone_of : 0;
    for (size_t i = 0; i < site->clones.count; i++)
        bytes += rw_clone_bytes(site->clones.items[i]);
    return bytes;
}

bool rw_site_follow(rw_site *site, const uint32_t *origin, size_t branches, rw_error *error) {
    if (!site->clone_of && !site->first_leaf)
        return true;
    uint32_t *clone_of = rw_alloc(branches, sizeof *clone_of, error);
    if (!clone_of)
        return false;
    for (size_t b = 0; b < branches; b++) {
        const uint32_t earlier = rw_site_clone_of(site, origin[b]);
        clone_of[b] = site->first_leaf ? site->first_leaf[earlier] : earlier;
    }
    free(site->clone_of);
    free(site->first_leaf);
    site->clone_of = clone_of;
    site->first_leaf = NULL;
    return true;
}

static void count_members(rw_site *site, size_t branches) {
    for (size_t i = 0; i < site->clones.count; i++)
        site->clones.items[i]->members = 0;
    for (size_t b = 0; b < branches; b++)
        site->clones.items[site->clone_of[b]]->members++;
}

/* Puts `kept` in place of the clones, and frees those that were not taken into it. */
static void renumber(rw_site *site, rw_clone_set *kept, const uint32_t *position, size_t branches) {
    const bool changed = kept->count < site->clones.count;
    rw_clones_swap(&site->clones, kept);
    for (size_t b = 0; changed && b < branches; b++)
        site->clone_of[b] = position[site->clone_of[b]];
    if (changed)
        count_members(site, branches);
    if (site->clones.count <= 1) {
        free(site->clone_of);
        site->clone_of = NULL;
    }
}

bool rw_site_settle(rw_site *site, size_t branches, rw_error *error) {
    if (!site->clone_of)
        return true;
    count_members(site, branches);
    rw_clone_set kept = {0};
    uint32_t *position = rw_alloc(site->clones.count, sizeof *position, error);
    bool ok = position != NULL;
    for (size_t i = 0; ok && i < site->clones.count; i++) {
        position[i] = (uint32_t)kept.count;
        if (site->clones.items[i]->members > 0)
            ok = rw_clones_append(&kept, rw_clones_take(&site->clones, i), error);
    }
    if (ok)
        renumber(site, &kept, position, branches);
    rw_clones_free(&kept);
    free(position);
    return ok;
}

bool rw_site_unite(rw_site *site, size_t branches, bool *united, rw_error *error) {
    if (!site->clone_of)
        return true;
    rw_clone_set kept = {0};
    uint32_t *position = rw_alloc(site->clones.count, sizeof *position, error);
    bool ok = position != NULL;
    for (size_t i = 0; ok && i < site->clones.count; i++)
        ok = rw_clones_unite(&kept, rw_clones_take(&site->clones, i), &position[i], error);
    *united |= kept.count < site->clones.count;
    if (ok)
        renumber(site, &kept, position, branches);
    rw_clones_free(&kept);
    free(position);
    return ok;
}

static bool insert(rw_clone *clone, const rw_branch_event *event, rw_error *error) {
    clone->hash = 0;
    return rw_future_insert(&clone->future, event, error);
}

bool rw_site_deliver(rw_site *site, const rw_branch_event *event, rw_error *error) {
    for (size_t i = 0; i < site->clones.count; i++)
        if (!insert(site->clones.items[i], event, error))
            return false;
    return true;
}

/* Sets the clone's `successor` to the one that its `addressed` branches go on with. */
static bool separate(rw_site *site, uint32_t position, size_t *copied, rw_error *error) {
    rw_clone *clone = site->clones.items[position];
    const uint32_t addressed = clone->addressed;
    assert(addressed <= clone->members);
    clone->addressed = 0;
    clone->successor = position;
    if (addressed == clone->members)
        return true;
    rw_clone *copy = rw_clone_copy(clone, error);
    if (!copy)
        return false;
    copy->fresh = true;
    copy->members = addressed;
    clone->members -= addressed;
    clone->successor = (uint32_t)site->clones.count;
    *copied += rw_clone_bytes(copy);
    return rw_clones_append(&site->clones, copy, error);
}

bool rw_site_deliver_to(rw_site *site, const rw_branch_event *event, const uint32_t *members,
                        size_t count, size_t branches, size_t *copied, rw_error *error) {
    if (!site->clone_of) {
        site->clone_of = rw_alloc(branches, sizeof *site->clone_of, error);
        if (!site->clone_of)
            return false;
        site->clones.items[0]->members = (uint32_t)branches;
        *copied += branches * sizeof *site->clone_of;
    }
    for (size_t i = 0; i < count; i++)
        site->clones.items[site->clone_of[members[i]]]->addressed++;
    for (size_t i = 0; i < count; i++) {
        uint32_t *position = &site->clone_of[members[i]];
        const rw_clone *clone = site->clones.items[*position];
        if (clone->addressed > 0 && !(separate(site, *position, copied, error) &&
                                      insert(site->clones.items[clone->successor], event, error)))
            return false;
        *position = clone->successor;
    }
    return true;
}

bool rw_member_lists_make(rw_member_lists *lists, const rw_site *site, size_t branches,
                          rw_error *error) {
    lists->start = rw_alloc(site->clones.count + 2, sizeof *lists->start, error);
    lists->branch = rw_alloc(branches, sizeof *lists->branch, error);
    if (!lists->start || !lists->branch)
        return false;
    /* A counting sort, whose cursors are one place ahead and so end up as the starts. */
    for (size_t b = 0; b < branches; b++)
        lists->start[rw_site_clone_of(site, b) + 2]++;
    for (size_t i = 2; i < site->clones.count + 2; i++)
        lists->start[i] += lists->start[i - 1];
    for (size_t b = 0; b < branches; b++)
        lists->branch[lists->start[rw_site_clone_of(site, b) + 1]++] = (uint32_t)b;
    return true;
}

void rw_member_lists_free(rw_member_lists *lists) {
    free(lists->start);
    free(lists->branch);
    *lists = (rw_member_lists){0};
}
