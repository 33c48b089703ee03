/* The branch manager's part in a branching: new branches for the leaves that the LPs report. */
#include "sims/branching/manager.h"

#include "common/memory.h"
#include "sims/branching/product.h"

#include <stdlib.h>

/* Upper estimates of the bytes that a branch takes at a barrier: in the manager's lists, for each
 * LP that branched in its choices, and for each that has clones in its clone numbers and in the
 * addresses of its mail. */
enum { BYTES_A_BRANCH = 160, BYTES_A_FORK = 24, BYTES_A_CLONED_SITE = 12 };

static size_t branches_that_fit(const rw_manager *manager, const rw_packet *reports) {
    size_t bytes = BYTES_A_BRANCH + BYTES_A_CLONED_SITE * manager->cloned_sites;
    for (size_t offset = 0; offset < reports->size; bytes += BYTES_A_FORK)
        rw_fork_read(reports, &offset, manager->count);
    return rw_branch_allowance(manager->options) / bytes + 1;
}

static bool multiply(rw_manager *manager, const rw_packet *reports, rw_product *product,
                     rw_error *error) {
    const rw_branch_options *options = manager->options;
    const size_t wanted = manager->resampler.branches ? SIZE_MAX : rw_branch_working_room(options);
    const size_t fit = branches_that_fit(manager, reports);
    for (size_t b = 0; b < manager->count; b++)
        product->items[b].probability = manager->live[b].probability;
    for (size_t offset = 0; offset < reports->size;) {
        const rw_fork fork = rw_fork_read(reports, &offset, manager->count);
        if (!rw_product_multiply(product, &fork, options->prune, fit < wanted ? fit : wanted,
                                 error))
            return false;
    }
    rw_product_resample(product);
    if (product->cut_short && fit < wanted)
        manager->limit = RW_MEMORY_LIMIT;
    else if (product->cut_short && !options->keep)
        manager->limit = RW_BRANCH_LIMIT;
    return true;
}

/* All that was pruned of one branch in one window is one child in the tree. */
static bool add_pruned(rw_manager *manager, const rw_branch *parent, double probability,
                       rw_error *error) {
    rw_branch child;
    if (!rw_manager_begin(manager, &child, parent->id, probability, error))
        return false;
    rw_manager_end(manager, &child, REWARP_BRANCH_PRUNED, REWARP_NO_INDEX);
    return true;
}

static bool name_children(rw_manager *manager, const rw_branch *parent,
                          const rw_child_branch *items, size_t count, double pruned,
                          rw_branch *children, rw_error *error) {
    manager->pruned += pruned;
    if (count == 1 && pruned == 0 &&
        fabs(items->probability - parent->probability) < 0.5 / RW_MOST_PARTICLES) {
        children[0] = *parent;
        return true;
    }
    for (size_t i = 0; i < count; i++)
        if (!rw_manager_begin(manager, &children[i], parent->id, items[i].probability, error))
            return false;
    /* Resampling gave this branch's probability to others, so the child that ends it has none. */
    const bool resampled_away = count == 0 && manager->resampler.particles > 0;
    if (((count > 0 && pruned > 0) || resampled_away) &&
        !add_pruned(manager, parent, pruned, error))
        return false;
    manager->explored += count ? count - 1 : 0;
    rw_manager_end(manager, parent,
                   count || resampled_away ? REWARP_BRANCH_SPLIT : REWARP_BRANCH_PRUNED,
                   REWARP_NO_INDEX);
    return true;
}

static bool name_all(rw_manager *manager, const rw_product *product, rw_branch *live,
                     uint32_t *origin, rw_error *error) {
    size_t to = 0;
    for (uint32_t b = 0; b < manager->count; b++) {
        const size_t from = to;
        while (to < product->count && product->items[to].origin == b)
            origin[to++] = b;
        if (!name_children(manager, &manager->live[b], product->items + from, to - from,
                           product->pruned[b], live + from, error))
            return false;
    }
    return true;
}

static void apply_choices(const rw_manager *manager, const rw_product *product) {
    for (size_t b = 0; manager->site_count > 0 && b < product->count; b++)
        for (uint32_t at = product->items[b].choice; at != UINT32_MAX;) {
            const rw_choice choice = product->choices[at];
            const uint32_t site = choice.lp - manager->sites->lp;
            if (site < manager->site_count)
                manager->sites[site].clone_of[b] = choice.leaf;
            at = choice.earlier;
        }
}

static bool adopt(rw_manager *manager, const rw_product *product, rw_error *error) {
    rw_branch *live = rw_alloc(product->count, sizeof *live, error);
    uint32_t *origin = rw_alloc(product->count, sizeof *origin, error);
    bool ok = live && origin && name_all(manager, product, live, origin, error);
    if (ok)
        ok = rw_manager_replace(manager, live, origin, product->count, error);
    else
        free(live);
    free(origin);
    if (ok)
        apply_choices(manager, product);
    return ok && rw_manager_settle(manager, error);
}

bool rw_manager_split(rw_manager *manager, const rw_packet *reports, rw_error *error) {
    if (reports->size == 0 && manager->count <= rw_manager_room(manager))
        return true;
    rw_product product;
    const bool ok = rw_product_open(&product, manager->count, &manager->resampler, error) &&
                    multiply(manager, reports, &product, error) && adopt(manager, &product, error);
    rw_product_close(&product);
    return ok;
}
