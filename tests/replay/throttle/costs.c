/* The shared estimator of costs. */
#include "replay/throttle/costs.h"

#include <criterion/criterion.h>

static rw_rank_view shown(const rw_costs *costs) {
    rw_rank_view view = {0};
    rw_costs_show(costs, &view);
    return view;
}

Test(costs, the_first_steps_give_their_plain_mean_without_the_clock) {
    rw_costs costs = {.clock_ns = 20};
    rw_costs_note(&costs, RW_COST_UNDO, 320, 3);
    rw_costs_note(&costs, RW_COST_UNDO, 220, 1);
    rw_costs_note(&costs, RW_COST_UNDO, 120, 0);
    rw_costs_note(&costs, RW_COST_POLL, 16, 1);
    rw_costs_note(&costs, RW_COST_DECISION, 30, 1);
    cr_expect_float_eq(shown(&costs).undo_ns, (300 + 200 + 100) / 4.0, 1e-9);
    cr_expect_float_eq(shown(&costs).poll_ns, 4 + 10, 1e-9);
    cr_expect_eq(shown(&costs).send_ns, 0);
}

Test(costs, a_stall_is_forgotten_and_a_long_lap_replaces_the_past) {
    rw_costs costs = {0};
    rw_costs_note(&costs, RW_COST_EVENT, 1e6, 1);
    cr_expect_eq(shown(&costs).max_event_ns, 1e6);
    for (int i = 0; i < 20 * RW_COST_MEMORY; i++)
        rw_costs_note(&costs, RW_COST_EVENT, 500, 1);
    cr_expect_float_eq(shown(&costs).event_ns, 500, 0.01);
    cr_expect_eq(shown(&costs).max_event_ns, 500);
    rw_costs_note(&costs, RW_COST_EVENT, 7e6, 1e5);
    cr_expect_float_eq(shown(&costs).event_ns, 70, 1e-9);
}
