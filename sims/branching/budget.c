#include "sims/branching/budget.h"

/* In units of work. The costs are rounded from profiles of the airport model. */
#define QUOTA 1e9
#define EXACT_QUOTAS 3 /* before the first resampling, and within one window */
enum { EVENT_ALLOWANCE = 2000, BRANCH_ALLOWANCE = 150, BRANCH_WINDOW_ALLOWANCE = 100000 };
enum { BRANCH_COST = 100, MEMBER_COST = 8, CLONE_COST = 400, CLONED_EVENT_COST = 60 };

enum { FEWEST_BRANCHES = 64 };

static bool user_chose_branches(const rw_branch_options *options) {
    return options->resample || options->keep || options->prune > 0;
}

rw_budget rw_budget_make(const rw_branch_options *options, rw_work *work) {
    const uint64_t chosen = user_chose_branches(options) ? rw_branch_room(options) : 0;
    work->limit = options->samples
                      ? (uint64_t)(EXACT_QUOTAS * QUOTA) + chosen * BRANCH_WINDOW_ALLOWANCE
                      : UINT64_MAX;
    return (rw_budget){.allowance = (double)(EVENT_ALLOWANCE + chosen * BRANCH_ALLOWANCE)};
}

/* Of executing, copying and comparing the clones, in one window. */
static uint64_t cost_of_clones(const rw_manager *manager) {
    uint64_t cost = 0;
    for (size_t i = 0; i < manager->site_count; i++) {
        const rw_site *site = &manager->sites[i];
        cost += site->clone_of ? MEMBER_COST * manager->count : 0;
        for (size_t c = 0; site->clone_of && c < site->clones.count; c++) {
            const rw_clone *clone = site->clones.items[c];
            cost += CLONE_COST + CLONED_EVENT_COST * clone->future.count + clone->state_size;
        }
    }
    return cost;
}

static bool keep_fewer(rw_manager *manager) {
    rw_resampler *resampler = &manager->resampler;
    if (user_chose_branches(manager->options) || resampler->branches <= FEWEST_BRANCHES)
        return false;
    if (rw_resampler_room(resampler) == resampler->branches)
        resampler->branches /= 2;
    resampler->exact_branches = resampler->branches;
    return true;
}

bool rw_budget_charge(rw_budget *budget, rw_work *work, rw_manager *manager, bool last_window,
                      const rw_cluster *cluster, rw_error *error) {
    enum { TREES, CLONES, HISTORY, COUNT };
    if (!manager->options->samples)
        return true;
    uint64_t sums[COUNT] = {work->done, cost_of_clones(manager), budget->history};
    rw_exchange_sum(cluster, sums, COUNT);
    budget->debt += (double)(sums[TREES] + sums[CLONES] + BRANCH_COST * (manager->count - 1)) -
                    budget->allowance * (double)sums[HISTORY];
    budget->history = work->done = 0;
    bool affordable = sums[TREES] <= work->limit;
    if (!last_window &&
        budget->debt > (manager->resampler.particles ? QUOTA : EXACT_QUOTAS * QUOTA)) {
        budget->debt = 0;
        affordable = affordable && keep_fewer(manager);
    }
    return affordable || rw_fail_exact(work, error, "following every order takes too long");
}
