#include "common/digits.h"
#include "common/random.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void expect_as_printf(double value) {
    char fast[RW_MOST_DIGITS + 1], plain[RW_MOST_DIGITS + 1];
    *rw_put_real(fast, value) = *rw_put_real_plainly(plain, value) = '\0';
    if (strcmp(fast, plain) != 0)
        cr_assert_fail("%s for %s", fast, plain);
}

Test(digits, reals_are_written_as_printf_writes_them) {
    rw_random random = rw_random_seed(1, 0);
    for (int trial = 0; trial < 40000; trial++) {
        const int size = (int)rw_random_below(&random, 24) - 7;
        const double any = ldexp((double)(rw_random_bits(&random) >> 11), -53) * pow(10, size);
        const double edge = trial % 2 ? pow(10, size) : ldexp(1, 3 * size + trial % 3);
        const double values[] = {any,  (float)-any,        round(any * 1000) / 1000,
                                 edge, nextafter(edge, 0), nextafter(edge, INFINITY)};
        for (size_t i = 0; i < (trial < 2000 ? 6 : 3); i++)
            expect_as_printf(values[i]);
    }
    expect_as_printf(-0.0);
    expect_as_printf(NAN);
}

Test(digits, counts_are_written_as_printf_writes_them) {
    for (uint64_t i = 0; i < 6400; i++) {
        const uint64_t value = i == 0 ? UINT64_MAX : rw_mix(i) >> i % 64;
        char fast[RW_MOST_DIGITS + 1], plain[RW_MOST_DIGITS + 1];
        *rw_put_count(fast, value) = '\0';
        snprintf(plain, sizeof plain, "%" PRIu64, value);
        if (strcmp(fast, plain) != 0)
            cr_assert_fail("%s for %s", fast, plain);
    }
}
