/* The queue against a search through all its entries. */
#include "sims/ross/queue.h"
#include "common/random.h"
#include "common/units.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { MOST = 1500, STEPS = 8000, KINDS = 6 };

static rw_queued entries[MOST];
static size_t count;
static char items[STEPS];

static bool by_address(const void *a, const void *b) {
    return (const char *)a < (const char *)b;
}

static void fail(const rw_error *error) {
    cr_assert_fail("%s", error->message);
}

static size_t earliest(void) {
    size_t best = 0;
    for (size_t i = 1; i < count; i++) {
        const int order = rw_key_compare(&entries[i].key, &entries[best].key);
        best = order < 0 || (order == 0 && entries[i].item < entries[best].item) ? i : best;
    }
    return best;
}

/* Spread out, tied, tied in every word, far apart, rolled back, and of either sign. */
static rw_key draw_key(rw_random *random, int kind, double now) {
    const double u = rw_random_uniform(random);
    const double times[KINDS] = {now + rw_random_exponential(random, 1),
                                 floor(now + 3 * u),
                                 floor(now + 2 * u),
                                 now + (u < 0.3 ? 1e9 : 0) + u,
                                 now - u + 0.4,
                                 ldexp(u - 0.5, (int)rw_random_below(random, 200) - 100)};
    return (rw_key){{rw_ordered_bits(times[kind]), kind == 2 ? 0 : rw_random_below(random, 2),
                     kind == 2 ? 0 : rw_random_bits(random)}};
}

Test(ross_queue, gives_the_order_of_a_plain_search) {
    for (uint64_t seed = 0; seed < (uint64_t)4 * KINDS; seed++) {
        rw_random random = rw_random_seed(seed, 0);
        rw_queue queue = {.before = by_address, .fail = fail};
        bool right = true;
        double pushes = 0.8;
        for (size_t step = count = 0; step < STEPS; step++) {
            pushes =
                rw_random_below(&random, 500) ? pushes : 0.2 + 0.75 * rw_random_uniform(&random);
            if (count < MOST && (count == 0 || rw_random_uniform(&random) < pushes)) {
                const rw_key key = draw_key(&random, (int)(seed % KINDS), (double)step / 900);
                entries[count] = (rw_queued){key, &items[step * 7919 % STEPS]};
                rw_queue_push(&queue, &entries[count++]);
            } else if (rw_random_below(&random, 4) == 0) {
                const size_t at = rw_random_below(&random, (uint32_t)count);
                right &= rw_queue_remove(&queue, &entries[at]);
                right &= !rw_queue_remove(&queue, &entries[at]);
                entries[at] = entries[--count];
            } else {
                const size_t at = earliest();
                right &= rw_queue_peek(&queue, 0)->item == entries[at].item;
                right &= rw_queue_pop(&queue) == entries[at].item;
                entries[at] = entries[--count];
            }
            right &= queue.size == count && (count > 0 || !rw_queue_pop(&queue));
        }
        cr_assert(right, "seed %d", (int)seed);
        rw_queue_free(&queue);
    }
}
