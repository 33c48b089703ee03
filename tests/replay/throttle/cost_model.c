/* Ferscha and Luethi's delay, on a stream so regular that the best one is known. */
#include "replay/throttle/throttle.h"

#include <criterion/criterion.h>

/* Timestamps 1 to 40 have come, 4 events of wall time apart. */
static rw_wall delay_for(rw_vtime next, rw_wall since_arrival) {
    rw_error error;
    const rw_throttle_setup setup = {rw_spec_named(&rw_policies, "cost-model"), .ranks = 2};
    rw_throttle *throttle = rw_throttle_new(&setup, &error);
    rw_rank_view view = {.next = next, .event_ns = 1000, .undo_ns = 100};
    for (int i = 1; i <= 40; i++) {
        view.now += 4000;
        cr_assert(rw_throttle_arrival(throttle, &view, 1, NAN, i, &error));
    }
    view.now += since_arrival;
    const rw_wall wait = rw_throttle_decide(throttle, &view).wait;
    rw_throttle_free(throttle);
    return wait;
}

Test(cost_model, waits_for_a_sure_straggler_and_for_nothing_else) {
    cr_expect_float_eq(delay_for(41.5, 0), 4000, 1);
    cr_expect_float_eq(delay_for(41.5, 3000), 1000, 1);
    cr_expect_eq(delay_for(41.5, 5000), 0);
    cr_expect_eq(delay_for(40.5, 0), 0);
}
