#include "sims/branching/model.h"

#include <math.h>
#include <stdalign.h>
#include <stdlib.h>

bool rw_branch_world_open(rw_branch_world *world, const rw_branch_input *input, rw_error *error) {
    const rw_branch_model *model = (const rw_branch_model *)input->spec.kind;
    *world = (rw_branch_world){.model = model,
                               .lookahead = INFINITY,
                               .end = INFINITY,
                               .distribution = input->distribution};
    if (input->event_count > 0 && !model->takes_events)
        return rw_fail_usage(error, "the model %s makes its own events; leave out --event",
                             model->kind.name);
    if (model->prepare(input, world, error) &&
        ((world->lps > 0 && world->state_size > 0 && world->lookahead >= 0) ||
         rw_fail(error,
                 "model %s: `prepare` must set `lps` and `state_size`, and no negative "
                 "`lookahead`",
                 model->kind.name)))
        return true;
    rw_branch_world_close(world);
    return false;
}

void rw_branch_world_close(rw_branch_world *world) {
    free(world->constants);
    world->constants = NULL;
}

size_t rw_branch_state_stride(const rw_branch_world *world) {
    const size_t unit = alignof(max_align_t);
    return (world->state_size + unit - 1) / unit * unit;
}

char *rw_branch_describe(const rw_branch_world *world, const void *const *states, rw_error *error) {
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (stream) {
        world->model->outcome(world, states, stream);
        const bool written = !ferror(stream);
        if (fclose(stream) == 0 && written)
            return text;
    }
    free(text);
    rw_error_set(error, RW_FAILED, "out of memory for the text of an outcome");
    return NULL;
}

static const char *broken_rule(const rw_branch_context *context, uint32_t lp, rw_interval when,
                               uint32_t distribution) {
    if (distribution != RW_DEFAULT_DISTRIBUTION &&
        distribution >= context->world->distribution_count)
        return "there is no such distribution";
    if (lp >= context->world->lps)
        return "there is no such LP";
    if (when.earliest > when.latest)
        return "its earliest time is after its latest";
    if (!isfinite(when.latest - when.earliest))
        return "the interval is not finite";
    if (when.earliest < context->now.earliest)
        return "that is in the past";
    if (isinf(context->now.earliest))
        return "an LP's first events must be its own";
    return "that is sooner than the model's lookahead allows";
}

void rw_branch_refuse(const rw_branch_context *context, uint32_t lp, rw_interval when,
                      uint32_t distribution, rw_error *error) {
    rw_error_set(error, RW_FAILED, "model %s: at time %g, LP %u scheduled [%g, %g] at LP %u: %s",
                 context->world->model->kind.name, context->now.earliest, context->lp,
                 when.earliest, when.latest, lp, broken_rule(context, lp, when, distribution));
}
