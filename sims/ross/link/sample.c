/* The runs of a trial, each within its sandbox. */
#include "sims/ross/link/trial.h"

#include "common/random.h"

/* The sample begins with LPs that are spread over the rank and its types, and takes in those that
 * they send to. */
enum { SPREAD_LPS = 128, LPS_OF_A_TYPE = 8, MOST_EVENTS = 4096 };
static const double most_event_seconds = 0.05;
static const tw_lpid absurd_number = (UINT64_C(1) << 40) + (1 << 30) + 7919;

/* Its input follows: the packed LP, the event, or for RW_FINAL the LP's clock and state. */
typedef struct {
    uint32_t handler, lp; /* its place in the sample */
    uint64_t hash, input_bytes;
} step;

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
static uint64_t take_step(rw_trial *t, tw_lp *lp, rw_ross_handler handler, tw_event *event,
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

static void log_step(rw_trial *t, uint32_t place, rw_ross_handler handler, tw_event *event) {
    tw_lp *lp = t->sample[place];
    const size_t bytes = sizeof(step) + input_bytes(handler, lp);
    if (t->report->bytes + bytes > RW_TRIAL_LOG_BYTES)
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

static void join_sample(rw_trial *t, member *joining) {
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

static void list_own_lps(rw_trial *t) {
    t->places.item_size = sizeof(member);
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        *(member *)item_at(&t->places, g_tw_lp[i]->gid) = (member){g_tw_lp[i], RW_NO_INDEX};
}

static void start_sample(rw_trial *t) {
    rw_keyed of_type = {.item_size = sizeof(size_t)};
    list_own_lps(t);
    const tw_lpid stride = (g_tw_nlp / SPREAD_LPS) | 1;
    for (tw_lpid i = 0; i < g_tw_nlp && t->count < RW_TRIAL_LPS; i++) {
        size_t *seen = item_at(&of_type, (uintptr_t)g_tw_lp[i]->type->event);
        if (++*seen <= LPS_OF_A_TYPE || i % stride == 0 || i == g_tw_nlp - 1)
            join_sample(t, rw_keyed_find(&t->places, g_tw_lp[i]->gid));
    }
    for (uint32_t place = 0; place < t->count; place++)
        log_step(t, place, RW_PRE_RUN, NULL);
}

static void finish_sample(void *context) {
    rw_trial *t = context;
    for (uint32_t place = 0; place < t->count; place++)
        log_step(t, place, RW_FINAL, NULL);
}

void rw_ross_run_at_home(void *context) {
    rw_trial *t = context;
    rw_ross_isolate(&t->report->reached_out);
    t->queue = tw_pq_create();
    start_sample(t);
    const clock_t until = clock() + (clock_t)(most_event_seconds * CLOCKS_PER_SEC);
    tw_event *event;
    for (int i = 0; i < MOST_EVENTS && t->report->bytes < RW_TRIAL_LOG_BYTES / 2 &&
                    (i % 16 || clock() < until) && (event = tw_pq_dequeue(t->queue));
         i++) {
        member *receiver = rw_keyed_find(&t->places, event->dest_lpid);
        if (receiver->place != RW_NO_INDEX) {
            if (TW_STIME_DBL(event->recv_ts) >= TW_STIME_DBL(tw_now(receiver->lp)))
                log_step(t, receiver->place, RW_EVENT, event);
        } else if (t->count < RW_TRIAL_LPS) {
            join_sample(t, receiver);
            log_step(t, receiver->place, RW_PRE_RUN, NULL);
            tw_pq_enqueue(t->queue, event);
        }
    }
    t->report->final_effects = rw_ross_hash_effects(finish_sample, t);
}

static const step *next_step(const rw_trial *t, const step *last) {
    const char *at = last ? (const char *)(last + 1) + last->input_bytes : t->report->log;
    return at < t->report->log + t->report->bytes ? (const step *)at : NULL;
}

static void finish_from_log(void *context) {
    rw_trial *t = context;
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

void rw_ross_run_finals_alone(void *context) {
    rw_trial *t = context;
    rw_ross_isolate(&t->report->reached_out);
    list_own_lps(t);
    for (const step *logged = NULL; (logged = next_step(t, logged));)
        if (logged->handler == RW_INIT)
            t->sample[logged->lp] =
                ((member *)rw_keyed_find(&t->places, rw_ross_packed_gid(logged + 1)))->lp;
    if (rw_ross_hash_effects(finish_from_log, t) != t->report->final_effects)
        _exit(1);
}

void rw_ross_run_away(void *context) {
    rw_trial *t = context;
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
