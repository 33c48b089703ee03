/* A ROSS model for the tests of librewarp-ross. Parcels hop between depots and sorters. An LP's
 * state is a hash of all that it has executed, in order, and decides where a parcel goes next; so
 * the digest changes if one event is lost, repeated or out of order. It draws no random numbers. */
#include "common/random.h"

#include <ross.h>

#include <inttypes.h>
#include <stdbool.h>

typedef struct {
    uint64_t hash, hops; /* hops: the sum of its events' distances from their initial events */
} lp_state;

typedef struct {
    uint64_t hops, hash_before;
    bool relayed; /* sent with no delay */
} parcel;

static struct {
    unsigned lps, parcels, stride, fixed_kps, zero_delays, shuffles;
    uint64_t totals[2];
} model = {.lps = 32, .parcels = 4, .stride = 1};

static const tw_optdef options[] = {
    TWOPT_GROUP("Parcels"),
    TWOPT_UINT("lps", model.lps, "LPs on all ranks together"),
    TWOPT_UINT("parcels", model.parcels, "initial events of each LP"),
    TWOPT_UINT("stride", model.stride, "the distance between the LPs' identifiers"),
    TWOPT_UINT("fixed-kps", model.fixed_kps, "KPs on each rank, whatever --nkp says"),
    TWOPT_FLAG("zero-delays", model.zero_delays, "sorters also send themselves events at once"),
    TWOPT_FLAG("shuffle", model.shuffles, "a GVT hook empties the queue and fills it again"),
    TWOPT_END()};

static tw_peid rank_of(tw_lpid gid) {
    return gid / model.stride / g_tw_nlp;
}

static tw_lp *local_lp(tw_lpid gid) {
    return g_tw_lp[gid / model.stride % g_tw_nlp];
}

/* To KPs in turn, as CODES does. */
static void map_lps(void) {
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++)
        tw_kp_onpe(kp, g_tw_pe);
    for (tw_lpid i = 0; i < g_tw_nlp; i++) {
        tw_lp_onpe(i, g_tw_pe, (g_tw_mynode * g_tw_nlp + i) * model.stride);
        tw_lp_onkp(g_tw_lp[i], g_tw_kp[i % g_tw_nkp]);
    }
}

static void send_parcel(tw_lp *lp, tw_lpid to, double delay, uint64_t hops) {
    tw_event *event = tw_event_new(to, delay, lp);
    *(parcel *)tw_event_data(event) = (parcel){.hops = hops, .relayed = delay == 0};
    tw_event_send(event);
}

static void forward(tw_lp *lp, uint64_t hash, uint64_t hops) {
    const double delay = 0.1 + (double)(rw_mix(hash) >> 11) * 0x1p-52;
    send_parcel(lp, hash % model.lps * model.stride, delay, hops);
}

static void start(void *state, tw_lp *lp) {
    ((lp_state *)state)->hash = lp->gid / model.stride;
    for (unsigned i = 0; i < model.parcels; i++)
        forward(lp, rw_hash_pair(lp->gid / model.stride, i), 0);
}

static void note(lp_state *state, parcel *message, const tw_lp *lp) {
    message->hash_before = state->hash;
    state->hash = rw_hash_pair(state->hash, (uint64_t)(tw_now(lp) * 1e9));
    state->hops += message->hops;
}

static void at_depot(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    (void)bits;
    note(state, message, lp);
    forward(lp, ((lp_state *)state)->hash, ((parcel *)message)->hops + 1);
}

static void at_sorter(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    const parcel *arrived = message;
    if (!model.zero_delays || arrived->relayed) {
        at_depot(state, bits, message, lp);
        return;
    }
    note(state, message, lp);
    send_parcel(lp, lp->gid, 0, arrived->hops + 1);
}

static void undo(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    (void)bits, (void)lp;
    ((lp_state *)state)->hash = ((parcel *)message)->hash_before;
    ((lp_state *)state)->hops -= ((parcel *)message)->hops;
}

static void finish(void *state, tw_lp *lp) {
    (void)lp;
    model.totals[0] += ((lp_state *)state)->hash;
    model.totals[1] += ((lp_state *)state)->hops;
    if (g_tw_msg_sz != sizeof(parcel))
        tw_error(TW_LOC, "the message size has changed");
}

#ifdef RW_ROSS_GVT_HOOK
static void shuffle(tw_pe *pe, bool past_end_time) {
    (void)past_end_time;
    const unsigned count = tw_pq_get_size(pe->pq);
    tw_event **events = calloc(count + 1, sizeof(void *));
    for (unsigned i = 0; i < count; i++)
        if (!(events[i] = tw_pq_dequeue(pe->pq)))
            tw_error(TW_LOC, "the queue held an event back from the hook");
    for (unsigned i = 0; i < count; i++)
        tw_pq_enqueue(pe->pq, events[i]);
    free(events);
}
#endif

int main(int argc, char **argv) {
    static tw_lptype types[] = {
        {start, NULL, at_depot, undo, NULL, finish, rank_of, sizeof(lp_state)},
        {start, NULL, at_sorter, undo, NULL, finish, rank_of, sizeof(lp_state)}};
    tw_opt_add(options);
    tw_init(&argc, &argv);
    g_tw_lookahead = 0.099;
    g_tw_events_per_pe = 4 * model.lps * model.parcels;
    g_tw_nkp = model.fixed_kps ? model.fixed_kps : g_tw_nkp;
    g_tw_mapping = CUSTOM;
    g_tw_custom_initial_mapping = map_lps;
    g_tw_custom_lp_global_to_local_map = local_lp;
    tw_define_lps(model.lps / tw_nnodes(), sizeof(parcel));
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        tw_lp_settype(i, &types[g_tw_lp[i]->gid / model.stride % 4 == 3]);
#ifdef RW_ROSS_GVT_HOOK
    if (model.shuffles) {
        g_tw_gvt_hook = shuffle;
        tw_trigger_gvt_hook_every(3);
    }
#endif
    tw_run();
    uint64_t totals[2];
    MPI_Reduce(model.totals, totals, 2, MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_ROSS);
    const bool prints = g_tw_mynode == 0;
    tw_end();
    if (prints)
        printf("Digest %" PRIu64 "\nHops %" PRIu64 "\n", totals[0], totals[1]);
    return 0;
}
