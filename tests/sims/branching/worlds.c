#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>
#include <string.h>

enum { LOOKAHEAD = 4 };

typedef struct {
    uint64_t seed;
    uint32_t tokens, hops;
} constants;

typedef struct {
    uint32_t mood, events;
} station;

static void start(rw_branch_context *context, void *state) {
    (void)state;
    const constants *given = context->world->constants;
    for (uint32_t token = context->lp; token < given->tokens; token += RELAY_LPS) {
        rw_random random = rw_random_seed(given->seed, token);
        const double earliest = rw_random_below(&random, 3), size = rw_random_below(&random, 4);
        context->schedule(context, context->lp, (rw_interval){earliest, earliest + size},
                          &(rw_payload){{rw_random_below(&random, 3), given->hops}});
    }
}

static void handle(rw_branch_context *context, void *state, const rw_payload *token) {
    const constants *given = context->world->constants;
    station *here = state;
    const uint64_t colour = token->word[0], hops = token->word[1];
    here->events++;
    here->mood = colour == 2 ? here->mood : (uint32_t)colour;
    if (hops == 0)
        return;
    rw_random random = rw_random_seed(given->seed + here->mood, colour * 100 + hops);
    const uint32_t to = rw_random_below(&random, RELAY_LPS);
    const double delay = (to == context->lp ? 0 : LOOKAHEAD) + rw_random_below(&random, 3);
    const double inherited = context->now.latest - context->now.earliest;
    const double earliest = context->now.earliest + delay;
    const double size = fmin(inherited + rw_random_below(&random, 2), LOOKAHEAD - 1);
    context->schedule(context, to, (rw_interval){earliest, earliest + size},
                      &(rw_payload){{colour, hops - 1}});
}

static void outcome(const rw_branch_world *world, const void *const *states, FILE *text) {
    for (size_t lp = 0; lp < world->lps; lp++)
        fprintf(text, "%u ", ((const station *)states[lp])->events);
    for (size_t lp = 0; lp < world->lps; lp++)
        fputc(((const station *)states[lp])->mood ? '+' : '-', text);
}

static const rw_branch_model relay = {
    .kind = {.name = "relay"}, .start = start, .handle = handle, .outcome = outcome};

rw_branch_world relay_world(uint64_t seed, uint32_t tokens, uint32_t hops) {
    constants *given = malloc(sizeof *given);
    if (given)
        *given = (constants){seed, tokens, hops};
    return (rw_branch_world){&relay,    RELAY_LPS, sizeof(station),
                             LOOKAHEAD, INFINITY,  .constants = given};
}

static rw_branch_world open_world(const char *spec, rw_branch_input input) {
    rw_branch_world world = {0};
    rw_error error;
    cr_assert(rw_spec_parse(&rw_branch_models, spec, &input.spec, &error) &&
                  rw_branch_world_open(&world, &input, &error),
              "%s", error.message);
    return world;
}

rw_branch_world spec_world(const char *spec, uint64_t seed, const rw_interval *events,
                           size_t count) {
    return open_world(spec,
                      (rw_branch_input){.seed = seed, .events = events, .event_count = count});
}

rw_branch_world orders_world(const char *spec, const rw_interval *events,
                             const rw_distribution *distributions, size_t count) {
    return open_world(spec, (rw_branch_input){.events = events,
                                              .event_count = count,
                                              .event_distributions = distributions});
}

rw_branch_options exact_options(const rw_branch_world *world) {
    rw_branch_options options = rw_branch_defaults(world);
    options.samples = false;
    return options;
}

rw_branch_options paper_options(const rw_branch_world *world) {
    rw_branch_options options = exact_options(world);
    options.times = RW_INDEPENDENT_TIMES;
    return options;
}

rw_branch_result run_alone(const rw_branch_world *world, rw_branch_options options) {
    rw_branch_result result;
    rw_error error;
    cr_assert(rw_branch_run(world, &options, &RW_CLUSTER_ALONE, &result, &error), "%s",
              error.message);
    double sum = result.pruned;
    for (size_t i = 0; i < result.outcomes.count; i++)
        sum += result.outcomes.items[i].probability;
    cr_assert_float_eq(sum, 1, 1e-10, "the probabilities add up to %.15g", sum);
    return result;
}

void expect_same_outcomes(const rw_outcomes *actual, const rw_outcomes *expected) {
    cr_assert_eq(actual->count, expected->count, "%zu outcomes, not %zu", actual->count,
                 expected->count);
    for (size_t i = 0; i < expected->count; i++) {
        const rw_branch_outcome *wanted = &expected->items[i];
        const double found = rw_outcome_probability(actual, wanted->text);
        if (!(fabs(found - wanted->probability) <= 1e-11))
            cr_assert_fail("%s: %.15g, not %.15g", wanted->text, found, wanted->probability);
    }
}
