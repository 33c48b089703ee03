/* Messages between ranks. Those of one sender arrive in the order in which it sent them. */
#include "common/memory.h"
#include "replay/engine/transcript.h"

/* A message queues behind a longer burst that arrives later, which keeps posting linear. */
enum { MOST_OVERTAKEN = 256 };

static bool make_room(rw_engine *engine, rw_mailbox *box) {
    if (box->first > box->capacity / 2) {
        box->end -= box->first;
        memmove(box->items, box->items + box->first, box->end * sizeof *box->items);
        box->first = 0;
    }
    engine->failed |= !RW_RESERVE(box->items, box->capacity, box->end + 1, engine->error);
    return !engine->failed;
}

static rw_rank *receiver_of(rw_engine *engine, rw_message message) {
    return &engine->ranks[rw_rank_at(engine->layout, message.position)];
}

/* Whether the costs of a transfer fall on this message: it travels alone, or opens a packet. */
static bool is_transfer(const rw_engine *engine, rw_message message) {
    return !engine->gathers || message.source & RW_OPENS_PACKET;
}

static void charge_link(const rw_engine *engine, rw_rank *rank, int account, bool between_nodes,
                        rw_message message) {
    const rw_link *link = &engine->links[between_nodes];
    const double transfer_ns = account == RW_PART_SENDING ? link->send_ns : link->receive_ns;
    rw_charge(rank, account,
              engine->model.message_bytes * link->byte_ns +
                  (is_transfer(engine, message) ? transfer_ns : 0));
}

/* When the message has left the node. Ranks act a loop at a time, so they do not come here quite in
 * the order of their clocks; the link therefore keeps a backlog, and no time at which it is free.
 */
static double leave_node(rw_engine *engine, rw_rank *sender, rw_message message) {
    const rw_machine *machine = &engine->machine;
    rw_rank *first = &engine->ranks[sender->node * (size_t)machine->ranks_per_node];
    const double drained_ns = fmax(sender->clock - first->link_seen_at, 0);
    const double queued_ns = fmax(first->link_backlog_ns - drained_ns, 0);
    const double bytes_ns = engine->model.message_bytes * machine->link_byte_ns;
    first->link_seen_at += drained_ns;
    first->link_backlog_ns =
        queued_ns + fmax(bytes_ns, is_transfer(engine, message) ? machine->link_packet_ns : 0);
    return sender->departed_at = fmax(sender->departed_at, sender->clock + queued_ns + bytes_ns);
}

static inline void post(rw_engine *engine, rw_rank *sender, rw_rank *receiver, rw_message message) {
    rw_mailbox *inbox = &receiver->inbox;
    if (inbox->end == inbox->capacity && !make_room(engine, inbox))
        return;
    const bool leaves = sender->node != receiver->node;
    if (engine->has_nodes)
        charge_link(engine, sender, RW_PART_SENDING, leaves, message);
    message.arrival = engine->links[leaves].latency_ns +
                      (leaves ? leave_node(engine, sender, message) : sender->clock);
    size_t at = inbox->end++;
    const size_t front = at - inbox->first > MOST_OVERTAKEN ? at - MOST_OVERTAKEN : inbox->first;
    for (; at > front && inbox->items[at - 1].arrival > message.arrival; at--)
        inbox->items[at] = inbox->items[at - 1];
    inbox->items[at] = message;
    if (receiver->nap_ns > 0)
        rw_wake(engine, receiver, message.arrival);
}

/* It is charged as a decision of the policy. */
static void report_send(rw_engine *engine, rw_rank *rank, uint32_t event) {
    const rw_graph *graph = engine->layout->graph;
    const uint32_t parent = graph->parent[event];
    const rw_sent sent = {graph->lp[parent], graph->lp[event], graph->vtime[parent],
                          graph->vtime[event]};
    rw_charge(rank, RW_SHARE_FORECASTING, engine->simulator.decide_ns);
    engine->failed |=
        !rw_pacer_send(&rank->pacer, engine->lp_group[sent.from], sent, engine->error);
}

void rw_send(rw_engine *engine, rw_rank *rank, uint32_t position, bool anti) {
    const rw_message message = {0, position,
                                rank->index | (anti ? RW_ANTI : 0) | rank->colour * RW_COLOURED};
    const uint32_t event = engine->nodes[position].event;
    rw_charge(rank, RW_PART_SENDING, engine->simulator.send_ns);
    if (!anti && rw_pacer_watches_sends(&rank->pacer))
        report_send(engine, rank, event);
    rank->sees_until = INFINITY; /* sending lets MPI work on what has come in */
    rank->balance[rank->colour]++;
    rank->least_sent = event < rank->least_sent ? event : rank->least_sent;
    engine->result.antimessages += anti;
    engine->result.messages += !anti;
    rw_mailbox *outbox = &engine->outbox;
    if (!engine->gathers)
        post(engine, rank, receiver_of(engine, message), message);
    else if (outbox->end < outbox->capacity || make_room(engine, outbox))
        outbox->items[outbox->end++] = message;
}

void rw_flush(rw_engine *engine, rw_rank *rank) {
    double packets = 0;
    engine->flushes++;
    for (size_t i = 0; i < engine->outbox.end; i++) {
        rw_message message = engine->outbox.items[i];
        rw_rank *receiver = receiver_of(engine, message);
        if (receiver->last_flush != engine->flushes) {
            receiver->last_flush = engine->flushes;
            packets++;
            message.source |= RW_OPENS_PACKET;
            rw_charge(rank, RW_PART_SENDING, engine->machine.packet_send_ns);
        }
        post(engine, rank, receiver, message);
    }
    const double messages = (double)(int64_t)engine->outbox.end;
    if (rank->pacer.throttle && messages > 0)
        rw_costs_note(&rank->pacer.costs, RW_COST_SEND,
                      messages * engine->simulator.send_ns +
                          packets * engine->machine.packet_send_ns,
                      messages);
    engine->outbox.end = 0;
}

/* Looked up only for a policy that goes by it, since the parent is seldom in the cache. */
static rw_vtime send_time(const rw_engine *engine, uint32_t event) {
    const rw_graph *graph = engine->layout->graph;
    return engine->reads_send_times ? graph->vtime[graph->parent[event]] : NAN;
}

static void receive(rw_engine *engine, rw_rank *rank, rw_message message) {
    rank->balance[(message.source & RW_COLOURED) != 0]--;
    if (message.source & RW_OPENS_PACKET)
        rw_charge(rank, RW_PART_RECEIVING, engine->machine.packet_receive_ns);
    if (engine->has_nodes)
        charge_link(engine, rank, RW_PART_RECEIVING,
                    engine->ranks[message.source % RW_MAX_RANKS].node != rank->node, message);
    if (engine->transcript)
        rw_transcript_arrival(engine, rank, message.position);
    if (message.source & RW_ANTI) {
        rw_pacer_antimessage(&rank->pacer);
        rw_cancel(engine, rank, message.position);
        return;
    }
    if (rank->pacer.throttle) {
        const uint32_t event = engine->nodes[message.position].event;
        rw_charge(rank, RW_SHARE_FORECASTING, engine->update_ns);
        rank->pacer.view.lp = rw_group_at(engine->layout, message.position);
        engine->failed |= !rw_pacer_arrival(rw_current_pacer(rank), message.source % RW_MAX_RANKS,
                                            send_time(engine, event), rw_event_vtime(engine, event),
                                            engine->error);
    }
    rw_accept(engine, rank, message.position);
}

/* A poll without a limit reads until the network is empty, so it also takes what arrives while it
 * works. Ranks that have yet to act may add to that, which the next poll then finds. */
static void read_on(rw_engine *engine, rw_rank *rank) {
    rw_mailbox *inbox = &rank->inbox;
    while (inbox->first < inbox->end && inbox->items[inbox->first].arrival <= rank->clock) {
        rw_charge(rank, RW_PART_RECEIVING, engine->simulator.receive_ns);
        receive(engine, rank, inbox->items[inbox->first++]);
    }
}

/* Where a straggler was the cause of an antimessage, the read that goes with sending it is in time
 * to act on what it finds before the batch. Returns the new end of what has been read. */
static size_t read_while_cancelling(rw_engine *engine, rw_rank *rank, size_t end) {
    const rw_mailbox *inbox = &rank->inbox;
    const double read_at = rank->clock - engine->simulator.send_ns;
    for (; end < inbox->end && inbox->items[end].arrival <= read_at; end++)
        rw_charge(rank, RW_PART_RECEIVING, engine->simulator.receive_ns);
    return end;
}

static void act_and_read_on(rw_engine *engine, rw_rank *rank, size_t end) {
    rw_mailbox *inbox = &rank->inbox;
    uint64_t before = engine->result.antimessages;
    rw_accept_queued(engine, rank);
    for (bool straggler = true;;) {
        if (straggler && engine->result.antimessages != before)
            end = read_while_cancelling(engine, rank, end);
        if (inbox->first == end)
            return;
        const rw_message message = inbox->items[inbox->first++];
        straggler = !(message.source & RW_ANTI);
        before = engine->result.antimessages;
        receive(engine, rank, message);
    }
}

/* What has arrived is read before any of it is acted on. */
void rw_poll(rw_engine *engine, rw_rank *rank) {
    rw_mailbox *inbox = &rank->inbox;
    const size_t budget = rank->drains ? 0 : (size_t)(int64_t)engine->simulator.receives_per_poll;
    const size_t read = inbox->first + rank->already_read;
    const size_t limit = budget && read + budget < inbox->end ? read + budget : inbox->end;
    const bool late = engine->machine.late_polls > 0 && rank->sees_until < rank->clock;
    const double seen_until = late ? rank->sees_until : rank->clock;
    size_t end = read;
    while (end < limit && inbox->items[end].arrival <= seen_until)
        end++;
    rank->drains = false;
    rank->already_read = 0;
    rw_charge(rank, RW_SHARE_COMMUNICATION, engine->machine.poll_ns);
    if (end > read)
        rw_charge(rank, RW_PART_RECEIVING,
                  (double)(int64_t)(end - read) * engine->simulator.receive_ns);
    rank->sees_until = rank->clock;
    if (engine->rules.reads_while_cancelling)
        act_and_read_on(engine, rank, end);
    else if (rank->straggler_count)
        rw_accept_queued(engine, rank);
    while (inbox->first < end)
        receive(engine, rank, inbox->items[inbox->first++]);
    if (end > read && engine->simulator.receives_per_poll == 0)
        read_on(engine, rank);
    if (inbox->first == inbox->end)
        inbox->first = inbox->end = 0;
}

/* Stragglers and antimessages are acted on only in the next loop, after a batch. */
uint32_t rw_read_at_barrier(rw_engine *engine, rw_rank *rank) {
    rw_mailbox *inbox = &rank->inbox;
    uint32_t earliest = RW_NO_INDEX;
    for (size_t i = inbox->first; i < inbox->end; i++) {
        const rw_message message = inbox->items[i];
        const rw_node *node = &engine->nodes[message.position];
        const double idle_ns = fmax(0, message.arrival - rank->clock);
        earliest = node->event < earliest ? node->event : earliest;
        rank->clock += idle_ns;
        rank->spent[RW_SHARE_BLOCKING] += idle_ns;
        rw_charge(rank, RW_PART_RECEIVING, engine->simulator.receive_ns);
        if (i == inbox->first && !(message.source & RW_ANTI) &&
            engine->group_last[rw_group_at(engine->layout, message.position)] < message.position)
            receive(engine, rank, inbox->items[inbox->first++]);
    }
    rank->already_read = inbox->end - inbox->first;
    rank->sees_until = rank->clock;
    return earliest;
}
