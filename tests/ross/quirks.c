/* A ROSS model with the habits that real ones have; --quirk chooses one. Tokens stay among the LPs
 * whose numbers are equal modulo 3, so blocks split them. The digest sums the LPs' final states. */
#include "common/random.h"

#include <ross.h>

#include <inttypes.h>
#include <stdbool.h>
#include <sys/mman.h>

enum { ISLANDS = 3, PAGE = 4096, PAGES_AT_ONCE = 16 };

typedef struct {
    uint64_t hash, visits;
} lp_state;

typedef struct {
    uint64_t weight, hash_before;
} token;

static struct {
    char quirk[64];
    unsigned lps;
    uint64_t digest, started, starts[48];
    uint64_t *weights; /* of the LPs that the model placed on this rank */
} model = {.lps = 48};

static const tw_optdef options[] = {
    TWOPT_GROUP("Quirks"), TWOPT_CHAR("quirk", model.quirk, "as named in quirks.c"),
    TWOPT_UINT("lps", model.lps, "LPs on all ranks together"), TWOPT_END()};

static bool has(const char *quirk) {
    return strcmp(model.quirk, quirk) == 0;
}

static tw_peid rank_of(tw_lpid gid) {
    return gid / g_tw_nlp;
}

/* Each of these quirks ties an LP to its place. */
static uint64_t weight_of(const tw_lp *lp) {
    if (has("by-local-number"))
        return model.weights[lp->id];
    if (has("by-offset"))
        return model.weights[(lp->gid - g_tw_lp_offset) % g_tw_nlp];
    if (has("by-kp"))
        return model.weights[lp->kp->id];
    if (has("by-rank") && lp->gid == 7)
        return g_tw_mynode;
    if (has("by-neighbour"))
        return tw_getlocal_lp(lp->gid ^ 1)->gid;
    return 1;
}

/* Named like one of CODES's functions that schedule an event for their callers. */
__attribute__((noinline)) static void model_net_event(tw_lpid to, double delay, tw_lp *lp) {
    tw_event *event = tw_event_new(to, delay, lp);
    *(token *)tw_event_data(event) = (token){.weight = 1};
    tw_event_send(event);
}

__attribute__((noinline)) static void send_through_helper(tw_lpid to, double delay, tw_lp *lp) {
    model_net_event(to, delay + 1e-3, lp); /* site: helper */
}

static void send_token(tw_lp *lp) {
    const long islanders = (long)(g_tw_nlp * tw_nnodes() / ISLANDS);
    const tw_lpid to =
        lp->gid % ISLANDS + ISLANDS * (tw_lpid)tw_rand_integer(lp->rng, 0, islanders - 1);
    const double delay = 0.1 + tw_rand_exponential(lp->rng, 1);
    if (lp->gid == 1 && tw_now(lp) > 0) {
        send_through_helper(to, delay, lp);
        return;
    }
    tw_event *event = tw_event_new(to, delay, lp); /* site: direct */
    *(token *)tw_event_data(event) = (token){.weight = tw_now(lp) > 0 ? weight_of(lp) : 1};
    tw_event_send(event);
}

static void append_to_log(const tw_lp *lp) {
    FILE *log = fopen("log.txt", "a");
    if (!log || fprintf(log, "%" PRIu64 "\n", lp->gid) < 0 || fclose(log) != 0)
        tw_error(TW_LOC, "cannot write the log");
}

static void start(void *state, tw_lp *lp) {
    *(lp_state *)state = (lp_state){.hash = lp->gid};
    if (has("by-order"))
        ((lp_state *)state)->hash = model.started++;
    if (has("global-table"))
        model.starts[lp->gid] = lp->gid + 1;
    if (has("logs"))
        append_to_log(lp);
    if (has("own-counts"))
        g_tw_gvt_interval = 3;
    send_token(lp);
}

static void touch_pages(void) {
    char *pages = mmap(NULL, (size_t)PAGES_AT_ONCE * PAGE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (size_t i = 0; pages != MAP_FAILED && i < PAGES_AT_ONCE; i++)
        pages[i * PAGE] = 1;
}

static void pass(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    (void)bits;
    lp_state *own = state;
    token *arrived = message;
    arrived->hash_before = own->hash;
    own->hash = rw_hash_pair(own->hash + arrived->weight, (uint64_t)(tw_now(lp) * 1e9));
    own->visits++;
    if (lp->gid == 0 && own->visits == 2 && has("sleeps") && g_tw_sim_started)
        usleep(200000);
    if (has("logs"))
        tw_output(lp, "visit\n");
    if (lp->gid == 0 && has("faults"))
        touch_pages();
    send_token(lp);
}

static void undo(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    (void)bits;
    lp_state *own = state;
    own->hash = ((token *)message)->hash_before;
    own->visits--;
    tw_rand_reverse_unif(lp->rng);
    tw_rand_reverse_unif(lp->rng);
}

static void finish(void *state, tw_lp *lp) {
    model.digest += ((lp_state *)state)->hash + ((lp_state *)state)->visits;
    if (has("global-table"))
        model.digest += model.starts[lp->gid];
}

#ifdef RW_ROSS_GVT_HOOK
static void put_back(tw_pe *pe, tw_event *event) {
    if (event->state.remote)
        tw_hash_remove(pe->hash_t, event, (long)event->send_pe);
    event->recv_ts += 0.5;
#ifdef USE_RAND_TIEBREAKER
    event->sig.recv_ts = event->recv_ts;
#endif
    event->prev = NULL;
    tw_pq_enqueue(pe->pq, event);
    if (event->state.remote)
        tw_hash_insert(pe->hash_t, event, (long)event->send_pe);
}

/* As CODES's surrogates do: delays all pending events, and has each LP send another. */
static void freeze(tw_pe *pe, bool past_end_time) {
    (void)past_end_time;
    if (g_tw_synchronization_protocol == OPTIMISTIC)
        tw_scheduler_rollback_and_cancel_events_pe(pe);
    tw_event *frozen = NULL;
    for (tw_event *event; (event = tw_pq_dequeue(pe->pq)); frozen = event)
        event->prev = frozen;
    for (tw_event *next; frozen; frozen = next) {
        next = frozen->prev;
        put_back(pe, frozen);
    }
    for (tw_lpid i = 0; i < g_tw_nlp; i++) {
        pe->cur_event = pe->abort_event;
#ifdef USE_RAND_TIEBREAKER
        g_tw_lp[i]->kp->last_sig = pe->GVT_sig;
        g_tw_lp[i]->kp->last_sig.recv_ts = 20;
#else
        g_tw_lp[i]->kp->last_time = 20;
#endif
        tw_event *event = tw_event_new(g_tw_lp[i]->gid, 15, g_tw_lp[i]);
        *(token *)tw_event_data(event) = (token){.weight = 2};
        tw_event_send(event);
    }
}
#endif

static void weigh_own_lps(void) {
    model.weights = tw_calloc(TW_LOC, "weights", sizeof *model.weights, g_tw_nlp);
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        model.weights[i] = g_tw_lp[i]->gid;
}

static void sum_after_the_run(void) {
    model.digest = 0;
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        model.digest += model.weights[i] * ((lp_state *)g_tw_lp[i]->cur_state)->hash;
}

static void set_up(tw_lp *lp, tw_lptype *type) {
    if (has("heap-types"))
        type = memcpy(tw_calloc(TW_LOC, "type", sizeof *type, 1), type, sizeof *type);
    tw_lp_settype(lp->id, type);
    if (has("early-states"))
        lp->cur_state = tw_calloc(TW_LOC, "state", sizeof(lp_state), 1);
}

int main(int argc, char **argv) {
    static tw_lptype type = {start, NULL, pass, undo, NULL, finish, rank_of, sizeof(lp_state)};
    tw_opt_add(options);
    tw_init(&argc, &argv);
    if (has("own-counts"))
        g_tw_mblock = 2;
    tw_define_lps(model.lps / tw_nnodes(), sizeof(token));
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        set_up(g_tw_lp[i], &type);
    weigh_own_lps();
#ifdef RW_ROSS_GVT_HOOK
    if (has("freezes")) {
        g_tw_gvt_hook = freeze;
        tw_trigger_gvt_hook_at(20);
    }
#endif
    tw_run();
    if (has("runs-twice"))
        tw_run();
    if (has("sums-after"))
        sum_after_the_run();
    uint64_t digest;
    MPI_Reduce(&model.digest, &digest, 1, MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_ROSS);
    const bool prints = g_tw_mynode == 0;
    tw_end();
    if (prints)
        printf("Digest %" PRIu64 "\nFirst rank %" PRIu64 "\n", digest, model.digest);
    return 0;
}
