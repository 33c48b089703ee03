#include "sims/branching/fork.h"

#include "common/memory.h"
#include "sims/branching/step.h"
#include "sims/branching/tree.h"

#include <stdlib.h>

typedef struct {
    uint32_t lp, clones, leaves;
} header;

static bool add_leaves(const rw_site *site, size_t clones, rw_packet *reports, rw_error *error) {
    const size_t leaves = site->clones.count;
    double *probability = rw_packet_extend(reports, 2 * leaves * sizeof(double), error);
    if (!probability)
        return false;
    double *tail = probability + leaves;
    for (size_t c = 0; c < clones; c++) {
        double sum = 0;
        for (size_t leaf = site->first_leaf[c + 1]; leaf-- > site->first_leaf[c];) {
            probability[leaf] = site->clones.items[leaf]->probability;
            tail[leaf] = sum += probability[leaf];
        }
    }
    return true;
}

static bool add_report(const rw_site *site, size_t clones, const double *pruned, size_t branches,
                       rw_packet *reports, rw_error *error) {
    const header head = {site->lp, (uint32_t)clones, (uint32_t)site->clones.count};
    return rw_packet_add(reports, &head, sizeof head, error) &&
           rw_packet_add(reports, site->clone_of, branches * sizeof(uint32_t), error) &&
           rw_packet_add(reports, site->first_leaf, (clones + 1) * sizeof(uint32_t), error) &&
           rw_packet_add(reports, pruned, clones * sizeof(double), error) &&
           add_leaves(site, clones, reports, error);
}

rw_fork rw_fork_read(const rw_packet *reports, size_t *offset, size_t branches) {
    const header *head = rw_packet_read(reports, offset, sizeof *head);
    rw_fork fork = {.lp = head->lp};
    fork.clone_of = rw_packet_read(reports, offset, branches * sizeof(uint32_t));
    fork.first_leaf = rw_packet_read(reports, offset, (head->clones + 1) * sizeof(uint32_t));
    fork.pruned = rw_packet_read(reports, offset, head->clones * sizeof(double));
    fork.probability = rw_packet_read(reports, offset, 2 * (head->leaves * sizeof(double)));
    fork.tail = fork.probability + head->leaves;
    return fork;
}

/* Most windows pass without a branching, and then nothing need be allocated. */
static bool run_to_branching(rw_worker *worker, rw_site *site, bool *branches) {
    uint64_t waits = 0;
    for (uint32_t c = 0; c < site->clones.count; c++) {
        rw_step step;
        if (!rw_step_run(worker, site->clones.items[c], &step))
            return false;
        waits += step.kind == RW_STEP_WAIT;
        *branches |= rw_step_branches(step);
    }
    worker->counts.waits += *branches ? 0 : waits;
    return true;
}

static bool branch_clones(rw_worker *worker, rw_site *site, double *pruned, bool *forked) {
    rw_clone_set leaves = {0};
    bool ok = true;
    for (uint32_t c = 0; ok && c < site->clones.count; c++) {
        ok = rw_tree_advance(worker, rw_clones_take(&site->clones, c), &leaves, &pruned[c]);
        site->first_leaf[c + 1] = (uint32_t)leaves.count;
        *forked |= leaves.count != c + 1 || pruned[c] > 0;
    }
    rw_clones_swap(&site->clones, &leaves);
    rw_clones_free(&leaves);
    return ok;
}

bool rw_fork_advance(rw_worker *worker, rw_site *site, size_t branches, rw_packet *reports) {
    bool must_branch = false, forked = false;
    if (!run_to_branching(worker, site, &must_branch))
        return false;
    if (!must_branch)
        return true;
    const size_t clones = site->clones.count;
    double *pruned = rw_alloc(clones, sizeof *pruned, worker->error);
    site->first_leaf = rw_alloc(clones + 1, sizeof *site->first_leaf, worker->error);
    const bool ok = pruned && site->first_leaf && branch_clones(worker, site, pruned, &forked) &&
                    (!forked || add_report(site, clones, pruned, branches, reports, worker->error));
    if (!forked) {
        free(site->first_leaf);
        site->first_leaf = NULL;
    }
    free(pruned);
    return ok;
}
