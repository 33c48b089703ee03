/* Every event goes to one LP that seems to be ahead of it. ROSS then only lists it, and neither
 * queues nor transmits it. */
#include "sims/ross/link/isolate.h"

#include "common/random.h"
#include "sims/ross/link/order.h"
#include "sims/ross/sandbox.h"

#include <sys/mman.h>

enum { SPARE_EVENTS = 256 };

/* Set only within a sandbox. */
static struct {
    tw_lp sink, *lp;
    tw_kp sink_kp;
    bool sending;
    volatile bool *reached_out;
} isolation;

void *rw_ross_isolated_alloc(size_t bytes) {
    void *memory = calloc(bytes + 1, 1);
    if (!memory)
        _exit(1);
    return memory;
}

static tw_event *new_buffer(void) {
    return rw_ross_isolated_alloc(sizeof(tw_event) + g_tw_msg_sz);
}

static void keep_spares(void) {
    while (g_tw_pe->free_q.size < SPARE_EVENTS)
        tw_eventq_unshift(&g_tw_pe->free_q, new_buffer());
}

static tw_peid own_rank(tw_lpid gid) {
    (void)gid;
    keep_spares();
    isolation.sending = true;
    return g_tw_mynode;
}

static tw_lp *find_lp(tw_lpid gid) {
    const bool sending = isolation.sending;
    isolation.sending = false;
    if (sending)
        return &isolation.sink;
    if (gid == isolation.lp->gid)
        return isolation.lp;
    *isolation.reached_out = true;
    _exit(1);
}

void rw_ross_isolate(volatile bool *reached_out) {
    rw_ross.watching = rw_ross.recording = false;
    rw_ross.checker = NULL;
    rw_ross.core = (rw_ross_core){0};
    isolation.reached_out = reached_out;
    isolation.sink = (tw_lp){.pe = g_tw_pe, .kp = &isolation.sink_kp};
    rw_ross_set_clock(&isolation.sink_kp, TW_STIME_MAX);
    g_tw_mapping = CUSTOM;
    g_tw_custom_lp_global_to_local_map = find_lp;
    g_tw_pe->free_q = (tw_eventq){0};
    g_tw_pe->abort_event = new_buffer();
}

/* A model that ends itself must not ask MPI to end the others. */
WRAPPER(void, tw_net_abort, void) {
    if (isolation.reached_out)
        _exit(1);
    REAL(tw_net_abort)();
}

/* In place, since a model may know its types by their addresses; some are constant. */
static void take_over_map(tw_lptype *type) {
    if (type->map == own_rank)
        return;
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *start = (char *)&type->map - (uintptr_t)&type->map % page;
    mprotect(start, page, PROT_READ | PROT_WRITE | PROT_EXEC);
    type->map = own_rank;
}

/* So that what a handler leaves unset in a message is the same each time. */
__attribute__((noinline)) static void clear_stack(void) {
    char below[16384];
    explicit_bzero(below, sizeof below);
}

static void execute(tw_lp *lp, tw_event *event, bool commits) {
    event->dest_lp = lp;
    event->cv = (tw_bf){0};
    event->out_msgs = NULL;
    rw_copy_signature(RW_SIGNATURE_OF_KP(lp->kp), RW_SIGNATURE_OF(event));
    lp->type->event(lp->cur_state, &event->cv, tw_event_data(event), lp);
    if (commits && lp->type->commit)
        lp->type->commit(lp->cur_state, &event->cv, tw_event_data(event), lp);
}

tw_event *rw_ross_run_isolated(tw_lp *lp, rw_ross_handler handler, tw_event *event) {
    const init_f others[] = {
        [RW_INIT] = lp->type->init, [RW_PRE_RUN] = lp->type->pre_run, [RW_FINAL] = lp->type->final};
    tw_event *cause = g_tw_pe->cur_event = event ? event : g_tw_pe->abort_event;
    cause->caused_by_me = NULL;
    g_tw_pe->event_q = (tw_eventq){0};
    isolation.lp = lp;
    take_over_map(lp->type);
    keep_spares();
    rw_sandbox_progress();
    clear_stack();
    if (event)
        execute(lp, event, handler == RW_EVENT);
    else if (others[handler])
        others[handler](lp->cur_state, lp);
    return cause->caused_by_me;
}

bool rw_ross_is_address(uint64_t word) {
    /* A program is loaded either high, or low with its heap behind it. */
    const uint64_t high = UINT64_C(1) << 46, lowest = 1 << 22;
    if (word >= high || word < lowest)
        return word >= high && word < 4 * high;
    return (uintptr_t)&rw_ross < high && word < (uintptr_t)sbrk(0);
}

uint64_t rw_ross_hash_bytes(uint64_t hash, const void *bytes, size_t count) {
    for (size_t at = 0; at < count; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        if (count - at >= sizeof word)
            memcpy(&word, (const char *)bytes + at, sizeof word);
        else
            memcpy(&word, (const char *)bytes + at, count - at);
        if (word && !rw_ross_is_address(word))
            hash += rw_hash_pair(word, at);
    }
    return rw_mix(hash);
}

uint64_t rw_ross_hash_behaviour(const tw_lp *lp, tw_event *sent, bool contents) {
    uint64_t hash = 0;
    for (size_t i = 0; i < rw_ross_streams_of(lp); i++)
        hash = rw_ross_hash_bytes(hash, lp->rng[i].Cg, sizeof lp->rng[i].Cg);
    for (; sent; sent = sent->cause_next) {
        hash = rw_hash_pair(hash, sent->dest_lpid);
        hash = rw_ross_hash_bytes(hash, &sent->recv_ts, sizeof sent->recv_ts);
        hash = rw_ross_hash_bytes(hash, tw_event_data(sent), contents ? g_tw_msg_sz : 0);
    }
    return hash;
}
