/* Finds out whether a model's LPs can be moved, by trying it in sandboxes.
 *
 * At home, each rank runs a sample of its LPs for some thousand events, as if the messages of all
 * others were late, and logs what each handler was given and what it did. The next rank then gives
 * those LPs the same again: one half of them at a time, with absurd local numbers, and without
 * g_tw_lp and g_tw_kp. A model that relies on where an LP is, or on which LPs are beside it, then
 * crashes or does something else. Code that the sample does not reach is not tried.
 *
 * The final handlers are also run on nothing but the states that the sample ended with. If they
 * then have the same effects, they need not run where the events did. */
#include "sims/ross/link/isolate.h"
#include "sims/ross/link/move.h"

#include "common/keyed.h"
#include "common/random.h"
#include "sims/ross/sandbox.h"

/* The sample begins with LPs that are spread over the rank and its types, and takes in those that
 * they send to. */
enum {
    SPREAD_LPS = 128,
    LPS_OF_A_TYPE = 8,
    MOST_LPS = 512,
    MOST_EVENTS = 4096,
    LOG_BYTES = 8 << 20
};
static const double most_event_seconds = 0.05;
static const tw_lpid absurd_number = (UINT64_C(1) << 40) + (1 << 30) + 7919;

/* Its input follows: the packed LP, the event, or for RW_FINAL the LP's clock and state. */
typedef struct {
    uint32_t handler, lp; /* its place in the sample */
    uint64_t hash, input_bytes;
} step;

/* What a sandbox shares. */
typedef struct {
    rw_ross_handler handler; /* of the last step that was begun */
    tw_lpid gid;
    bool reached_out, differs;
    uint64_t final_effects;
    size_t bytes;
    _Alignas(8) char log[LOG_BYTES];
} report;

typedef struct {
    report *report;
    tw_lp *sample[MOST_LPS];
    uint32_t count, half;
    rw_keyed places; /* at home, by identifier: the LP, and its place once it has one */
    tw_pq *queue;
} trial;

typedef struct {
    tw_lp *lp;
    uint32_t place;
} member;

static size_t input_bytes(rw_ross_handler handler, const tw_lp *lp) {
    const size_t bytes[] = {[RW_INIT] = rw_ross_packed_bytes(),
                            [RW_EVENT] = sizeof(tw_event) + g_tw_msg_sz,
                            [RW_FINAL] = sizeof(tw_stime) + lp->type->state_sz};
    return (bytes[handler] + 7) / 8 * 8;
}

static void make_room(tw_lp *lp) {
    lp->kp = memcpy(rw_ross_isolated_alloc(sizeof(tw_kp)), lp->kp, sizeof(tw_kp));
    lp->cur_state = rw_ross_isolated_alloc(lp->type->state_sz);
}

/* CODES puts the rank's number of LPs into the numbers of packets, which changes no result. */
static uint64_t take_step(trial *t, tw_lp *lp, rw_ross_handler handler, tw_event *event,
                          tw_event **sent) {
    t->report->handler = handler;
    t->report->gid = lp->gid;
    if (handler == RW_INIT)
        make_room(lp);
    *sent = rw_ross_run_isolated(lp, handler, event);
    const bool contents = !rw_ross_is_codes();
    return rw_ross_hash_bytes(rw_ross_hash_behaviour(lp, *sent, contents), lp->cur_state,
                              contents ? lp->type->state_sz : 0);
}

static void log_step(trial *t, uint32_t place, rw_ross_handler handler, tw_event *event) {
    tw_lp *lp = t->sample[place];
    const size_t bytes = sizeof(step) + input_bytes(handler, lp);
    if (t->report->bytes + bytes > LOG_BYTES)
        _exit(0);
    step *logged = (step *)(t->report->log + t->report->bytes);
    if (handler == RW_INIT)
        rw_ross_pack(lp, logged + 1);
    if (event)
        memcpy(logged + 1, event, sizeof *event + g_tw_msg_sz);
    if (handler == RW_FINAL) {
        *(tw_stime *)(logged + 1) = tw_now(lp);
        memcpy((tw_stime *)(logged + 1) + 1, lp->cur_state, lp->type->state_sz);
    }
    tw_event *sent;
    *logged = (step){handler, place, take_step(t, lp, handler, event, &sent), bytes - sizeof(step)};
    t->report->bytes += bytes;
    for (; sent; sent = sent->cause_next)
        if (rw_keyed_find(&t->places, sent->dest_lpid))
            tw_pq_enqueue(t->queue, sent);
}

static void join_sample(trial *t, member *joining) {
    t->sample[joining->place = t->count++] = joining->lp;
    log_step(t, joining->place, RW_INIT, NULL);
}

static void *item_at(rw_keyed *map, uint64_t key) {
    rw_error error;
    void *item = rw_keyed_at(map, key, &error);
    if (!item)
        _exit(1);
    return item;
}

static void list_own_lps(trial *t) {
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        *(member *)item_at(&t->places, g_tw_lp[i]->gid) = (member){g_tw_lp[i], RW_NO_INDEX};
}

static void start_sample(trial *t) {
    rw_keyed of_type = {.item_size = sizeof(size_t)};
    list_own_lps(t);
    const tw_lpid stride = (g_tw_nlp / SPREAD_LPS) | 1;
    for (tw_lpid i = 0; i < g_tw_nlp && t->count < MOST_LPS; i++) {
        size_t *seen = item_at(&of_type, (uintptr_t)g_tw_lp[i]->type->event);
        if (++*seen <= LPS_OF_A_TYPE || i % stride == 0 || i == g_tw_nlp - 1)
            join_sample(t, rw_keyed_find(&t->places, g_tw_lp[i]->gid));
    }
    for (uint32_t place = 0; place < t->count; place++)
        log_step(t, place, RW_PRE_RUN, NULL);
}

static void finish_sample(void *context) {
    trial *t = context;
    for (uint32_t place = 0; place < t->count; place++)
        log_step(t, place, RW_FINAL, NULL);
}

static void run_at_home(void *context) {
    trial *t = context;
    rw_ross_isolate(&t->report->reached_out);
    t->queue = tw_pq_create();
    start_sample(t);
    const clock_t until = clock() + (clock_t)(most_event_seconds * CLOCKS_PER_SEC);
    tw_event *event;
    for (int i = 0; i < MOST_EVENTS && t->report->bytes < LOG_BYTES / 2 &&
                    (i % 16 || clock() < until) && (event = tw_pq_dequeue(t->queue));
         i++) {
        member *receiver = rw_keyed_find(&t->places, event->dest_lpid);
        if (receiver->place != RW_NO_INDEX) {
            if (TW_STIME_DBL(event->recv_ts) >= TW_STIME_DBL(tw_now(receiver->lp)))
                log_step(t, receiver->place, RW_EVENT, event);
        } else if (t->count < MOST_LPS) {
            join_sample(t, receiver);
            log_step(t, receiver->place, RW_PRE_RUN, NULL);
            tw_pq_enqueue(t->queue, event);
        }
    }
    t->report->final_effects = rw_ross_hash_effects(finish_sample, t);
}

static const step *next_step(const trial *t, const step *last) {
    const char *at = last ? (const char *)(last + 1) + last->input_bytes : t->report->log;
    return at < t->report->log + t->report->bytes ? (const step *)at : NULL;
}

static void finish_from_log(void *context) {
    trial *t = context;
    for (const step *logged = NULL; (logged = next_step(t, logged));) {
        if (logged->handler != RW_FINAL)
            continue;
        tw_lp *lp = t->sample[logged->lp];
        make_room(lp);
        rw_ross_set_clock(lp->kp, *(const tw_stime *)(logged + 1));
        memcpy(lp->cur_state, (const tw_stime *)(logged + 1) + 1, lp->type->state_sz);
        rw_ross_run_isolated(lp, RW_FINAL, NULL);
    }
}

static void run_finals_alone(void *context) {
    trial *t = context;
    rw_ross_isolate(&t->report->reached_out);
    list_own_lps(t);
    for (const step *logged = NULL; (logged = next_step(t, logged));)
        if (logged->handler == RW_INIT)
            t->sample[logged->lp] =
                ((member *)rw_keyed_find(&t->places, rw_ross_packed_gid(logged + 1)))->lp;
    if (rw_ross_hash_effects(finish_from_log, t) != t->report->final_effects)
        _exit(1);
}

static void run_away(void *context) {
    trial *t = context;
    rw_ross_isolate(&t->report->reached_out);
    g_tw_lp = NULL;
    g_tw_kp = NULL;
    tw_kp kp = {.id = absurd_number, .pe = g_tw_pe};
    for (const step *logged = NULL; !t->report->differs && (logged = next_step(t, logged));) {
        const size_t bytes = logged->input_bytes;
        if (rw_mix(logged->lp) % 2 != t->half)
            continue;
        if (logged->handler == RW_INIT) {
            tw_lp *lp = t->sample[logged->lp] = rw_ross_isolated_alloc(sizeof *lp);
            *lp = (tw_lp){.id = absurd_number, .pe = g_tw_pe, .kp = &kp};
            rw_ross_unpack(lp, logged + 1, NULL);
        }
        tw_event *sent, *event = logged->handler == RW_EVENT
                                     ? memcpy(rw_ross_isolated_alloc(bytes), logged + 1, bytes)
                                     : NULL;
        t->report->differs =
            take_step(t, t->sample[logged->lp], logged->handler, event, &sent) != logged->hash;
    }
}

static bool passes(const trial *t, rw_sandbox_end end, bool at_home, rw_error *reason) {
    static const char *const handlers[] = {"init", "pre_run", "event", "final"};
    const report *last = t->report;
    const char *handler = handlers[last->handler % RW_LENGTH(handlers)];
    const unsigned long long gid = last->gid;
    if (end == RW_SANDBOX_UNAVAILABLE)
        return rw_fail(reason, "this system allows no sandbox (fork and seccomp) to try that in");
    if (last->reached_out)
        return rw_fail(reason, "the %s handler of LP %llu looks up another LP", handler, gid);
    /* A later handler may well object to a run that was cut short. */
    if (at_home)
        return end == RW_SANDBOX_RETURNED || last->handler >= RW_EVENT ||
               rw_fail(reason,
                       "the %s handler of LP %llu fails when it is tried without MPI, threads and "
                       "most other LPs",
                       handler, gid);
    return (end == RW_SANDBOX_RETURNED && !last->differs) ||
           rw_fail(reason,
                   "the %s handler of LP %llu %s when the LP is elsewhere, so it relies on lp->id, "
                   "its rank, its KP or data that is kept for each rank",
                   handler, gid, last->differs ? "does something else" : "crashes");
}

static void pass_log_on(report *own) {
    const int ranks = (int)tw_nnodes(), rank = (int)g_tw_mynode;
    char *log = rw_ross_alloc_all(own->bytes, 1);
    MPI_Comm ring; /* ROSS's own has receives posted */
    MPI_Comm_dup(MPI_COMM_ROSS, &ring);
    MPI_Status status;
    int bytes;
    MPI_Sendrecv(memcpy(log, own->log, own->bytes), (int)own->bytes, MPI_BYTE, (rank + 1) % ranks,
                 0, own->log, LOG_BYTES, MPI_BYTE, (rank + ranks - 1) % ranks, 0, ring, &status);
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    own->bytes = (size_t)bytes;
    MPI_Comm_free(&ring);
    free(log);
}

static bool has_plain_setup(rw_error *reason) {
    const tw_petype *own = &g_tw_pe->type; /* whose handlers are all the same dummy at first */
#ifdef USE_RIO
    if (g_io_load_at != NONE || g_io_events_buffered_per_rank)
        return rw_fail(reason, "RIO keeps its checkpoints by rank");
#endif
    if (g_st_use_analysis_lps || g_st_engine_stats || g_st_model_stats || g_st_ev_trace)
        return rw_fail(reason, "ROSS's instrumentation is on, and goes by the model's own mapping");
    if (own->pre_lp_init != own->post_lp_init || own->gvt != own->final ||
        own->gvt != own->pre_lp_init)
        return rw_fail(reason, "it has handlers for each rank (tw_pe_settype)");
    return rw_ross_can_pack(reason);
}

bool rw_ross_can_move(rw_error *reason) {
    rw_sandbox sandbox = {0};
    bool ok = rw_ross_agree(
        has_plain_setup(reason) && rw_sandbox_open(&sandbox, sizeof(report), reason), reason);
    trial t = {sandbox.memory, .places = {.item_size = sizeof(member)}};
    ok = ok &&
         rw_ross_agree(passes(&t, rw_sandbox_run(&sandbox, run_at_home, &t), true, reason), reason);
    if (ok) {
        rw_ross.move.finishes_anywhere =
            !rw_ross_is_codes() && /* whose states hold pointers */
            rw_sandbox_run(&sandbox, run_finals_alone, &t) == RW_SANDBOX_RETURNED;
        pass_log_on(t.report);
        for (t.half = 0; ok && t.half < 2; t.half++)
            ok = passes(&t, rw_sandbox_run(&sandbox, run_away, &t), false, reason);
        ok = rw_ross_agree(ok, reason);
    }
    rw_sandbox_close(&sandbox);
    return ok;
}
