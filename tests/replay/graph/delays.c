#include "replay/graph/delays.h"
#include "common/random.h"

#include <criterion/criterion.h>

Test(fixed_delays, constants_are_found_among_drawn_delays_despite_rounding) {
    enum { EVENTS = 30000 };
    static rw_vtime vtime[EVENTS] = {1e6};
    static uint32_t lp[EVENTS], parent[EVENTS] = {RW_NO_INDEX};
    const rw_vtime constants[] = {0.1, 1.0 / 3};
    rw_random random = rw_random_seed(1, 0);
    for (uint32_t e = 1; e < EVENTS; e++) {
        parent[e] = e - 1;
        vtime[e] =
            vtime[e - 1] + (e % 15 < 2 ? constants[e % 15] : rw_random_exponential(&random, 1));
    }
    const rw_fixed_delays fixed =
        rw_graph_fixed_delays(&(rw_graph){EVENTS, 1, vtime, lp, .parent = parent});
    for (uint32_t e = 1; e < EVENTS; e++)
        if (rw_delay_is_fixed(&fixed, vtime[e] - vtime[e - 1]) != (e % 15 < 2))
            cr_assert_fail("event %u", e);
    cr_expect(rw_delay_is_fixed(&fixed, 0));
}
