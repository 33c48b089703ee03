/* Devastator's window, against efficiencies that the test dictates. */
#include "replay/throttle/policy.h"

#include <criterion/criterion.h>

static rw_throttle *throttle;
static rw_rank_view view;
static rw_agreement totals;

/* By bisection on the verdicts. */
static double window(void) {
    double low = 0, high = 1e30;
    for (int i = 0; i < 200; i++) {
        view.next = view.gvt + (low + high) / 2;
        *(rw_throttle_decide(throttle, &view).wait ? &high : &low) = (low + high) / 2;
    }
    return high;
}

/* The last of so many rounds changes the window by `factor`. */
static void run_rounds(int rounds, double executed, double committed, double factor) {
    double before = 0;
    while (rounds--) {
        before = window();
        totals.sum[0] += executed;
        totals.sum[1] += committed;
        view.gvt += committed;
        rw_throttle_agree(throttle, &totals);
        rw_throttle_gvt(throttle, &view);
    }
    cr_expect_float_eq(window() / before, factor, 1e-3, "to be %g", factor);
}

Test(devastator, follows_the_efficiency_of_sixteen_rounds) {
    rw_error error;
    const rw_throttle_setup setup = {.policy = rw_spec_named(&rw_policies, "devastator")};
    throttle = rw_throttle_new(&setup, &error);
    run_rounds(55, 100, 96, 2);
    run_rounds(16, 120, 96, 1.01);
    run_rounds(1, 120, 95, 1 / 1.01); /* fewer commits turn it */
    run_rounds(16, 150, 96, 0.5);
    run_rounds(3, 1100, 96, 0.25);
    run_rounds(60, 1100, 96, 1);
    cr_assert_float_eq(window(), 1, 0.02); /* a tick */
    rw_throttle_free(throttle);
}
