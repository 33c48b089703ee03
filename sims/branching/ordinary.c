/* This is the baseline of the speed-up, so it runs on the fastest event list that Rewarp has: the
 * Time Warp kernel's calendar queue. */
#include "sims/branching/ordinary.h"

#include "common/memory.h"
#include "common/progress.h"
#include "sims/timewarp/core/queue.h"

#include <stdlib.h>

enum { ROUNDS = 1000 };

typedef struct {
    rw_tw_event queued; /* first, so that the queue's events lead to the rest */
    rw_payload payload;
} event;

typedef struct {
    rw_branch_context context; /* first, so that `schedule` finds the rest */
    rw_random random;
    uint64_t tie_break; /* of the running event */
    rw_tw_queue queue;
    rw_ordinary_runner *runner;
    rw_error *error;
    bool ok;
} simulation;

rw_ordinary_runner rw_ordinary_runner_make(const rw_branch_world *world,
                                           const rw_interrupt_flag *interrupted) {
    return (rw_ordinary_runner){world, interrupted, .events.item_size = sizeof(event)};
}

/* Simultaneous events run in the order of random keys. Those that wait for the present time are
 * known to have keys above the running event's, so one that joins them needs such a key too. */
static uint64_t draw_tie_break(const simulation *sim, rw_vtime vtime, uint64_t bits) {
    if (vtime != sim->context.now.earliest)
        return bits;
    const double above = (double)(UINT64_MAX - sim->tie_break);
    return UINT64_MAX - (uint64_t)(above * 0x1p-53 * (double)(bits >> 11));
}

static inline void schedule_with(rw_branch_context *context, uint32_t lp, rw_interval when,
                                 uint32_t distribution, const rw_payload *payload) {
    simulation *sim = (simulation *)context;
    sim->ok = sim->ok && rw_branch_allows(context, lp, when, distribution, sim->error);
    if (!sim->ok)
        return;
    const uint64_t bits = rw_random_bits(&sim->random);
    const rw_scaled scaled = {rw_branch_distribution(context->world, distribution), when};
    const rw_vtime vtime = rw_scaled_draw(scaled, &sim->random);
    if (vtime >= context->world->end)
        return;
    event *added = rw_tw_pool_take(&sim->runner->events, sim->error);
    sim->ok = added != NULL;
    if (!added)
        return;
    added->queued.vtime = vtime;
    added->queued.id = draw_tie_break(sim, vtime, bits);
    added->queued.depth = added->queued.kind = 0;
    added->queued.lp = lp;
    added->payload = *payload;
    rw_tw_queue_push(&sim->queue, &added->queued);
}

static void schedule(rw_branch_context *context, uint32_t lp, rw_interval when,
                     const rw_payload *payload) {
    schedule_with(context, lp, when, RW_DEFAULT_DISTRIBUTION, payload);
}

static void execute_all(simulation *sim, unsigned char *states, size_t stride) {
    const rw_branch_model *model = sim->context.world->model;
    for (rw_tw_event *next; sim->ok && (next = rw_tw_queue_first(&sim->queue));) {
        rw_tw_queue_pop(&sim->queue);
        sim->tie_break = next->id;
        sim->context.lp = next->lp;
        sim->context.now = (rw_interval){next->vtime, next->vtime};
        model->handle(&sim->context, states + next->lp * stride, &((event *)next)->payload);
        rw_tw_pool_give(&sim->runner->events, next);
        sim->runner->executed++;
        if (rw_interrupted(sim->runner->interrupted))
            sim->ok = rw_fail(sim->error, "interrupted during the ordinary runs");
    }
}

char *rw_ordinary_run(rw_ordinary_runner *runner, rw_random random, rw_error *error) {
    const rw_branch_world *world = runner->world;
    const size_t stride = rw_branch_state_stride(world);
    unsigned char *states = rw_alloc(world->lps, stride, error);
    const void **state_of = rw_alloc(world->lps, sizeof *state_of, error);
    simulation sim = {.context = {world, 0, {-INFINITY, -INFINITY}, schedule, schedule_with},
                      .random = random,
                      .runner = runner,
                      .error = error,
                      .ok = states && state_of};
    for (uint32_t lp = 0; sim.ok && lp < world->lps; lp++) {
        state_of[lp] = states + lp * stride;
        sim.context.lp = lp;
        world->model->start(&sim.context, states + lp * stride);
    }
    execute_all(&sim, states, stride);
    char *outcome = sim.ok ? rw_branch_describe(world, state_of, error) : NULL;
    rw_tw_queue_free(&sim.queue);
    free(state_of);
    free(states);
    return outcome;
}

/* In rounds, so that all ranks soon hear of one's failure. */
bool rw_ordinary_runs(rw_ordinary_runner *runner, uint64_t runs, uint64_t seed,
                      const rw_cluster *cluster, rw_outcome_counter *count, void *context,
                      rw_error *error) {
    const uint64_t round = (runs / cluster->ranks / ROUNDS + 1) * cluster->ranks;
    rw_progress bar, *progress = cluster->rank == 0 ? &bar : NULL;
    rw_progress_start(progress, "ordinary runs", runs);
    bool ok = true;
    for (uint64_t first = 0; ok && first < runs; first += round) {
        const uint64_t end = first + round < runs ? first + round : runs;
        for (uint64_t run = first + cluster->rank; ok && run < end; run += cluster->ranks) {
            /* The complement keeps these streams apart from those that others make of the seed. */
            char *text = rw_ordinary_run(runner, rw_random_seed(~seed, run), error);
            ok = text && count(context, text, error);
        }
        ok = rw_cluster_agree(cluster, ok, error);
        rw_progress_advance(progress, end - first);
    }
    rw_progress_finish(progress);
    return ok;
}
