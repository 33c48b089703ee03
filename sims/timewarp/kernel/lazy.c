/* Lazy cancellation. The messages of an undone execution stay with their receivers, and a holder
 * keeps them in the pending queue, just behind the event that sent them. If the event runs again
 * and sends the same, they stand; what is left when the holder's turn comes is cancelled. Being
 * pending, a holder also keeps GVT from passing its messages. */
#include "sims/timewarp/kernel/kernel.h"

static rw_tw_event **holders_of(rw_tw_kernel *kernel, uint32_t lp) {
    return &kernel->host.stores[rw_tw_host_index(&kernel->host, lp)].holders;
}

bool rw_tw_hold(rw_tw_kernel *kernel, const rw_tw_event *undone, rw_tw_event *messages) {
    rw_tw_event *holder = rw_tw_host_take(&kernel->host, &kernel->host.events);
    if (!holder)
        return false;
    rw_tw_event **holders = holders_of(kernel, undone->lp);
    *holder = (rw_tw_event){.vtime = undone->vtime,
                            .id = undone->id,
                            .depth = undone->depth,
                            .lp = undone->lp,
                            .kind = RW_TW_HOLDER,
                            .sent = messages,
                            .earlier = *holders};
    *holders = holder;
    rw_tw_host_schedule(&kernel->host, holder);
    return true;
}

static bool share_key(const rw_tw_event *a, const rw_tw_event *b) {
    return a->id == b->id && a->vtime == b->vtime && a->depth == b->depth;
}

/* Takes the held message that equals `fresh` from its holder, or returns NULL. */
static rw_tw_event *take_equal(rw_tw_event *holder, const rw_tw_event *fresh) {
    for (rw_tw_event **link = &holder->sent; *link; link = &(*link)->sibling) {
        rw_tw_event *held = *link;
        if (share_key(held, fresh) && held->lp == fresh->lp && held->payload == fresh->payload) {
            *link = held->sibling;
            return held;
        }
    }
    return NULL;
}

static void reuse_from(rw_tw_kernel *kernel, rw_tw_event *holder, rw_tw_event *executed) {
    for (rw_tw_event **link = &executed->sent; *link; link = &(*link)->sibling) {
        rw_tw_event *fresh = *link;
        rw_tw_event *held = fresh->status == RW_TW_FRESH ? take_equal(holder, fresh) : NULL;
        if (!held)
            continue;
        held->sibling = fresh->sibling;
        *link = held;
        rw_tw_pool_give(&kernel->host.events, fresh);
        if (held->status == RW_TW_EXPORTED)
            executed->flags |= RW_TW_HAS_EXPORT;
        if (kernel->tracer.recorder)
            rw_tw_stamp_of(&kernel->tracer, held)->origin.rollback = RW_NO_ID;
        kernel->counts.lazy_hits++;
    }
}

void rw_tw_reuse_held(rw_tw_kernel *kernel, rw_tw_event *executed) {
    rw_tw_event *holder = *holders_of(kernel, executed->lp);
    for (; holder && share_key(holder, executed); holder = holder->earlier)
        reuse_from(kernel, holder, executed);
}

void rw_tw_release_holder(rw_tw_kernel *kernel, rw_tw_event *holder) {
    rw_tw_event **link = holders_of(kernel, holder->lp);
    while (*link != holder)
        link = &(*link)->earlier;
    *link = holder->earlier;
    rw_tw_event *messages = holder->sent;
    rw_tw_host_discard(&kernel->host, holder);
    for (const rw_tw_event *event = messages; event; event = event->sibling)
        kernel->counts.lazy_misses++;
    rw_tw_cancel_all(kernel, messages);
}
