#include "common/keyed.h"

#include "common/random.h"
#include "common/sort.h"

#include <criterion/criterion.h>
#include <string.h>

static int ascending(const void *left, const void *right) {
    return RW_ORDER(*(const uint32_t *)left, *(const uint32_t *)right);
}

Test(keyed, a_partial_sort_starts_as_the_whole_one_and_loses_nothing) {
    enum { MOST = 60 };
    rw_random random = rw_random_seed(5, 0);
    for (int round = 0; round < 500; round++) {
        const size_t count = rw_random_below(&random, MOST),
                     wanted = rw_random_below(&random, MOST / 2);
        uint32_t part[MOST], whole[MOST];
        for (size_t i = 0; i < count; i++)
            part[i] = whole[i] = rw_random_below(&random, 40);
        rw_sort(whole, count, sizeof *whole, ascending);
        rw_sort_first(part, count, sizeof *part, ascending, wanted);
        cr_expect(memcmp(part, whole, (wanted < count ? wanted : count) * sizeof *part) == 0);
        rw_sort(part, count, sizeof *part, ascending);
        cr_expect(memcmp(part, whole, count * sizeof *part) == 0);
    }
}

Test(keyed, items_survive_growth) {
    enum { KEYS = 1000 };
    rw_keyed map = {.item_size = sizeof(uint64_t)};
    cr_expect_null(rw_keyed_find(&map, 0));
    for (uint64_t i = 0; i < 3 * (uint64_t)KEYS; i++)
        *(uint64_t *)rw_keyed_at(&map, i % KEYS << 40, &(rw_error){0}) += i % KEYS;
    cr_expect_eq(map.count, KEYS);
    for (uint64_t key = 0; key < KEYS; key++)
        cr_expect_eq(*(uint64_t *)rw_keyed_find(&map, key << 40), 3 * key);
    cr_expect_null(rw_keyed_find(&map, 1));
    rw_keyed_free(&map);
}
