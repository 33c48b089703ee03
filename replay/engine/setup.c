/* The memory and the first state of a replay. */
#include "common/memory.h"
#include "common/paging.h"
#include "replay/engine/checkpoints.h"
#include "replay/engine/sends.h"

#include <stdlib.h>

static rw_link beyond(rw_link link, rw_link least) {
    return (rw_link){link.latency_ns, link.send_ns - least.send_ns,
                     link.receive_ns - least.receive_ns, .byte_ns = link.byte_ns - least.byte_ns};
}

/* In each step a rank sends a packet and takes one in. */
static double reduction_packets_ns(const rw_engine *engine, rw_link near, rw_link far) {
    const uint32_t ranks = engine->layout->ranks;
    const double far_steps = ceil(log2(rw_machine_nodes(&engine->machine, ranks)));
    return far_steps * (far.send_ns + far.receive_ns) +
           (ceil(log2(ranks)) - far_steps) * (near.send_ns + near.receive_ns);
}

static void read_links(rw_engine *engine) {
    rw_machine *machine = &engine->machine;
    engine->has_nodes = rw_machine_nodes(machine, engine->layout->ranks) > 1;
    const rw_link near = rw_machine_link(machine, false);
    const rw_link far = rw_machine_link(machine, engine->has_nodes);
    const rw_link least = {.send_ns = fmin(near.send_ns, far.send_ns),
                           .receive_ns = fmin(near.receive_ns, far.receive_ns),
                           .byte_ns = fmin(near.byte_ns, far.byte_ns)};
    engine->links[false] = beyond(near, least);
    engine->links[true] = beyond(far, least);
    engine->reduce_ns = rw_machine_reduce_ns(machine, engine->layout->ranks) *
                        (engine->blocking                   ? engine->simulator.round_reductions
                         : engine->rules.reduces_by_packets ? 1
                                                            : machine->nonblocking_factor);
    if (engine->rules.reduces_by_packets && !engine->blocking)
        machine->gvt_ns = reduction_packets_ns(engine, near, far);
    machine->latency_ns = near.latency_ns;
    machine->packet_send_ns = least.send_ns;
    machine->packet_receive_ns = least.receive_ns;
    const double bytes_ns = engine->model.message_bytes * least.byte_ns;
    engine->simulator.send_ns += bytes_ns + (engine->gathers ? 0 : least.send_ns);
    engine->simulator.receive_ns += bytes_ns + (engine->gathers ? 0 : least.receive_ns);
}

static void read_platform(rw_engine *engine) {
    const rw_scenario *scenario = engine->scenario;
    engine->machine = scenario->platform->machine;
    engine->simulator = scenario->platform->simulator;
    engine->model = scenario->platform->model;
    engine->setting = scenario->platform->setting;
    engine->rules = rw_platform_rules(scenario->platform);
    engine->wall_ns =
        engine->model.event_costs == RW_FROM_TRACE ? engine->layout->graph->wall_ns : NULL;
    engine->blocking = scenario->config.blocking_gvt || engine->model.needs_barrier > 0;
    engine->lazy = engine->setting.cancellation == RW_LAZY;
    engine->gathers = scenario->config.gathered_sends;
    engine->reads_send_times = rw_policy_reads_send_times(&scenario->config.policy);
    engine->memory_events =
        engine->setting.memory_events > 0 ? (uint64_t)engine->setting.memory_events : UINT64_MAX;
    engine->needs = rw_policy_needs(&scenario->config.policy);
    read_links(engine);
    if (rw_policy_forecasts(&scenario->config.policy))
        engine->update_ns =
            rw_platform_forecast_ns(scenario->platform, &scenario->config.forecaster);
    const uint32_t spanned = rw_policy_target(&scenario->config.policy).messages;
    if (spanned)
        engine->update_ns =
            engine->update_ns / spanned + RW_HORIZON_COST_NS * engine->simulator.forecast_scale;
    if (rw_policy_needs_future(&scenario->config.policy))
        engine->oracle =
            scenario->config.policy.value[0] == 0 ? RW_ORACLE_REORDERS : RW_ORACLE_WAITS;
}

static bool allocate(rw_engine *engine) {
    const rw_layout *layout = engine->layout;
    rw_schedule *schedule = &engine->schedule;
    for (schedule->leaves = 1; schedule->leaves < layout->ranks;)
        schedule->leaves *= 2;
    schedule->keys = rw_alloc(schedule->leaves, 2 * sizeof *schedule->keys, engine->error);
    engine->ranks = rw_alloc(layout->ranks, sizeof *engine->ranks, engine->error);
    engine->history = (rw_checkpoints_coast(engine) ? rw_alloc_paged : rw_alloc_window)(
        layout->positions, sizeof *engine->history, engine->error);
    engine->group_last = rw_alloc(layout->groups, sizeof *engine->group_last, engine->error);
    uint64_t *bitmap =
        rw_alloc_window(rw_pending_words(layout->positions), sizeof *bitmap, engine->error);
    if (bitmap)
        engine->pending = rw_pending_over(bitmap, layout->positions);
    if (!bitmap || !schedule->keys || !engine->ranks || !engine->history || !engine->group_last)
        return false;
    memset(schedule->keys, 0xff, (size_t)schedule->leaves * 2 * sizeof *schedule->keys);
    for (uint32_t group = 0; group < layout->groups; group++)
        engine->group_last[group] = RW_EXECUTED_FIRST;
    return true;
}

static bool link_for_oracle(rw_engine *engine) {
    const rw_layout *layout = engine->layout;
    engine->group_next = rw_alloc(layout->groups, sizeof *engine->group_next, engine->error);
    engine->next_in_group =
        rw_alloc_paged(layout->positions, sizeof *engine->next_in_group, engine->error);
    if (!engine->group_next || !engine->next_in_group)
        return false;
    for (uint32_t position = layout->positions; position-- > RW_FIRST_POSITION;) {
        if (layout->nodes[position].event < layout->graph->count) {
            engine->next_in_group[position] = engine->group_next[rw_group_at(layout, position)];
            engine->group_next[rw_group_at(layout, position)] = position;
        }
    }
    return true;
}

/* What does not vary is noted once. */
static void note_fixed_costs(const rw_engine *engine, rw_rank *rank) {
    if (!engine->wall_ns)
        rw_costs_note(&rank->pacer.costs, RW_COST_EVENT, engine->model.event_ns, 1);
    rw_costs_note(&rank->pacer.costs, RW_COST_POLL, engine->machine.poll_ns, 1);
    rw_costs_note(&rank->pacer.costs, RW_COST_DECISION, engine->simulator.decide_ns, 1);
    rw_costs_note(&rank->pacer.costs, RW_COST_SEND, engine->simulator.send_ns, 1);
}

static bool start_throttle(rw_engine *engine, rw_rank *rank) {
    const rw_scenario *scenario = engine->scenario;
    if (rw_policy_is_none(&scenario->config.policy) || engine->oracle)
        return true;
    const rw_throttle_setup setup = {scenario->config.policy,
                                     scenario->config.forecaster,
                                     rank->index,
                                     engine->layout->ranks,
                                     scenario->seed,
                                     engine->layout->lookahead,
                                     &scenario->config.replies,
                                     scenario->lp_type};
    note_fixed_costs(engine, rank);
    rank->pacer.throttle = rw_throttle_new(&setup, engine->error);
    return rank->pacer.throttle != NULL;
}

static bool start_rank(rw_engine *engine, uint32_t index) {
    const uint32_t first = engine->layout->first_position[index];
    rw_rank *rank = &engine->ranks[index];
    *rank = (rw_rank){.index = index,
                      .node = rw_machine_nodes(&engine->machine, index + 1) - 1,
                      .first = first,
                      .last = engine->layout->first_position[index + 1] - 1,
                      .cursor = first,
                      .committed = first,
                      .least_sent = RW_NO_INDEX,
                      .held = {.least = RW_NO_INDEX, .least_sender = RW_NO_INDEX},
                      .random = rw_random_seed(engine->scenario->seed, index)};
    const rw_vtime start = rw_event_vtime(engine, 0);
    rank->pacer.view = (rw_rank_view){.lvt = start, .gvt = start, .least_held = INFINITY};
    rw_make_pending(engine, rank, rank->last);
    rw_start_clock(engine, rank);
    rw_schedule_set(&engine->schedule, index, 0);
    return start_throttle(engine, rank);
}

bool rw_engine_start(rw_engine *engine) {
    const rw_layout *layout = engine->layout;
    engine->nodes = layout->nodes;
    engine->lp = layout->graph->lp;
    engine->lp_group = layout->lp_group;
    engine->group = layout->group;
    engine->running = layout->ranks;
    engine->reduction = (rw_reduction){.least = RW_NO_INDEX, .proposed = rw_agreement_neutral()};
    read_platform(engine);
    bool ok = allocate(engine) && rw_sends_open(engine) && rw_checkpoints_open(engine) &&
              (!engine->oracle || link_for_oracle(engine));
    for (uint32_t index = 0; ok && index < layout->ranks; index++)
        ok = start_rank(engine, index);
    for (uint32_t i = 0; ok && i < layout->root_count; i++) {
        const uint32_t position = layout->roots[i];
        rw_accept(engine, &engine->ranks[rw_rank_at(layout, position)], position);
    }
    return ok;
}

void rw_engine_free(rw_engine *engine) {
    for (uint32_t i = 0; engine->ranks && i < engine->layout->ranks; i++) {
        free(engine->ranks[i].inbox.items);
        free(engine->ranks[i].held.positions);
        free(engine->ranks[i].stragglers);
        rw_throttle_free(engine->ranks[i].pacer.throttle);
    }
    free(engine->ranks);
    free(engine->schedule.keys);
    rw_free_paged(engine->pending.positions);
    rw_free_paged(engine->history);
    free(engine->group_last);
    free(engine->group_depth);
    rw_sends_free(engine->sends);
    free(engine->outbox.items);
    free(engine->doomed);
    free(engine->group_next);
    rw_free_paged(engine->next_in_group);
}
