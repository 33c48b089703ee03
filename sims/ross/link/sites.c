/* tw_event_send is often a handler's last call, and then leaves no return address in the handler.
 * But tw_event_new draws the event's tie-breaker in its middle, at the line that gives the delay;
 * so that call is the site, where ROSS has the tie-breaker.
 *
 * A call from within a helper stands for the helper's caller. The stack is unwound once for each
 * such call, which shows where the next return address lies; from then on it is read there. */
#include "sims/ross/link/link.h"

#include "common/random.h"
#include "formats/output.h"

#include <unwind.h>

#define SITES (&rw_ross.sites)

/* Of ROSS, of ours, and of CODES. A draw comes from within any but the first. */
static const char *const helpers[] = {"tw_event_send",
                                      "tw_event_new",
                                      "rng_gen_val",
                                      "__wrap_",
                                      "codes_event_new",
                                      "model_net_event",
                                      "model_net_pull_event",
                                      "model_net_noop_event",
                                      "model_net_method_event_new",
                                      "model_net_method_idle_event",
                                      "model_net_method_send_msg_recv_event",
                                      "lsm_io_event",
                                      "resource_lp_issue_event",
                                      "resource_lp_get",
                                      "resource_lp_free",
                                      "resource_lp_reserve",
                                      NULL};

typedef struct {
    uintptr_t address, handler; /* of the LP's type, which ROSS calls through a pointer */
    uint32_t above; /* in a helper: the words from the wrapper's frame to the next return address */
    uint32_t site;
    bool used, draws;
} call;

enum { SITE_BITS = 24, CACHED_FRAMES = 3 };

void rw_ross_open_sites(void) {
    SITES->calls.item_size = sizeof(call);
    rw_symbols_find(rw_ross.symbols, helpers, &SITES->helpers);
}

static inline uint64_t key_above(uint64_t key, uintptr_t address) {
    return (key << 21 | key >> 43) + address;
}

typedef struct {
    rw_caller caller;
    uintptr_t handler;
    uint64_t key;
    call *last; /* NULL until the wrapper's caller has been reached */
} walk;

/* A frame's return address is at or just below its top, or on some processors just above. */
__attribute__((no_sanitize("address"))) static uint32_t
slot_of(uintptr_t address, const uintptr_t *frame, uintptr_t top) {
    uint32_t slot = (uint32_t)((top - (uintptr_t)frame) / sizeof *frame) + 2;
    while (slot > 0 && frame[slot] != address)
        slot--;
    return slot;
}

static _Unwind_Reason_Code take_frame(struct _Unwind_Context *frame, void *context) {
    walk *w = context;
    const uintptr_t address = _Unwind_GetIP(frame);
    if (!w->last && address != w->caller.address)
        return _URC_NO_REASON;
    if (w->last && !(w->last->above = slot_of(address, w->caller.frame, _Unwind_GetCFA(frame))))
        return _URC_END_OF_STACK;
    rw_error error;
    w->last = rw_keyed_at(&SITES->calls, w->key = key_above(w->key, address), &error);
    if (!w->last)
        rw_ross_out_of_memory(&error);
    w->last->address = address;
    w->last->handler = w->handler;
    w->last->site = (uint32_t)(rw_hash_pair(rw_symbols_offset(rw_ross.symbols, address),
                                            rw_symbols_offset(rw_ross.symbols, w->handler)) >>
                               (64 - SITE_BITS));
    return rw_code_ranges_hold(&SITES->helpers, address) ? _URC_NO_REASON : _URC_END_OF_STACK;
}

__attribute__((noinline)) static call *unwind(rw_caller caller, uintptr_t handler) {
    walk w = {caller, handler, .key = handler};
    _Unwind_Backtrace(take_frame, &w);
    return w.last;
}

static inline rw_cached_call *cached(uint64_t key) {
    return &SITES->cache[key % RW_CACHED_CALLS];
}

/* Returns the call's place in the table, or RW_NO_INDEX where the stack cannot be unwound. */
__attribute__((noinline, no_sanitize("address"))) static uint32_t look_up(rw_caller caller,
                                                                          uintptr_t handler) {
    const call *found;
    for (uint64_t key = key_above(handler, caller.address);
         (found = rw_keyed_find(&SITES->calls, key));
         key = key_above(key, caller.frame[found->above])) {
        *cached(key) =
            (rw_cached_call){key, found->above, (uint32_t)(found - (call *)SITES->calls.items)};
        if (!found->above)
            return cached(key)->call;
    }
    found = unwind(caller, handler);
    return found ? (uint32_t)(found - (call *)SITES->calls.items) : RW_NO_INDEX;
}

/* The same without branches, which would be mispredicted: that cost 5% of a run of CODES. */
__attribute__((no_sanitize("address"))) static inline uint32_t find_call(rw_caller caller,
                                                                         uintptr_t handler) {
    uint64_t key = key_above(handler, caller.address);
    const rw_cached_call *entry = cached(key);
    for (int frame = 1; frame < CACHED_FRAMES; frame++) {
        const uint32_t above = entry->above & -(uint32_t)(entry->key == key);
        key ^= (key ^ key_above(key, caller.frame[above])) & -(uint64_t)(above != 0);
        entry = cached(key);
    }
    return (entry->key ^ key) | entry->above ? look_up(caller, handler) : entry->call;
}

void rw_ross_note_draw(double value, rw_caller caller, const tw_lp *lp) {
    const unsigned at = SITES->draw_count++ % RW_REMEMBERED_DRAWS;
    SITES->draws[at].value = value;
    SITES->draws[at].call = find_call(caller, lp ? (uintptr_t)lp->type->event : 0);
}

static uint32_t call_that_made(const tw_event *event) {
#ifdef USE_RAND_TIEBREAKER
    const double value = event->sig.event_tiebreaker[event->sig.tie_lineage_length - 1];
    for (unsigned back = 1; back <= RW_REMEMBERED_DRAWS; back++) {
        const unsigned at = (SITES->draw_count - back) % RW_REMEMBERED_DRAWS;
        if (SITES->draws[at].value == value)
            return SITES->draws[at].call;
    }
#endif
    (void)event;
    return RW_NO_INDEX;
}

uint32_t rw_ross_site_of(const tw_event *event, rw_caller sender) {
    const tw_lptype *type = event->src_lp->type;
    uint32_t at = call_that_made(event);
    const bool draws = at != RW_NO_INDEX;
    if (!draws)
        at = find_call(sender, g_tw_sim_started ? (uintptr_t)type->event : (uintptr_t)type->init);
    if (at == RW_NO_INDEX)
        return RW_NO_INDEX;
    call *found = (call *)SITES->calls.items + at;
    found->used = true;
    found->draws = draws;
    return found->site;
}

typedef struct {
    uint32_t site;
    rw_source_line line;
} named_site;

static json_t *site_to_json(const named_site *named) {
    const rw_source_line *line = &named->line;
    return json_pack("{sIsoso*so*}", "id", (json_int_t)named->site, "function",
                     rw_json_text(line->function), "file",
                     *line->file ? rw_json_text(line->file) : NULL, "line",
                     line->line ? json_integer(line->line) : NULL);
}

static bool is_new(const named_site *list, size_t count, uint32_t site) {
    for (size_t i = 0; i < count; i++)
        if (list[i].site == site)
            return false;
    return true;
}

void rw_ross_close_sites(rewarp_recorder *recorder) {
    const call *calls = SITES->calls.items;
    named_site *own = rw_ross_alloc_all(SITES->calls.count, sizeof *own);
    size_t count = 0, total, distinct = 0;
    for (const call *c = calls; c < calls + SITES->calls.count; c++)
        if (c->used && is_new(own, count, c->site))
            own[count++] = (named_site){c->site, rw_line_of_call(rw_ross.symbols, c->address,
                                                                 c->handler, helpers + c->draws)};
    named_site *all = rw_ross_gather(own, count, sizeof *own, &total);
    json_t *list = json_array();
    for (size_t i = 0; i < total; i++)
        if (is_new(all, distinct, all[i].site)) {
            json_array_append_new(list, site_to_json(&all[i]));
            all[distinct++].site = all[i].site;
        }
    rw_ross_set_json(recorder, "sites", list);
    json_decref(list);
    free(all);
    free(own);
    rw_keyed_free(&SITES->calls);
}
