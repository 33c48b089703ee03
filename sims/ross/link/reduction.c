/* A reduction that never waits, by recursive doubling. Its parts come in with the events, so it
 * costs no test of its own, unlike MPI_Iallreduce.
 *
 * The ranks below the greatest power of two exchange their sums, in one step for each bit. Each of
 * the others hands its part to one of those in step 0, and gets the result in its step 1. */
#include "sims/ross/link/link.h"

#define REDUCTION (&rw_ross.core.round.reduction)

typedef struct {
    uint32_t number, step;
    rw_ross_sum sum;
} part;

_Static_assert(sizeof(part) <= RW_REDUCTION_BYTES, "a part must fit a packet");

static void send_sum(uint32_t rank, uint32_t step) {
    rw_error error;
    rw_packet *packet = rw_packet_new(&rw_ross.core.packets, (int)rank, &error);
    if (!packet)
        rw_ross_out_of_memory(&error);
    *(part *)packet->bytes = (part){REDUCTION->number, step, REDUCTION->sum};
    packet->size = sizeof(part);
    rw_packet_send(&rw_ross.core.packets, packet, RW_REDUCTION_TAG);
}

void rw_ross_take_part(const void *packet) {
    const part *came = packet;
    REDUCTION->came[came->number % 2][came->step] = true;
    REDUCTION->parts[came->number % 2][came->step] = came->sum;
}

/* Ends the step if its part has come. */
static bool end_step(bool is_result) {
    bool *came = &REDUCTION->came[REDUCTION->number % 2][REDUCTION->step];
    const rw_ross_sum *other = &REDUCTION->parts[REDUCTION->number % 2][REDUCTION->step];
    if (!*came)
        return false;
    if (is_result)
        REDUCTION->sum = *other;
    else
        rw_ross_add_sum(&REDUCTION->sum, other);
    *came = REDUCTION->sent = false;
    REDUCTION->step++;
    return true;
}

static bool exchange(uint32_t partner, uint32_t partners_step, bool is_result) {
    if (!REDUCTION->sent)
        send_sum(partner, partners_step);
    REDUCTION->sent = true;
    return end_step(is_result);
}

static uint32_t doubling_ranks(void) {
    return UINT32_C(1) << (31 - __builtin_clz(tw_nnodes()));
}

void rw_ross_start_reduction(const rw_ross_sum *own) {
    REDUCTION->number++;
    REDUCTION->step = g_tw_mynode + doubling_ranks() >= tw_nnodes();
    REDUCTION->sum = *own;
}

bool rw_ross_advance_reduction(void) {
    const uint32_t rank = (uint32_t)g_tw_mynode, doubling = doubling_ranks();
    if (rank >= doubling)
        return exchange(rank - doubling, 0, true);
    if (REDUCTION->step == 0 && !end_step(false))
        return false;
    for (uint32_t bit; (bit = UINT32_C(1) << (REDUCTION->step - 1)) < doubling;)
        if (!exchange(rank ^ bit, REDUCTION->step, false))
            return false;
    if (rank + doubling < tw_nnodes())
        send_sum(rank + doubling, 1);
    return true;
}
