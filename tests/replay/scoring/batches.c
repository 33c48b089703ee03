/* The coverage of intervals, by simulation. Increments are autoregressions around 0 with a variance
 * of 1, and the forecasts are constants, so the true mean errors are known. */
#include "common/random.h"
#include "replay/scoring/score.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { RUNS = 400 };

typedef struct {
    size_t streams, length;
    double memory;
    bool alike; /* all streams carry the same increments */
} design;

static void draw(const design *plan, uint64_t run, rw_stream *items, double *increments) {
    for (size_t s = 0; s < plan->streams; s++, increments += plan->length) {
        rw_random random = rw_random_seed(run, plan->alike ? 0 : s);
        double z = rw_random_normal(&random);
        for (size_t t = 0; t < plan->length; t++)
            increments[t] = z = plan->memory * z +
                                sqrt(1 - plan->memory * plan->memory) * rw_random_normal(&random);
        items[s] = (rw_stream){0, s, increments, .count = plan->length};
    }
}

static const rw_batches *batches_of(const rw_ranking *ranking, const rw_imported_forecasts *of) {
    size_t i = 0;
    while (ranking->items[i].imported != of->values)
        i++;
    return &ranking->items[i].batches;
}

/* The forecasts 0.5 and -0.5 are equally good, and 0 is better. */
static void simulate(design plan) {
    const size_t steps = plan.streams * (plan.length - 1);
    const double of_zero = sqrt(2 / M_PI), of_half = of_zero * exp(-0.125) + erf(0.5 / M_SQRT2) / 2;
    rw_imports imports = {.count = 3, .starts = calloc(plan.streams + 1, sizeof(size_t))};
    for (size_t s = 0; s <= plan.streams; s++)
        imports.starts[s] = s * (plan.length - 1);
    for (size_t i = 0; i < imports.count; i++) {
        imports.items[i].values = malloc(steps * sizeof(double));
        for (size_t t = 0; t < steps; t++)
            imports.items[i].values[t] = (double[]){0, 0.5, -0.5}[i];
    }
    const rw_spec naive = rw_spec_named(&rw_forecasters, "naive");
    const rw_score_options options = {&naive, 1, .threads = 1, .imports = &imports};
    rw_streams streams = {.items = calloc(plan.streams, sizeof(rw_stream)),
                          .count = plan.streams,
                          .storage = calloc(plan.streams * plan.length, sizeof(double))};
    double covered[3] = {0};
    for (uint64_t run = 0; run < RUNS; run++) {
        rw_ranking ranking;
        rw_error error;
        draw(&plan, run, streams.items, streams.storage);
        cr_assert(rw_score_streams(&ranking, &streams, &options, &error));
        const rw_batches *zero = batches_of(&ranking, &imports.items[0]);
        const rw_batches *half = batches_of(&ranking, &imports.items[1]);
        const rw_interval intervals[] = {
            rw_loss_interval(zero), rw_loss_difference(half, zero, 1),
            rw_loss_difference(half, batches_of(&ranking, &imports.items[2]), 1)};
        const double truths[] = {of_zero, of_half - of_zero, 0};
        for (size_t i = 0; i < 3; i++)
            covered[i] +=
                (intervals[i].low <= truths[i] && truths[i] <= intervals[i].high) / (double)RUNS;
        if ((intervals[2].p_value < 0.05) != (intervals[2].low * intervals[2].high > 0))
            cr_expect_fail("the p-value contradicts the interval");
        rw_ranking_free(&ranking);
    }
    for (size_t i = 0; i < 3; i++)
        cr_expect(covered[i] > 0.9 && covered[i] < 0.99, "%zu streams of %zu, interval %zu: %g",
                  plan.streams, plan.length, i, covered[i]);
    rw_streams_free(&streams);
    rw_imports_free(&imports);
}

Test(batches, cover_short_and_long_streams) {
    simulate((design){1, 40, .memory = 0});
    simulate((design){1, 200, .memory = 0.7});
    simulate((design){1, 2500, .memory = 0.95});
}

Test(batches, cover_many_short_streams_and_streams_that_move_together) {
    simulate((design){200, 6, .memory = 0.9});
    simulate((design){8, 300, 0.8, .alike = true});
}
