/* Messages that a policy keeps on their rank until their executions are safer. To the rest of the
 * kernel they look exported. */
#include "common/memory.h"
#include "sims/timewarp/kernel/kernel.h"

static void keep(rw_tw_held_sends *held, rw_tw_event *message, rw_tw_moment sender) {
    if (held->count == 0)
        held->least = held->least_sender = RW_TW_NEVER;
    held->least = rw_tw_soonest(held->least, rw_tw_moment_of(message));
    held->least_sender = rw_tw_soonest(held->least_sender, sender);
    held->items[held->count].message = message;
    held->items[held->count++].sender = sender;
}

void rw_tw_hold_send(rw_tw_kernel *kernel, rw_tw_event *message, rw_tw_moment sender) {
    rw_tw_held_sends *held = &kernel->held_sends;
    message->status = RW_TW_EXPORTED;
    if (RW_RESERVE(held->items, held->capacity, held->count + 1, kernel->host.error))
        keep(held, message, sender);
    else
        kernel->host.broken = true;
}

bool rw_tw_drop_held_send(rw_tw_kernel *kernel, rw_tw_event *message) {
    rw_tw_held_sends *held = &kernel->held_sends;
    const size_t count = held->count;
    size_t at = 0;
    while (at < count && held->items[at].message != message)
        at++;
    if (at == count)
        return false;
    held->count = 0;
    for (size_t i = 0; i < count; i++)
        if (held->items[i].message != message)
            keep(held, held->items[i].message, held->items[i].sender);
    rw_tw_pool_give(&kernel->host.events, message);
    return true;
}

void rw_tw_release_sends(rw_tw_kernel *kernel, rw_tw_moment before) {
    rw_tw_held_sends *held = &kernel->held_sends;
    const size_t count = held->count;
    if (count == 0 || !rw_tw_sooner(held->least_sender, before))
        return;
    held->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (rw_tw_sooner(held->items[i].sender, before))
            rw_tw_export(kernel, held->items[i].message, held->items[i].sender.vtime);
        else
            keep(held, held->items[i].message, held->items[i].sender);
    }
}
