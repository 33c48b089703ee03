#include "sims/branching/budget.h"
#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>

/* Charges windows of a tenth of a second's work until the budget gives up. Returns their number. */
static int windows_until_refused(const rw_branch_options *options, uint64_t history,
                                 uint32_t *branches) {
    rw_manager manager = {.options = options};
    rw_work work = {0};
    rw_error error;
    cr_assert(rw_manager_start(&manager, &error));
    rw_budget budget = rw_budget_make(options, &work);
    int windows = 0;
    do {
        work.done = 100000000;
        budget.history = history;
    } while (rw_budget_charge(&budget, &work, &manager, false, &RW_CLUSTER_ALONE, &error) &&
             ++windows < 1000);
    cr_assert_eq(work.obstacle, windows < 1000 ? RW_BEYOND_EXACT : RW_NO_OBSTACLE);
    *branches = (uint32_t)rw_manager_room(&manager);
    rw_manager_finish(&manager, REWARP_BRANCH_STOPPED);
    return windows;
}

Test(branch_budget, lowers_the_branches_and_then_gives_up_unless_the_history_pays) {
    rw_branch_options options = rw_branch_defaults(&(rw_branch_world){0});
    uint32_t branches;
    cr_assert(windows_until_refused(&options, 1, &branches) < 300 && branches == 64);
    cr_assert(windows_until_refused(&options, 100000, &branches) == 1000 &&
              branches == options.max_branches);
    options.resample = 300;
    cr_assert(windows_until_refused(&options, 1, &branches) < 40 && branches == 300);
    options = exact_options(&(rw_branch_world){0});
    cr_assert_eq(windows_until_refused(&options, 1, &branches), 1000);
}
