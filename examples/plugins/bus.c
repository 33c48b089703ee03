/* A branching model: passengers reach a stop at uncertain times, and the bus leaves at one too.
 *
 *     cc -shared -fPIC -O2 bus.c -o bus.so
 *     rewarp-sim branch --model ./bus.so:passengers=3
 */
#include <rewarp/plugin/branching.h>

#include <stdlib.h>

enum { PASSENGERS };
enum { ARRIVAL, DEPARTURE };

static const rw_param params[] = {
    [PASSENGERS] = {"passengers", RW_PARAM_INTEGER, .fallback = 3, .min = 1, .max = 100,
                    .help = "who each arrive between minute 0 and minute 10"},
};

typedef struct {
    uint32_t gone, left_behind;
} stop;

static bool prepare(const rw_branch_input *input, rw_branch_world *world, rw_error *error) {
    uint32_t *passengers = malloc(sizeof *passengers);
    if (!passengers)
        return rw_fail(error, "out of memory");
    *passengers = (uint32_t)input->spec.value[PASSENGERS];
    world->constants = passengers;
    world->lps = 1;
    world->state_size = sizeof(stop);
    return true;
}

static void start(rw_branch_context *context, void *state) {
    (void)state;
    for (uint32_t i = 0; i < *(const uint32_t *)context->world->constants; i++)
        context->schedule(context, 0, (rw_interval){0, 10}, &(rw_payload){{ARRIVAL}});
    context->schedule(context, 0, (rw_interval){5, 15}, &(rw_payload){{DEPARTURE}});
}

static void handle(rw_branch_context *context, void *state, const rw_payload *event) {
    (void)context;
    stop *here = state;
    if (event->word[0] == DEPARTURE)
        here->gone = 1;
    else
        here->left_behind += here->gone;
}

static void outcome(const rw_branch_world *world, const void *const *states, FILE *text) {
    (void)world;
    fprintf(text, "%u left behind", ((const stop *)states[0])->left_behind);
}

static const rw_branch_model bus = {
    .kind = {"bus", "how many passengers miss the bus", params, RW_LENGTH(params)},
    .prepare = prepare,
    .start = start,
    .handle = handle,
    .outcome = outcome,
};

RW_BRANCH_MODEL_PLUGIN(bus);
