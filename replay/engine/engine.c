/* The loop of a virtual rank: poll, take part in GVT, execute a batch, or sleep. It is compiled
 * twice, with `traced` a constant, so that a replay without a transcript does not look for one. */
#include "replay/engine/checkpoints.h"
#include "replay/engine/sends.h"
#include "replay/throttle/lead.h"

/* Well within an rw_wall. */
static const double longest_run_ns = 3.2e18;

static inline void send_children(rw_engine *engine, rw_rank *rank, const rw_node *node,
                                 bool holds_sends, bool traced) {
    rw_children children = rw_children_of(engine->layout, node);
    for (uint32_t child; (child = rw_next_child(&children));)
        rw_send_child(engine, rank, child, holds_sends, traced);
}

static inline void execute(rw_engine *engine, rw_rank *rank, uint32_t position, bool holds_sends,
                           bool traced) {
    const rw_node *node = &engine->nodes[position];
    const bool sends_stand = engine->history[position] == RW_SENDS_STAND;
    /* Children lie far ahead, and would be the one cache miss of an execution. */
    const uint32_t coming = node[RW_PREFETCH_DISTANCE].child & ~RW_MORE_CHILDREN;
    __builtin_prefetch(&engine->nodes[coming]);
    __builtin_prefetch(&engine->history[coming]);
    const double start = rank->clock;
    if (engine->group_depth)
        rw_checkpoints_execute(engine, rank, position);
    rw_pending_remove(&engine->pending, position);
    const uint32_t group =
        engine->group ? engine->group[position] : engine->lp_group[engine->lp[node->event]];
    uint32_t *last = &engine->group_last[group];
    assert(engine->history[position] < RW_EXECUTED_FIRST);
    assert(*last < position); /* a group executes in timestamp order */
    engine->history[position] = *last;
    *last = position;
    rank->high = position > rank->high ? position : rank->high;
    rank->executed++;
    engine->uncommitted++;
    rw_charge(rank, RW_SHARE_SIMULATION, rw_event_ns(engine, position));
    if (traced)
        rw_transcript_execution(engine, rank, position, start);
    if (engine->sends)
        rw_sends_execute(engine, rank, position, sends_stand, holds_sends);
    else
        send_children(engine, rank, node, holds_sends, traced);
}

/* Each kind of batch returns the time until which the rank then waits, or this. */
static const double no_wait = -1;

static double run_plain_batch(rw_engine *engine, rw_rank *rank, uint32_t batch, bool traced) {
    for (uint32_t done = 0; done < batch; done++) {
        const uint32_t position = rw_next_position(engine, rank);
        if (position == rank->last)
            return INFINITY;
        execute(engine, rank, position, false, traced);
    }
    return no_wait;
}

static double run_oracle_batch(rw_engine *engine, rw_rank *rank, uint32_t batch, bool traced) {
    for (uint32_t done = 0; done < batch; done++) {
        const uint32_t position = rw_next_position(engine, rank);
        if (position == rank->last)
            return INFINITY;
        uint32_t *safe = &engine->group_next[rw_group_at(engine->layout, position)];
        if (*safe != position)
            return INFINITY;
        *safe = engine->next_in_group[position];
        if (engine->history[*safe] == RW_SET_ASIDE)
            rw_make_pending(engine, rank, *safe);
        execute(engine, rank, position, false, traced);
    }
    return no_wait;
}

static rw_step ask_pacer(rw_engine *engine, rw_rank *rank, uint32_t position) {
    rw_pacer *pacer = &rank->pacer;
    if (pacer->rests)
        return RW_STEP_RUN;
    const uint32_t event = engine->nodes[position].event;
    if (!rw_pacer_is_held(pacer))
        rw_charge(rank, RW_SHARE_FORECASTING, engine->simulator.decide_ns);
    const rw_step step = rw_pacer_step(rw_current_pacer(rank), engine->layout->graph->vtime[event],
                                       rw_group_at(engine->layout, position));
    rank->wants_gvt |= pacer->wants_gvt;
    if (step != RW_STEP_RUN)
        return step;
    if (rank->held.count && !pacer->holds_sends)
        rw_release_sends(engine, rank, event);
    const double state_ns = engine->group_depth ? rw_checkpoints_mean_ns(engine, rank) : 0;
    if (engine->wall_ns || engine->group_depth)
        rw_costs_note(&pacer->costs, RW_COST_EVENT, rw_event_ns(engine, position) + state_ns, 1);
    return step;
}

/* Events that are passed over stay pending, and the batch goes on behind the last of them. */
static double run_paced_batch(rw_engine *engine, rw_rank *rank, uint32_t batch, bool traced) {
    rw_pacer *pacer = rw_current_pacer(rank);
    rw_costs_show(&pacer->costs, &pacer->view);
    rw_pacer_begin_loop(pacer);
    for (uint32_t done = 0, position = 0; done < batch;) {
        position = pacer->passed_count ? rw_pending_from(&engine->pending, position + 1)
                                       : rw_next_position(engine, rank);
        if (position == rank->last && !pacer->passed_count)
            return INFINITY;
        const rw_step step =
            position == rank->last ? rw_pacer_no_event(pacer) : ask_pacer(engine, rank, position);
        if (step == RW_STEP_POLL)
            break;
        if (step == RW_STEP_WAIT)
            return pacer->held_until == RW_FOREVER ? INFINITY : (double)pacer->held_until;
        if (step == RW_STEP_RUN) {
            execute(engine, rank, position, pacer->holds_sends, traced);
            done++;
        }
    }
    return no_wait;
}

/* The executions that the next batch has memory for. The event that defines GVT always has. */
static uint32_t batch_in_memory(rw_engine *engine, rw_rank *rank) {
    const uint64_t used = rw_uncommitted(rank), limit = engine->memory_events;
    if (used + engine->scenario->config.batch <= limit)
        return engine->scenario->config.batch;
    if (used < limit)
        return (uint32_t)(limit - used);
    return rw_event_vtime(engine, engine->nodes[rw_next_position(engine, rank)].event) <=
           rank->pacer.view.gvt;
}

static bool is_too_far_ahead(const rw_engine *engine, const rw_rank *rank) {
    const rw_config *config = &engine->scenario->config;
    return engine->rules.limits_lead && !engine->blocking &&
           rw_is_too_far_ahead((uint64_t)config->batch * config->gvt_interval, rw_uncommitted(rank),
                               rank->executed - rank->executed_at_round);
}

static double run_batch(rw_engine *engine, rw_rank *rank, bool traced) {
    const uint32_t batch = batch_in_memory(engine, rank);
    if (batch == 0 || is_too_far_ahead(engine, rank)) {
        rank->wants_gvt = true;
        return INFINITY;
    }
    if (rank->pacer.throttle && !rank->pacer.rests)
        return run_paced_batch(engine, rank, batch, traced);
    return engine->oracle ? run_oracle_batch(engine, rank, batch, traced)
                          : run_plain_batch(engine, rank, batch, traced);
}

/* Towards the GVT interval, as rw_pacer_loop_counts does. */
static void count_loop(const rw_engine *engine, rw_rank *rank, uint64_t executed, double until) {
    const double batch = engine->scenario->config.batch;
    const bool cut_short =
        engine->blocking && (engine->oracle ? until != no_wait : rank->pacer.cut_short);
    rank->loops += cut_short ? (double)executed / batch : 1;
    rank->loop_ns = cut_short ? batch * engine->model.event_ns : 0;
}

static void wait_until(rw_engine *engine, rw_rank *rank, double until) {
    const double poll_ns = engine->machine.poll_ns * rank->pace;
    const double unpolled_ns = rank->pacer.held ? (double)rank->pacer.poll_every : 0;
    const double nap_ns = (poll_ns > 1 ? poll_ns : 1) + unpolled_ns;
    rank->loop_ns = rank->loop_ns > nap_ns ? rank->loop_ns : nap_ns;
    /* A rank with an empty queue starts a round at once. That is how ROSS begins to thrash: the
     * rank sits in the barrier while the others run far ahead. The oracle's queue only looks
     * empty. */
    rank->wants_gvt |= rank->cursor == rank->last && !(engine->oracle && engine->blocking);
    rank->clock += unpolled_ns;
    rank->spent[RW_SHARE_BLOCKING] += unpolled_ns;
    rw_sleep(engine, rank, until, nap_ns);
}

static void run_loop(rw_engine *engine, rw_rank *rank, bool traced) {
    rw_end_sleep(rank);
    if (traced)
        rw_transcript_wait(engine, rank);
    if (rank->clock >= rank->disturb_at) {
        rw_disturb(engine, rank);
        rank->due = rank->clock;
        return;
    }
    const bool leaves_barrier = engine->blocking && rank->phase == RW_REDUCING_GVT;
    if (!leaves_barrier)
        rw_poll(engine, rank);
    if (!rw_gvt_step(engine, rank))
        return;
    const uint64_t executed = rank->executed;
    const double until = run_batch(engine, rank, traced);
    rw_flush(engine, rank);
    count_loop(engine, rank, rank->executed - executed, until);
    rank->due = rank->clock;
    if (engine->uncommitted > engine->result.peak_uncommitted)
        engine->result.peak_uncommitted = engine->uncommitted;
    if (rw_uncommitted(rank) > engine->result.rank_peak_uncommitted)
        engine->result.rank_peak_uncommitted = rw_uncommitted(rank);
    if (until != no_wait)
        wait_until(engine, rank, until);
}

static void run(rw_engine *engine, bool traced) {
    enum { STEPS_A_LOOP = 2 };
    const rw_replay_limits *limits = &engine->scenario->limits;
    const double longest_ns = limits->seconds > 0 ? 1e9 * limits->seconds : INFINITY;
    const uint64_t most_steps = limits->steps ? limits->steps : UINT64_MAX;
    while (engine->running && !engine->failed && engine->result.committed < engine->pause_at) {
        rw_rank *rank = &engine->ranks[rw_schedule_first(&engine->schedule)];
        if (rank->due == INFINITY) {
            engine->failed = !rw_fail(engine->error, "internal fault: every virtual rank waits "
                                                     "for another; please report this");
            return;
        }
        if (rank->due > longest_run_ns) {
            engine->failed =
                !rw_fail(engine->error,
                         "the replayed run takes over 100 years; check the platform's figures");
            return;
        }
        const uint64_t executed = rank->executed;
        run_loop(engine, rank, traced);
        rw_schedule_set(&engine->schedule, rank->index, rank->due);
        engine->result.steps += STEPS_A_LOOP + rank->executed - executed;
        if (rank->clock > longest_ns || engine->result.steps > most_steps) {
            engine->result.cut_off = true;
            engine->running = 0;
        }
    }
}

__attribute__((flatten)) static void run_plain(rw_engine *engine) {
    run(engine, false);
}

__attribute__((flatten)) static void run_traced(rw_engine *engine) {
    run(engine, true);
}

bool rw_engine_run(rw_engine *engine, uint64_t until) {
    engine->pause_at = until;
    (engine->transcript ? run_traced : run_plain)(engine);
    if (!engine->running || engine->failed)
        return false;
    rw_forget_fossils(engine);
    return true;
}

void rw_engine_sum_up(rw_engine *engine) {
    rw_replay_result *result = &engine->result;
    const rw_rank *const end = engine->ranks + engine->layout->ranks;
    double run_ns = 0;
    for (const rw_rank *rank = engine->ranks; rank < end; rank++)
        run_ns = fmax(run_ns, rank->clock);
    result->seconds = run_ns * 1e-9;
    const double all_ns = fmax(run_ns * engine->layout->ranks, 1e-9);
    for (const rw_rank *rank = engine->ranks; rank < end && !result->cut_off; rank++) {
        assert(rank->committed == rank->last && rw_uncommitted(rank) == 0);
        result->rolled_back += rank->undone;
        result->interventions += rank->pacer.interventions;
        result->longest_wait =
            fmax(result->longest_wait, (rank->spent[RW_SHARE_BLOCKING] - rank->stalled) * 1e-9);
        result->shares[RW_SHARE_BLOCKING] += (run_ns - rank->clock) / all_ns;
        for (int account = 0; account < RW_ACCOUNTS; account++)
            result->shares[account < RW_TIME_SHARES ? account : RW_SHARE_COMMUNICATION] +=
                rank->spent[account] / all_ns;
    }
    rw_progress_advance(engine->progress, result->committed - engine->reported);
}

bool rw_replay_traced(const rw_layout *layout, const rw_scenario *scenario, rw_block_visitor append,
                      void *context, rw_progress *progress, rw_replay_result *result,
                      rw_error *error) {
    rw_engine engine = {
        .layout = layout, .scenario = scenario, .progress = progress, .error = error};
    engine.failed = !rw_engine_start(&engine);
    if (append && !engine.failed)
        rw_transcript_open(&engine, append, context);
    for (uint64_t until = rw_replay_lap(); rw_engine_run(&engine, until);)
        until += rw_replay_lap();
    if (!engine.failed)
        rw_engine_sum_up(&engine);
    if (engine.transcript && !engine.failed)
        rw_transcript_close(&engine);
    *result = engine.result;
    rw_transcript_free(engine.transcript);
    rw_engine_free(&engine);
    return !engine.failed;
}

bool rw_replay(const rw_layout *layout, const rw_scenario *scenario, rw_progress *progress,
               rw_replay_result *result, rw_error *error) {
    return rw_replay_traced(layout, scenario, NULL, NULL, progress, result, error);
}
