/* Events and antimessages between ranks, in compact records that share packets.
 *
 * The sender gives each event a slot, which is its own for as long as it can be cancelled, and the
 * receiver notes where it put the event of each slot. So an antimessage is only a slot's number,
 * and no table is searched or cleared. */
#include "sims/ross/link/link.h"

#include "common/memory.h"

#define CORE (&rw_ross.core)

struct rw_ross_peer {
    rw_packet *filling;
    uint32_t next_filling; /* peers with such a packet form a list, by rank + 1 */
    uint32_t slots;        /* ever given */
    uint32_t *free_slots;
    size_t free_count, free_capacity;
    void **received; /* events, by the peer's slots */
    size_t received_capacity;
};

/* An event's record goes on with the numbers of its signature, and then the event's buffer from
 * BODY on. That of an antimessage has the stamp, if there is one. */
typedef struct {
    uint32_t slot;
    tw_eventid id;
    uint32_t numbers;
    uint32_t anti;
} record;

/* The sender's copy of a remote event is in no list, and keeps this in place of `next`. */
typedef struct {
    uint32_t rank, slot;
} address;

#ifdef USE_RAND_TIEBREAKER
enum { BODY = offsetof(tw_event, sig) + sizeof(tw_event_sig), MOST_NUMBERS = 1 + MAX_TIE_CHAIN };

static uint32_t count_numbers(const tw_event *event) {
    return 1 + event->sig.tie_lineage_length;
}

static void pack_signature(double *numbers, const tw_event *event) {
    numbers[0] = event->sig.priority;
    for (unsigned i = 0; i < event->sig.tie_lineage_length; i++)
        numbers[1 + i] = event->sig.event_tiebreaker[i];
}

static void unpack_signature(tw_event *event, const double *numbers, uint32_t count) {
    event->sig.recv_ts = event->recv_ts;
    event->sig.priority = numbers[0];
    event->sig.tie_lineage_length = count - 1;
    for (unsigned i = 1; i < count; i++)
        event->sig.event_tiebreaker[i - 1] = numbers[i];
}
#else
enum { BODY = offsetof(tw_event, state) / 8 * 8, MOST_NUMBERS = 0 };
#define count_numbers(event) 0
#define pack_signature(numbers, event) (void)0
#define unpack_signature(event, numbers, count) (void)0
#endif

static size_t size_of(const record *head) {
    if (head->anti)
        return sizeof *head + (rw_ross.recording ? sizeof(rw_ross_stamp) : 0);
    return sizeof *head + head->numbers * sizeof(double) + g_tw_event_msg_sz - BODY;
}

void rw_ross_open_network(void) {
    rw_error error;
    const size_t event = sizeof(record) + (MOST_NUMBERS + 1) * sizeof(double) + sizeof(tw_event) +
                         g_tw_msg_sz - BODY;
    CORE->peers = rw_alloc(tw_nnodes(), sizeof *CORE->peers, &error);
    rw_ross_require(rw_packets_open(&CORE->packets, MPI_COMM_ROSS,
                                    ROSS_MAX(event, (size_t)RW_REDUCTION_BYTES), &error) &&
                        CORE->peers,
                    &error);
}

void rw_ross_close_network(void) {
    rw_packets_close(&CORE->packets);
    for (unsigned rank = 0; rank < tw_nnodes(); rank++) {
        free(CORE->peers[rank].free_slots);
        free(CORE->peers[rank].received);
    }
    free(CORE->peers);
}

static void send_packet(rw_ross_peer *peer) {
    rw_packet_send(&CORE->packets, peer->filling, (int)CORE->round.colour);
    peer->filling = NULL;
    CORE->round.balance[CORE->round.colour]++;
    CORE->event_packets += rw_stretch_holds(rw_ross.observer.log.stretch, rw_ross.observer.gvt);
    g_tw_pe->s_nwhite_sent++;
}

/* The rank's own entry heads the list. */
void rw_ross_flush(void) {
    uint32_t *first = &CORE->peers[g_tw_mynode].next_filling;
    for (; *first; *first = CORE->peers[*first - 1].next_filling)
        send_packet(&CORE->peers[*first - 1]);
}

bool rw_ross_has_unsent(void) {
    return CORE->peers[g_tw_mynode].next_filling;
}

/* Returns the room after the head. */
static void *add_record(uint32_t rank, record head, const tw_event *event) {
    rw_ross_peer *peer = &CORE->peers[rank];
    rw_error error;
    if (!peer->filling) {
        peer->next_filling = CORE->peers[g_tw_mynode].next_filling;
        CORE->peers[g_tw_mynode].next_filling = rank + 1;
    } else if (peer->filling->size + size_of(&head) > CORE->packets.capacity) {
        send_packet(peer);
    }
    if (!peer->filling && !(peer->filling = rw_packet_new(&CORE->packets, (int)rank, &error)))
        rw_ross_out_of_memory(&error);
    record *added = (record *)(peer->filling->bytes + peer->filling->size);
    *added = head;
    peer->filling->size += size_of(&head);
    rw_lower_signature(&CORE->round.least_sent, RW_SIGNATURE_OF(event));
    g_tw_pe->stats.s_nsend_network++;
    event->src_lp->lp_stats->s_nsend_network++;
    event->src_lp->kp->kp_stats->s_nsend_network++;
    return added + 1;
}

void rw_ross_post(tw_event *event) {
    const tw_peid rank = event->src_lp->type->map(event->dest_lpid);
    if (rank >= tw_nnodes())
        tw_error(TW_LOC, "LP %llu is mapped to rank %lu, which does not exist",
                 (unsigned long long)event->dest_lpid, (unsigned long)rank);
    rw_ross_peer *peer = &CORE->peers[rank];
    const address to = {(uint32_t)rank,
                        peer->free_count ? peer->free_slots[--peer->free_count] : peer->slots++};
    const record head = {to.slot, event->event_id, count_numbers(event), false};
    double *numbers = add_record(to.rank, head, event);
    pack_signature(numbers, event);
    memcpy(numbers + head.numbers, (char *)event + BODY, g_tw_event_msg_sz - BODY);
    memcpy(&event->next, &to, sizeof to);
    event->state.owner = TW_pe_sevent_q;
    if (!CORE->gathers)
        rw_ross_flush();
}

static address address_of(const tw_event *event) {
    address to;
    memcpy(&to, &event->next, sizeof to);
    return to;
}

void rw_ross_forget_sent(tw_pe *pe, tw_event *event) {
    const address to = address_of(event);
    rw_ross_peer *peer = &CORE->peers[to.rank];
    rw_error error;
    if (!RW_RESERVE(peer->free_slots, peer->free_capacity, peer->free_count + 1, &error))
        rw_ross_out_of_memory(&error);
    peer->free_slots[peer->free_count++] = to.slot;
    rw_ross_free_buffer(pe, event);
}

void rw_ross_post_antimessage(tw_event *event) {
    const address to = address_of(event);
    rw_ross_stamp *stamp = add_record(to.rank, (record){.slot = to.slot, .anti = true}, event);
    if (rw_ross.recording)
        *stamp = *rw_ross_stamp_of(event);
    rw_ross_forget_sent(g_tw_pe, event);
    if (!CORE->gathers)
        rw_ross_flush();
}

static tw_event *take_antimessage(tw_pe *pe, const rw_ross_peer *peer, const record *head) {
    tw_event *event = peer->received[head->slot];
    if (rw_ross.watching)
        rw_ross_report_antimessage(event, (const rw_ross_stamp *)(head + 1));
    event->state.cancel_q = true;
    event->cancel_next = pe->cancel_q;
    return pe->cancel_q = event;
}

static tw_event *take_event(tw_pe *pe, rw_ross_peer *peer, const record *head) {
    rw_error error;
    if (!RW_RESERVE(peer->received, peer->received_capacity, (size_t)head->slot + 1, &error))
        rw_ross_out_of_memory(&error);
    if (pe->free_q.size < CORE->buffers.reserve)
        rw_ross_add_buffers(pe);
    tw_event *event = peer->received[head->slot] = tw_event_grab(pe);
    const double *numbers = (const double *)(head + 1);
    memcpy((char *)event + BODY, numbers + head->numbers, g_tw_event_msg_sz - BODY);
    unpack_signature(event, numbers, head->numbers);
    event->event_id = head->id;
    event->dest_lp = tw_getlocal_lp(event->dest_lpid);
    if (rw_ross.watching)
        rw_ross_report_arrival(event);
    /* An event must not run before the antimessages that came ahead of it have been acted on. */
    if (pe->cancel_q || rw_is_straggler(event)) {
        event->state.owner = TW_pe_event_q;
        tw_eventq_push(&pe->event_q, event);
    } else {
        rw_ross_enqueue(pe->pq, event);
    }
    return event;
}

static void take_records(tw_pe *pe, const rw_packet *packet) {
    rw_ross_peer *peer = &CORE->peers[packet->rank];
    CORE->round.balance[packet->tag]--;
    pe->s_nwhite_recv++;
    for (size_t at = 0; at < packet->size;) {
        const record *head = (const record *)(packet->bytes + at);
        const tw_event *event =
            head->anti ? take_antimessage(pe, peer, head) : take_event(pe, peer, head);
        if (rw_precedes(RW_SIGNATURE_OF(event), RW_SIGNATURE_OF_GVT(pe)))
            tw_error(TW_LOC, "rewarp: an event at %.17g came from rank %d after GVT had passed it",
                     TW_STIME_DBL(event->recv_ts), packet->rank);
        if (pe->gvt_status)
            rw_lower_signature(RW_SIGNATURE_IN_TRANSIT(pe), RW_SIGNATURE_OF(event));
        pe->stats.s_nread_network++;
        event->dest_lp->lp_stats->s_nread_network++;
        event->dest_lp->kp->kp_stats->s_nread_network++;
        at += size_of(head);
    }
}

void rw_ross_receive(tw_pe *pe) {
    for (const rw_packet *packet; (packet = rw_packet_receive(&CORE->packets));) {
        if (packet->tag == RW_REDUCTION_TAG)
            rw_ross_take_part(packet->bytes);
        else
            take_records(pe, packet);
        rw_packet_done(&CORE->packets);
    }
}
