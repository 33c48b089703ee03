#include "sims/branching/product.h"

#include "common/memory.h"
#include "sims/branching/cutoff.h"

#include <stdlib.h>

typedef struct {
    rw_product *product;
    double least;
    double floor; /* `room` children are known to be at least this probable */
    size_t room;
    rw_error *error;
} multiplication;

bool rw_product_open(rw_product *product, size_t branches, rw_resampler *resampler,
                     rw_error *error) {
    *product = (rw_product){.items = rw_alloc(branches, sizeof *product->items, error),
                            .pruned = rw_alloc(branches, sizeof *product->pruned, error),
                            .resampler = resampler};
    if (!product->items || !product->pruned)
        return false;
    product->count = product->capacity = branches;
    for (uint32_t b = 0; b < branches; b++)
        product->items[b] = (rw_child_branch){.origin = b, .choice = UINT32_MAX};
    return true;
}

void rw_product_close(rw_product *product) {
    free(product->items);
    free(product->choices);
    free(product->pruned);
}

static bool trim(multiplication *work) {
    rw_product *product = work->product;
    rw_cutoff cutoff;
    if (!rw_cutoff_find(&cutoff, product->items, product->count, sizeof *product->items, work->room,
                        work->error))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < product->count; i++) {
        const rw_child_branch item = product->items[i];
        if (rw_cutoff_admits(&cutoff, item.probability))
            product->items[kept++] = item;
        else
            product->pruned[item.origin] += item.probability;
    }
    product->count = kept;
    product->cut_short = true;
    work->floor = cutoff.level;
    return true;
}

static bool add_choice(multiplication *work, rw_child_branch *item, uint32_t lp, uint32_t leaf) {
    rw_product *product = work->product;
    if (product->choice_count == UINT32_MAX)
        return rw_fail(work->error, "too many branchings in one window; lower --max-branches");
    if (!RW_RESERVE(product->choices, product->choice_capacity, product->choice_count + 1,
                    work->error))
        return false;
    product->choices[product->choice_count] = (rw_choice){lp, leaf, item->choice};
    item->choice = (uint32_t)product->choice_count++;
    return true;
}

static bool add_child(multiplication *work, rw_child_branch child, const rw_fork *fork,
                      uint32_t leaf) {
    rw_product *product = work->product;
    const bool first = leaf == fork->first_leaf[fork->clone_of[child.origin]];
    if ((!first && !add_choice(work, &child, fork->lp, leaf)) ||
        !RW_RESERVE(product->items, product->capacity, product->count + 1, work->error))
        return false;
    product->items[product->count++] = child;
    return product->count < 2 * work->room || trim(work);
}

static bool multiply_one(multiplication *work, rw_child_branch parent, const rw_fork *fork) {
    rw_product *product = work->product;
    const uint32_t clone = fork->clone_of[parent.origin];
    product->pruned[parent.origin] += parent.probability * fork->pruned[clone];
    for (uint32_t leaf = fork->first_leaf[clone]; leaf < fork->first_leaf[clone + 1]; leaf++) {
        rw_child_branch child = parent;
        child.probability *= fork->probability[leaf];
        if (child.probability < work->least || child.probability <= work->floor) {
            product->pruned[parent.origin] += parent.probability * fork->tail[leaf];
            return true;
        }
        if (!add_child(work, child, fork, leaf))
            return false;
    }
    return true;
}

static bool deal_particles(multiplication *work, rw_child_branch parent, const rw_fork *fork) {
    rw_resampler *resampler = work->product->resampler;
    const uint32_t clone = fork->clone_of[parent.origin];
    const uint32_t first = fork->first_leaf[clone], end = fork->first_leaf[clone + 1];
    if (end - first == 1)
        return add_child(work, parent, fork, first);
    const uint64_t particles = rw_particles_of(resampler, parent.probability);
    const uint64_t seed = rw_random_bits(&resampler->random);
    uint64_t left = particles;
    for (uint32_t leaf = first; left > 0; leaf++) {
        const double later = leaf + 1 < end ? fork->tail[leaf + 1] / fork->tail[first] : 0;
        const uint64_t taken = left - rw_stratified_count(particles, later, seed);
        rw_child_branch child = parent;
        child.probability = (double)taken / (double)resampler->particles;
        if (taken > 0 && !add_child(work, child, fork, leaf))
            return false;
        left -= taken;
    }
    return true;
}

/* False where the particles are already as few as they get. */
static bool coarsen(rw_product *product) {
    if (product->resampler->particles == product->resampler->branches)
        return false;
    rw_resampler_coarsen(product->resampler, product->items, product->count,
                         sizeof *product->items);
    size_t kept = 0;
    for (size_t i = 0; i < product->count; i++)
        if (product->items[i].probability > 0)
            product->items[kept++] = product->items[i];
    product->count = kept;
    return true;
}

/* A bound that is known before the particles are dealt; to deal again until the children fit would
 * bias the sample. */
static uint64_t most_children(const rw_product *product, const rw_fork *fork) {
    uint64_t sum = 0;
    for (size_t i = 0; i < product->count; i++) {
        const uint32_t clone = fork->clone_of[product->items[i].origin];
        const uint64_t leaves = fork->first_leaf[clone + 1] - fork->first_leaf[clone];
        const uint64_t particles =
            rw_particles_of(product->resampler, product->items[i].probability);
        sum += particles > 0 && particles < leaves ? particles : leaves;
    }
    return sum;
}

void rw_product_resample(rw_product *product) {
    while (product->count > rw_resampler_room(product->resampler) && coarsen(product)) {
    }
}

static bool may_hold(const rw_resampler *resampler, uint64_t children, size_t room) {
    return children <= room && (children <= rw_resampler_room(resampler) ||
                                children <= (uint64_t)RW_RESAMPLING_SLACK * resampler->branches);
}

bool rw_product_multiply(rw_product *product, const rw_fork *fork, double least, size_t room,
                         rw_error *error) {
    const rw_resampler *resampler = product->resampler;
    while (resampler->branches && !may_hold(resampler, most_children(product, fork), room) &&
           coarsen(product)) {
    }
    multiplication work = {product, least, -1, room, error};
    rw_child_branch *parents = product->items;
    const size_t count = product->count;
    product->items = NULL;
    product->count = product->capacity = 0;
    bool ok = RW_RESERVE(product->items, product->capacity, 2 * count, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = product->resampler->particles ? deal_particles(&work, parents[i], fork)
                                           : multiply_one(&work, parents[i], fork);
    free(parents);
    return ok && (product->count <= room || trim(&work));
}
