/* The calls that model.h offers to a handler. */
#include "common/memory.h"
#include "sims/timewarp/core/host.h"

#include <stdarg.h>
#include <stdlib.h>

static rw_tw_host *host_of(rw_tw_lp *lp) {
    return (rw_tw_host *)lp;
}

bool rw_tw_failed(const rw_tw_lp *lp) {
    const rw_tw_host *host = (const rw_tw_host *)lp;
    return host->broken || host->processes[host->index].failed;
}

void rw_tw_fail(rw_tw_lp *lp, const char *format, ...) {
    if (rw_tw_failed(lp))
        return;
    rw_tw_host *host = host_of(lp);
    char message[sizeof host->error->message];
    const size_t used = (size_t)snprintf(message, sizeof message, "at virtual time %g: ", lp->now);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + used, sizeof message - used, format, arguments);
    va_end(arguments);
    rw_tw_store *store = &host->stores[host->index];
    free(store->failure);
    store->failure = rw_strdup(message, host->error);
    host->broken = !store->failure;
    host->processes[host->index].failed = true;
    host->current->flags |= RW_TW_FAILED;
}

void rw_tw_work(double microseconds) {
    const rw_wall until = rw_wall_now() + (rw_wall)(microseconds * 1e3);
    while (rw_wall_now() < until)
        continue;
}

/* NULL for an event at or past the end, which would never run. */
static inline rw_tw_event *schedule(rw_tw_host *host, uint32_t destination, rw_vtime delay,
                                    uint64_t payload, rw_tw_event_kind kind,
                                    const rw_tw_site *site) {
    const rw_tw_event *parent = host->current;
    const rw_vtime vtime = parent->vtime + delay;
    const uint64_t position = ++host->sends;
    if (vtime >= host->lp.end)
        return NULL;
    const uint32_t depth = vtime == parent->vtime ? parent->depth + 1 : 0;
    if (depth > RW_TW_MAX_DEPTH) {
        rw_tw_fail(&host->lp,
                   "%d events in a row took no time; give some step of the loop a delay that the "
                   "clock can resolve",
                   RW_TW_MAX_DEPTH);
        return NULL;
    }
    rw_tw_event *event = rw_tw_host_take(host, &host->events);
    if (!event)
        return NULL;
    event->vtime = vtime;
    event->id = rw_mix(parent->id + position * 0x9e3779b97f4a7c15U);
    event->depth = depth;
    event->lp = destination;
    event->payload = payload;
    event->kind = (uint8_t)kind;
    event->status = RW_TW_FRESH;
    event->flags = 0;
    event->source = parent->lp;
    event->sibling = NULL;
    event->site = site;
    *host->next_sent = event;
    host->next_sent = &event->sibling;
    return event;
}

void(rw_tw_send)(rw_tw_lp *lp, uint32_t destination, rw_vtime delay, uint64_t payload,
                 const rw_tw_site *site) {
    const rw_tw_model *model = host_of(lp)->setup.model;
    if (destination >= model->lps)
        rw_tw_fail(lp, "LP %u sent a message to LP %u, but the model has %u LPs", lp->id,
                   destination, model->lps);
    else if (!(delay >= model->lookahead) && !(delay >= 0 && destination == lp->id))
        rw_tw_fail(lp, "LP %u sent a message with delay %g, where the least allowed is %g", lp->id,
                   delay, destination == lp->id ? 0 : model->lookahead);
    else
        schedule(host_of(lp), destination, delay, payload, RW_TW_MESSAGE, site);
}

/* Grows one of a store's arrays to hold `index`, and zeroes the new items. */
static bool extend(rw_tw_host *host, void *array_address, size_t *count, size_t index,
                   size_t size) {
    const size_t old_count = *count;
    if (!rw_grow(array_address, count, index < SIZE_MAX ? index + 1 : index, size, host->error)) {
        host->broken = true;
        return false;
    }
    char *array;
    memcpy(&array, array_address, sizeof array);
    memset(array + old_count * size, 0, (*count - old_count) * size);
    return true;
}

static void log_change(rw_tw_host *host, rw_tw_event *timer, size_t cell, uint64_t value) {
    rw_tw_change *change = rw_tw_host_take(host, &host->changes);
    if (!change)
        return;
    *change = (rw_tw_change){host->current->changes, timer, cell, value};
    host->current->changes = change;
}

void rw_tw_stop_timer(rw_tw_lp *lp, uint32_t timer) {
    rw_tw_host *host = host_of(lp);
    rw_tw_store *store = &host->stores[host->index];
    rw_tw_event *event = timer < store->timer_count ? store->timers[timer] : NULL;
    if (!event)
        return;
    if (event->status == RW_TW_PENDING)
        rw_tw_queue_remove(&host->pending, event);
    event->status = RW_TW_WITHDRAWN;
    store->timers[timer] = NULL;
    log_change(host, event, 0, 0);
}

void(rw_tw_start_timer)(rw_tw_lp *lp, uint32_t timer, rw_vtime delay, const rw_tw_site *site) {
    rw_tw_host *host = host_of(lp);
    rw_tw_store *store = &host->stores[host->index];
    rw_tw_stop_timer(lp, timer);
    if (!host->setup.model->on_timer)
        rw_tw_fail(lp, "LP %u started a timer, but the model has no on_timer", lp->id);
    else if (!(delay >= 0))
        rw_tw_fail(lp, "LP %u started a timer with delay %g, which is not 0 or more", lp->id,
                   delay);
    else if (timer < store->timer_count ||
             extend(host, &store->timers, &store->timer_count, timer, sizeof(rw_tw_event *)))
        store->timers[timer] = schedule(host, lp->id, delay, timer, RW_TW_TIMER, site);
}

uint64_t rw_tw_get(const rw_tw_lp *lp, size_t cell) {
    const rw_tw_host *host = (const rw_tw_host *)lp;
    const rw_tw_store *store = &host->stores[host->index];
    return cell < store->cell_count ? store->cells[cell].value : 0;
}

void rw_tw_set(rw_tw_lp *lp, size_t cell, uint64_t value) {
    rw_tw_host *host = host_of(lp);
    rw_tw_store *store = &host->stores[host->index];
    if (cell >= store->cell_count &&
        !extend(host, &store->cells, &store->cell_count, cell, sizeof *store->cells))
        return;
    /* Once in an execution is enough, and never at the start, where `executed` is 0. */
    if (host->setup.optimistic && store->cells[cell].saved_in != host->executed) {
        log_change(host, NULL, cell, store->cells[cell].value);
        store->cells[cell].saved_in = host->executed;
    }
    store->cells[cell].value = value;
}
