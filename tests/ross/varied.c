/* A ROSS model with much that a scheduler can get wrong: ties, zero delays, priorities, random
 * draws, bursts of events, long messages and a GVT hook that rolls back. Its digest is of the
 * committed events, in their order at each LP.
 *
 * Without the random tie-breaker ROSS fixes no order for ties. With those, what an event sends then
 * depends only on the event, and the digest leaves the order out. */
#include "common/random.h"

#include <ross.h>

#include <inttypes.h>
#include <stdbool.h>

typedef struct {
    uint64_t hash, committed;
    double committed_until;
} lp_state;

typedef struct {
    uint64_t number, hash_before;
    double priority;
    uint32_t zero_delays; /* in a row */
    bool last;            /* it sends nothing */
    uint64_t filling[];
} message;

static struct {
    unsigned lps, events, ties, zero_delays, words, burst, hook, in_turn, remote;
    bool ordered;
    uint64_t digest;
} model = {.lps = 24, .events = 3, .remote = 50};

static const tw_optdef options[] = {
    TWOPT_GROUP("Varied"),
    TWOPT_UINT("lps", model.lps, "LPs on all ranks together"),
    TWOPT_UINT("events", model.events, "initial events of each LP"),
    TWOPT_UINT("remote", model.remote, "percentage of events that go to any LP"),
    TWOPT_UINT("words", model.words, "that fill each message"),
    TWOPT_UINT("burst", model.burst, "events that an execution now and then makes at once"),
    TWOPT_UINT("hook", model.hook, "roll everything back to GVT after so many rounds"),
    TWOPT_FLAG("ties", model.ties, "delays are whole numbers"),
    TWOPT_FLAG("zero-delays", model.zero_delays, "a third of the delays are zero"),
    TWOPT_FLAG("in-turn", model.in_turn, "deal LPs to ranks in turn, not in blocks"),
    TWOPT_END()};

static tw_lp **local_lps;

static tw_peid rank_of(tw_lpid gid) {
    return model.in_turn ? gid % tw_nnodes() : gid * tw_nnodes() / model.lps;
}

static tw_lp *local_lp(tw_lpid gid) {
    return local_lps[gid];
}

static void map_lps(void) {
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++)
        tw_kp_onpe(kp, g_tw_pe);
    for (tw_lpid gid = 0, i = 0; gid < model.lps; gid++) {
        if (rank_of(gid) != g_tw_mynode)
            continue;
        tw_lp_onpe(i, g_tw_pe, gid);
        tw_lp_onkp(local_lps[gid] = g_tw_lp[i], g_tw_kp[i % g_tw_nkp]);
        i++;
    }
}

static tw_event *new_event(tw_lp *lp, uint64_t number, const message *cause) {
    rw_random random = rw_random_seed(number, 0);
    const bool at_once =
        model.zero_delays && cause && cause->zero_delays < 4 && rw_random_below(&random, 3) == 0;
    const double drawn = 0.1 + rw_random_exponential(&random, 1);
    const double delay = at_once ? 0 : model.ties ? ceil(drawn) : drawn;
    const double priority = at_once ? cause->priority : rw_random_below(&random, 2) ? 1 : 0.3;
    tw_lpid to = rw_random_below(&random, 100) < model.remote ? rw_random_below(&random, model.lps)
                                                              : lp->gid;
#ifdef USE_RAND_TIEBREAKER
    tw_event *event = tw_event_new_user_prio(to, delay, lp, priority);
#else
    to = at_once ? lp->gid : to; /* or ROSS itself could roll back in circles */
    tw_event *event = tw_event_new(to, delay, lp);
#endif
    message *sent = tw_event_data(event);
    *sent = (message){number, 0, priority, at_once ? cause->zero_delays + 1 : 0, false};
    for (unsigned i = 0; i < model.words; i++)
        sent->filling[i] = number + i;
    return event;
}

static void start(void *state, tw_lp *lp) {
    (void)state;
    for (unsigned i = 0; i < model.events; i++)
        tw_event_send(new_event(lp, rw_hash_pair(lp->gid, i), NULL));
}

/* Each of these is made before any is sent. */
static void send_burst(tw_lp *lp, uint64_t number) {
    tw_event **events = calloc(model.burst, sizeof(void *));
    for (unsigned i = 0; i < model.burst; i++) {
        events[i] = new_event(lp, rw_hash_pair(number, i), NULL);
        ((message *)tw_event_data(events[i]))->last = true;
    }
    for (unsigned i = 0; i < model.burst; i++)
        tw_event_send(events[i]);
    free(events);
}

static void execute(void *state, tw_bf *bits, void *data, tw_lp *lp) {
    (void)bits;
    lp_state *own = state;
    message *came = data;
    const uint64_t drawn = (uint64_t)(tw_rand_unif(lp->rng) * 0x1p53);
    came->hash_before = own->hash;
    own->hash = rw_hash_pair(own->hash + drawn, came->number);
    const uint64_t number = model.ordered ? own->hash : rw_mix(came->number);
    if (came->last)
        return;
    tw_event_send(new_event(lp, number, came));
    if (model.burst && number % 199 == 0 && tw_now(lp) < g_tw_ts_end / 2)
        send_burst(lp, number);
}

static void undo(void *state, tw_bf *bits, void *data, tw_lp *lp) {
    (void)bits;
    ((lp_state *)state)->hash = ((message *)data)->hash_before;
    tw_rand_reverse_unif(lp->rng);
}

static void commit(void *state, tw_bf *bits, void *data, tw_lp *lp) {
    (void)bits;
    lp_state *own = state;
    const message *came = data;
    const double vtime = ((const tw_event *)data - 1)->recv_ts;
    uint64_t hash = rw_hash_pair(came->number + lp->gid, (uint64_t)(vtime * 1e9));
    for (unsigned i = 0; i < model.words; i++)
        hash = rw_hash_pair(hash, came->filling[i]);
    own->committed = model.ordered ? rw_hash_pair(own->committed, hash) : own->committed + hash;
    if (vtime < own->committed_until)
        tw_error(TW_LOC, "events were committed out of order");
    own->committed_until = vtime;
}

static void finish(void *state, tw_lp *lp) {
    model.digest += ((lp_state *)state)->committed + lp->rng->count * rw_mix(lp->gid);
}

#ifdef RW_ROSS_GVT_HOOK
static void roll_back_all(tw_pe *pe, bool past_end_time) {
    if (!past_end_time && g_tw_synchronization_protocol == OPTIMISTIC)
        tw_scheduler_rollback_and_cancel_events_pe(pe);
}
#endif

int main(int argc, char **argv) {
    static tw_lptype type = {start, NULL, execute, undo, commit, finish, rank_of, sizeof(lp_state)};
    tw_opt_add(options);
    tw_init(&argc, &argv);
#ifdef USE_RAND_TIEBREAKER
    model.ordered = true;
#else
    model.ordered = !model.ties && !model.zero_delays;
#endif
    tw_lpid own = 0;
    for (tw_lpid gid = 0; gid < model.lps; gid++)
        own += rank_of(gid) == g_tw_mynode;
    local_lps = calloc(model.lps, sizeof(void *));
    g_tw_lookahead = 0.099;
    g_tw_events_per_pe = 64;
    g_tw_mapping = CUSTOM;
    g_tw_custom_initial_mapping = map_lps;
    g_tw_custom_lp_global_to_local_map = local_lp;
    tw_define_lps(own, sizeof(message) + model.words * sizeof(uint64_t));
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        tw_lp_settype(i, &type);
#ifdef RW_ROSS_GVT_HOOK
    if (model.hook && g_tw_synchronization_protocol != SEQUENTIAL) {
        g_tw_gvt_hook = roll_back_all;
        tw_trigger_gvt_hook_every((int)model.hook);
    }
#endif
    tw_run();
    uint64_t digest;
    MPI_Reduce(&model.digest, &digest, 1, MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_ROSS);
    if (g_tw_mynode == 0)
        printf("Digest %" PRIu64 "\n", digest);
    tw_end();
    return 0;
}
