/* The smallest model: one LP notes the order in which the user's events happen. */
#include "common/memory.h"
#include "sims/branching/model.h"

#include <string.h>

enum { MAX_EVENTS = 1000 };
enum { WATCH };

static const rw_param params[] = {
    [WATCH] = {"watch", RW_PARAM_INTEGER, MAX_EVENTS, 0, MAX_EVENTS,
               .help = "note only so many of the events, as given; the others commute with all"},
};

typedef struct {
    size_t count, watched;
    rw_interval events[MAX_EVENTS];
    rw_distribution distributions[];
} constants;

typedef struct {
    uint16_t count;
    uint16_t order[];
} observed_order;

static bool prepare(const rw_branch_input *input, rw_branch_world *world, rw_error *error) {
    const size_t count = input->event_count, watch = (size_t)input->spec.value[WATCH];
    if (count == 0 || count > MAX_EVENTS)
        return rw_fail_usage(error, "the model orders needs 1 to %d events, such as --event 0:4",
                             MAX_EVENTS);
    constants *given = rw_alloc(1, sizeof *given + count * sizeof(rw_distribution), error);
    if (!given)
        return false;
    given->count = count;
    given->watched = watch < count ? watch : count;
    memcpy(given->events, input->events, count * sizeof(rw_interval));
    for (size_t i = 0; i < count; i++)
        given->distributions[i] =
            input->event_distributions ? input->event_distributions[i] : input->distribution;
    world->distributions = given->distributions;
    world->distribution_count = (uint32_t)count;
    world->constants = given;
    world->lps = 1;
    world->state_size = sizeof(observed_order) + given->watched * sizeof(uint16_t);
    return true;
}

static void start(rw_branch_context *context, void *state) {
    (void)state;
    const constants *given = context->world->constants;
    for (uint32_t i = 0; i < given->count; i++)
        context->schedule_with(context, context->lp, given->events[i], i, &(rw_payload){{i}});
}

static bool is_watched(const rw_branch_world *world, const rw_payload *event) {
    return event->word[0] < ((const constants *)world->constants)->watched;
}

static void handle(rw_branch_context *context, void *state, const rw_payload *event) {
    observed_order *seen = state;
    if (is_watched(context->world, event))
        seen->order[seen->count++] = (uint16_t)event->word[0];
}

static bool commutes(const rw_branch_world *world, const rw_payload *a, const rw_payload *b) {
    return !is_watched(world, a) || !is_watched(world, b);
}

static void outcome(const rw_branch_world *world, const void *const *states, FILE *text) {
    (void)world;
    const observed_order *seen = states[0];
    for (size_t i = 0; i < seen->count; i++)
        fprintf(text, "%s%u", i ? " " : "", seen->order[i]);
}

const rw_branch_model rw_orders_model = {
    .kind = {"orders", "the order in which the events given by --event happen at one LP", params,
             RW_LENGTH(params)},
    .takes_events = true,
    .prepare = prepare,
    .start = start,
    .handle = handle,
    .commutes = commutes,
    .outcome = outcome,
};
