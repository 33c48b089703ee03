/* An LP before its init handler has run, as bytes for another rank. */
#include "sims/ross/link/move.h"

#include <dlfcn.h>

typedef void (*function)(void);
enum { HANDLERS = 6 };

/* Each rank has the program at another address, so a handler is its distance from a function of
 * ours, or 0. The streams follow. */
typedef struct {
    tw_lpid gid;
    intptr_t handlers[HANDLERS];
    size_t state_bytes;
} packed_lp;

#define ORIGIN ((char *)rw_ross_pack)

static void list_handlers(const tw_lptype *type, function handlers[HANDLERS]) {
    const function all[HANDLERS] = {(function)type->init,   (function)type->pre_run,
                                    (function)type->event,  (function)type->revent,
                                    (function)type->commit, (function)type->final};
    memcpy(handlers, all, sizeof all);
}

static size_t own_stream_bytes(void) {
    return g_tw_rng_default ? g_tw_nRNG_per_lp * sizeof(tw_rng_stream) : 0;
}

static size_t core_stream_bytes(void) {
#ifdef USE_RAND_TIEBREAKER
    return g_tw_rng_default ? g_tw_nRNG_core_per_lp * sizeof(tw_rng_stream) : 0;
#else
    return 0;
#endif
}

size_t rw_ross_packed_bytes(void) {
    return sizeof(packed_lp) + own_stream_bytes() + core_stream_bytes();
}

static bool has_handlers_in_program(const tw_lptype *type) {
    function handlers[HANDLERS];
    list_handlers(type, handlers);
    Dl_info own, found;
    bool all = dladdr(ORIGIN, &own);
    for (size_t i = 0; all && i < HANDLERS; i++)
        all = !handlers[i] ||
              (dladdr((void *)handlers[i], &found) && found.dli_fbase == own.dli_fbase);
    return all;
}

bool rw_ross_can_pack(rw_error *reason) {
    const tw_lptype *known[8] = {0};
    for (tw_lpid i = 0, types = 0; i < g_tw_nlp; i++) {
        const tw_lp *lp = g_tw_lp[i];
        if (lp->cur_state || (lp->rng && !g_tw_rng_default))
            return rw_fail(reason, "it gives its LPs their states or random streams before tw_run");
        bool is_known = false;
        for (size_t k = 0; k < RW_LENGTH(known); k++)
            is_known |= known[k] == lp->type;
        if (!is_known && !has_handlers_in_program(known[types++ % RW_LENGTH(known)] = lp->type))
            return rw_fail(reason, "its handlers are in a shared library");
    }
    return true;
}

void rw_ross_pack(const tw_lp *lp, void *packed) {
    packed_lp *head = packed;
    *head = (packed_lp){lp->gid, .state_bytes = lp->type->state_sz};
    function handlers[HANDLERS];
    list_handlers(lp->type, handlers);
    for (size_t i = 0; i < HANDLERS; i++)
        head->handlers[i] = handlers[i] ? (intptr_t)handlers[i] - (intptr_t)ORIGIN : 0;
    if (!g_tw_rng_default)
        return;
    memcpy(head + 1, lp->rng, own_stream_bytes());
#ifdef USE_RAND_TIEBREAKER
    memcpy((char *)(head + 1) + own_stream_bytes(), lp->core_rng, core_stream_bytes());
#endif
}

tw_lpid rw_ross_packed_gid(const void *packed) {
    return ((const packed_lp *)packed)->gid;
}

void *rw_ross_copy(const void *bytes, size_t count) {
    return count ? memcpy(tw_calloc(TW_LOC, "moved LP", count, 1), bytes, count) : NULL;
}

/* LPs of one type share it, as they did, so that it stays in the cache. */
static tw_lptype *shared_copy(const tw_lptype *type) {
    static tw_lptype *copies[64];
    for (size_t i = 0; i < RW_LENGTH(copies); i++) {
        if (!copies[i])
            copies[i] = rw_ross_copy(type, sizeof *type);
        if (memcmp(copies[i], type, sizeof *type) == 0)
            return copies[i];
    }
    return rw_ross_copy(type, sizeof *type);
}

void rw_ross_unpack(tw_lp *lp, const void *packed, map_f map) {
    const packed_lp *head = packed;
    function at[HANDLERS];
    for (size_t i = 0; i < HANDLERS; i++)
        at[i] = head->handlers[i] ? (function)(ORIGIN + head->handlers[i]) : NULL;
    lp->gid = head->gid;
    lp->type =
        shared_copy(&(tw_lptype){(init_f)at[0], (pre_run_f)at[1], (event_f)at[2], (revent_f)at[3],
                                 (commit_f)at[4], (final_f)at[5], map, head->state_bytes});
    lp->rng = rw_ross_copy(head + 1, own_stream_bytes());
#ifdef USE_RAND_TIEBREAKER
    lp->core_rng = rw_ross_copy((const char *)(head + 1) + own_stream_bytes(), core_stream_bytes());
#endif
}
