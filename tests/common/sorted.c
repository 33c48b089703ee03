#include "common/sorted.h"

#include "common/random.h"

#include <criterion/criterion.h>

Test(sorted, a_lower_bound_counts_the_smaller_items) {
    enum { MOST = 20 };
    rw_random random = rw_random_seed(1, 0);
    for (int round = 0; round < 500; round++) {
        const size_t count = rw_random_below(&random, MOST + 1);
        const uint32_t key = rw_random_below(&random, MOST + 2);
        uint32_t narrow[MOST] = {0}, value = 0;
        uint64_t wide[MOST] = {0};
        double real[MOST] = {0};
        size_t smaller = 0;
        for (size_t i = 0; i < count; i++) {
            narrow[i] = value += rw_random_below(&random, 3);
            wide[i] = (uint64_t)value << 32;
            real[i] = value / 4.0;
            smaller += value < key;
        }
        cr_assert_eq(rw_lower_bound_u32(narrow, count, key), smaller);
        cr_assert_eq(rw_lower_bound_u64(wide, count, (uint64_t)key << 32), smaller);
        cr_assert_eq(rw_lower_bound_real(real, count, key / 4.0), smaller);
    }
}
