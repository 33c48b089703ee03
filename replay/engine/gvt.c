/* GVT rounds and fossil collection. A blocking round stops every rank and drains the network, as
 * in ROSS. An asynchronous one is Mattern's: a rank changes the colour of its messages when it
 * joins, and the reduction repeats until none of the old colour is in transit. Both lift the
 * limit on receives, without which a backlog could feed a cascade that grows for ever. */
#include "replay/engine/transcript.h"

static uint32_t earlier(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static uint32_t next_event(rw_engine *engine, rw_rank *rank) {
    return engine->nodes[rw_next_position(engine, rank)].event;
}

static void collect_fossils(rw_engine *engine, rw_rank *rank, uint32_t gvt) {
    uint32_t position = rank->committed;
    bool all_executed = true;
    for (; engine->nodes[position].event < gvt; position++)
        all_executed &= engine->history[position] >= RW_EXECUTED_FIRST;
    if (!all_executed)
        engine->failed = !rw_fail(engine->error, "internal fault: GVT passed an event that was "
                                                 "not executed; please report this");
    const uint32_t count = position - rank->committed;
    const double kept = (double)rw_uncommitted(rank);
    const double spilled =
        kept > engine->simulator.cached_events ? 1 - engine->simulator.cached_events / kept : 0;
    rank->committed = position;
    engine->uncommitted -= count;
    engine->result.committed += count;
    rw_charge(rank, RW_SHARE_SIMULATION,
              count * (engine->simulator.commit_ns + spilled * engine->simulator.spill_ns));
}

static void tell_throttle(rw_engine *engine, rw_rank *rank, uint32_t gvt) {
    rw_release_sends(engine, rank, gvt);
    rw_pacer *pacer = rw_current_pacer(rank);
    rw_costs_show(&pacer->costs, &pacer->view);
    rw_pacer_gvt(pacer, pacer->view.gvt, &engine->reduction.agreed);
    if (engine->needs & RW_NEEDS_CANCELBACK) {
        pacer->view.short_of_memory = rw_uncommitted(rank) >= engine->memory_events;
        const rw_vtime next = rw_event_vtime(engine, next_event(engine, rank));
        rw_cancel_back(engine, rank, rw_pacer_cancelback(pacer, next));
    }
}

static void end_round(rw_engine *engine, rw_rank *rank, uint32_t gvt) {
    if (engine->blocking && rank->pacer.throttle)
        rw_costs_note(&rank->pacer.costs, RW_COST_BARRIER, rank->clock - rank->joined_at,
                      rank->loops);
    if (engine->transcript)
        rw_transcript_gvt(engine, rank, gvt);
    collect_fossils(engine, rank, gvt);
    assert(rw_event_vtime(engine, gvt) >= rank->pacer.view.gvt);
    rank->pacer.view.gvt = rw_event_vtime(engine, gvt);
    rank->loops = 0;
    rank->executed_at_round = rank->executed;
    rank->round_ended_at = rank->clock;
    rank->wants_gvt = false;
    rank->phase = gvt < engine->layout->graph->count ? RW_BETWEEN_ROUNDS : RW_FINISHED;
    engine->running -= rank->phase == RW_FINISHED;
    if (engine->machine.jitter_period_ns == 0)
        rw_redraw_pace(engine, rank);
    if (rank->pacer.throttle)
        tell_throttle(engine, rank, gvt);
}

static void finish_reduction(rw_engine *engine) {
    rw_reduction *reduction = &engine->reduction;
    assert(reduction->joined == engine->layout->ranks && reduction->in_transit >= 0);
    const bool valid = reduction->in_transit == 0;
    /* Even where reductions are free, waiting for a message in transit takes time. */
    const double least_ns = valid ? 0 : 1 + engine->machine.latency_ns / 2;
    *reduction =
        (rw_reduction){.least = RW_NO_INDEX,
                       .finished = reduction->finished + 1,
                       .finished_at = reduction->last_join +
                                      fmax(engine->reduce_ns + reduction->polls_ns, least_ns),
                       .gvt = valid ? reduction->least : RW_NO_INDEX,
                       .proposed = rw_agreement_neutral(),
                       .agreed = reduction->proposed};
    engine->result.gvt_rounds += valid;
    rw_progress_advance(engine->progress, engine->result.committed - engine->reported);
    engine->reported = engine->result.committed;
}

/* True for the last rank to join. */
static bool join(rw_engine *engine, rw_rank *rank) {
    rw_reduction *reduction = &engine->reduction;
    rank->joined_at = rank->clock;
    rw_charge(rank, RW_PART_REDUCING, engine->machine.gvt_ns);
    rank->phase = RW_REDUCING_GVT;
    rank->reduction = reduction->finished + 1;
    reduction->least =
        earlier(reduction->least, earlier(next_event(engine, rank), rank->held.least));
    if (engine->needs & RW_NEEDS_AGREEMENT) {
        const rw_agreement own =
            rw_throttle_propose(rank->pacer.throttle, &rw_current_pacer(rank)->view);
        rw_agreement_combine(&reduction->proposed, &own);
    }
    if (rank->clock > reduction->last_join)
        reduction->last_join = rank->clock;
    return ++reduction->joined == engine->layout->ranks;
}

/* A round needs two reductions once the network is empty. Its others pass while the last messages
 * are still under way. */
static double overlap_ns(const rw_engine *engine, double draining_ns) {
    const double reductions = engine->simulator.round_reductions;
    return fmin(fmin(draining_ns, engine->links[engine->has_nodes].latency_ns),
                engine->reduce_ns * fmax(reductions - 2, 0) / reductions);
}

static void release_barrier(rw_engine *engine) {
    rw_reduction *reduction = &engine->reduction;
    rw_rank *const end = engine->ranks + engine->layout->ranks;
    const double joined_at = reduction->last_join;
    for (rw_rank *rank = engine->ranks; rank < end; rank++) {
        reduction->least = earlier(reduction->least, rw_read_at_barrier(engine, rank));
        reduction->last_join = fmax(reduction->last_join, rank->clock);
    }
    reduction->last_join -= overlap_ns(engine, reduction->last_join - joined_at);
    finish_reduction(engine);
    for (rw_rank *rank = engine->ranks; rank < end; rank++) {
        rank->due = reduction->finished_at;
        rw_schedule_set(&engine->schedule, rank->index, rank->due);
    }
}

/* Each step but the first waits for the partner's next poll, half a loop away on average. */
static void add_waits_for_polls(rw_engine *engine, const rw_rank *rank) {
    const double ranks = engine->layout->ranks;
    const double loop_ns = (rank->clock - rank->round_ended_at) / ((double)rank->loops + 1);
    engine->reduction.polls_ns += fmax(ceil(log2(ranks)) - 1, 0) * loop_ns / 2 / ranks;
}

static void contribute(rw_engine *engine, rw_rank *rank) {
    rw_reduction *reduction = &engine->reduction;
    if (engine->rules.reduces_by_packets)
        add_waits_for_polls(engine, rank);
    reduction->in_transit += rank->balance[!rank->colour];
    reduction->least = earlier(reduction->least, rank->least_sent);
    if (!join(engine, rank))
        return;
    finish_reduction(engine);
    for (uint32_t i = 0; i < engine->layout->ranks; i++)
        rw_wake(engine, &engine->ranks[i], reduction->finished_at);
}

/* Like a message, it must have come by the start of the loop. */
static bool has_result(const rw_engine *engine, const rw_rank *rank) {
    return engine->reduction.finished == rank->reduction &&
           rank->due >= engine->reduction.finished_at;
}

/* When the interval since the last round is over, for a rank whose loops take `loop_ns`. */
static double interval_end(const rw_engine *engine, const rw_rank *rank, double loop_ns) {
    const double interval = engine->scenario->config.gvt_interval;
    if (engine->setting.gvt_timer_ns > 0)
        return rank->round_ended_at + interval * engine->setting.gvt_timer_ns;
    return rank->clock + (interval - rank->loops - 0.5) * loop_ns;
}

bool rw_gvt_step(rw_engine *engine, rw_rank *rank) {
    if (rank->phase == RW_REDUCING_GVT) {
        if (!has_result(engine, rank))
            return true;
        rank->drains = engine->reduction.gvt == RW_NO_INDEX;
        if (rank->drains)
            contribute(engine, rank);
        else
            end_round(engine, rank, engine->reduction.gvt);
        if (rank->phase == RW_FINISHED)
            rank->due = INFINITY;
        return rank->phase != RW_FINISHED;
    }
    if (!rank->wants_gvt && interval_end(engine, rank, 1) > rank->clock)
        return true;
    if (engine->blocking) {
        rw_flush(engine, rank);
        rank->due = INFINITY;
        if (join(engine, rank))
            release_barrier(engine);
        return false;
    }
    rank->colour ^= 1;
    rank->least_sent = RW_NO_INDEX;
    contribute(engine, rank);
    return true;
}

double rw_gvt_due(const rw_engine *engine, const rw_rank *rank) {
    if (rank->phase == RW_REDUCING_GVT)
        return engine->reduction.finished == rank->reduction ? engine->reduction.finished_at
                                                             : INFINITY;
    return rank->wants_gvt ? rank->clock
                           : fmax(rank->clock, interval_end(engine, rank, rank->loop_ns));
}
