#include "sims/timewarp/core/host.h"

#include "common/memory.h"

#include <stdlib.h>

static uint32_t lp_at(const rw_tw_host *host, uint32_t index) {
    return host->listed_lps ? host->listed_lps[index]
                            : host->setup.first + index * host->setup.stride;
}

static bool list_lps(rw_tw_host *host, rw_error *error) {
    rw_tw_host_setup *setup = &host->setup;
    const uint32_t lps = setup->model->lps;
    setup->count = 0;
    if (!(host->listed_lps = rw_alloc(lps, sizeof *host->listed_lps, error)) ||
        !(host->listed_index = rw_alloc(lps, sizeof *host->listed_index, error)))
        return false;
    for (uint32_t lp = 0; lp < lps; lp++) {
        if (setup->lp_rank[lp] == setup->rank) {
            host->listed_index[lp] = setup->count;
            host->listed_lps[setup->count++] = lp;
        }
    }
    return true;
}

bool rw_tw_host_open(rw_tw_host *host, const rw_tw_host_setup *setup, rw_error *error) {
    const size_t state_size = (setup->model->state_size + 7) / 8 * 8;
    const size_t saved_size = setup->optimistic ? state_size : 0;
    *host = (rw_tw_host){
        .lp = {.end = setup->end, .data = setup->model->data},
        .setup = *setup,
        .state_size = state_size,
        .saved_size = saved_size,
        .events = {.item_size = sizeof(rw_tw_event) + saved_size + setup->stamp_size},
        .changes = {.item_size = sizeof(rw_tw_change)},
        .error = error,
    };
    if (setup->lp_rank && !list_lps(host, error))
        return false;
    const uint32_t count = host->setup.count;
    if (!(host->processes = rw_alloc(count, sizeof *host->processes, error)) ||
        !(host->stores = rw_alloc(count, sizeof *host->stores, error)) ||
        !(host->states = rw_alloc(count, state_size, error)))
        return false;
    for (uint32_t i = 0; i < count; i++)
        host->processes[i].random = rw_random_seed(setup->seed, lp_at(host, i));
    return true;
}

void rw_tw_host_close(rw_tw_host *host) {
    for (uint32_t i = 0; host->stores && i < host->setup.count; i++) {
        free(host->stores[i].cells);
        free(host->stores[i].timers);
        free(host->stores[i].failure);
    }
    free(host->listed_lps);
    free(host->listed_index);
    free(host->processes);
    free(host->stores);
    free(host->states);
    rw_tw_pool_free(&host->events);
    rw_tw_pool_free(&host->changes);
    rw_tw_queue_free(&host->pending);
}

static inline void enter(rw_tw_host *host, rw_tw_event *event, uint32_t index) {
    host->lp.id = event->lp;
    host->lp.now = event->vtime;
    host->lp.state = host->states + index * host->state_size;
    host->lp.random = &host->processes[index].random;
    host->current = event;
    host->next_sent = &event->sent;
    host->index = index;
    host->sends = 0;
    event->sent = NULL;
    event->changes = NULL;
}

static void report_failure(rw_tw_host *host, uint32_t index) {
    if (!host->broken)
        rw_error_set(host->error, RW_FAILED, "%s", host->stores[index].failure);
    host->broken = true;
}

/* Makes an execution's changes final. */
static inline void forget_changes(rw_tw_host *host, rw_tw_event *event) {
    for (rw_tw_change *change = event->changes, *next; change; change = next) {
        next = change->next;
        if (change->timer)
            rw_tw_pool_give(&host->events, change->timer);
        rw_tw_pool_give(&host->changes, change);
    }
}

rw_tw_event *rw_tw_host_start(rw_tw_host *host) {
    rw_tw_event *initial = NULL, **tail = &initial;
    for (uint32_t i = 0; i < host->setup.count && !host->broken; i++) {
        /* The parent of the LP's first events, one level above depth 0. */
        rw_tw_event origin = {.id = rw_hash_pair(~host->setup.seed, lp_at(host, i)),
                              .depth = UINT32_MAX,
                              .lp = lp_at(host, i)};
        enter(host, &origin, i);
        host->setup.model->start(&host->lp);
        for (rw_tw_event *event = origin.sent; event; event = event->sibling)
            if (event->status == RW_TW_FRESH) {
                *tail = event;
                tail = &event->sibling;
            }
        *tail = NULL;
        forget_changes(host, &origin);
        if (host->processes[i].failed)
            report_failure(host, i);
    }
    host->current = NULL;
    host->next_sent = NULL;
    return initial;
}

void rw_tw_host_execute(rw_tw_host *host, rw_tw_event *event) {
    const rw_tw_model *model = host->setup.model;
    const uint32_t index = rw_tw_host_index(host, event->lp);
    enter(host, event, index);
    host->executed++;
    event->status = RW_TW_EXECUTED;
    event->random = host->processes[index].random;
    if (host->saved_size)
        memcpy(event + 1, host->lp.state, host->saved_size);
    if (event->kind == RW_TW_TIMER)
        host->stores[index].timers[event->payload] = NULL;
    if (host->processes[index].failed)
        return;
    if (model->work > 0)
        rw_tw_work(model->work);
    if (event->kind == RW_TW_TIMER)
        model->on_timer(&host->lp, (uint32_t)event->payload);
    else
        model->on_message(&host->lp, event->payload);
}

static void revert_changes(rw_tw_host *host, rw_tw_store *store, rw_tw_event *event) {
    for (rw_tw_change *change = event->changes, *next; change; change = next) {
        next = change->next;
        if (change->timer) {
            store->timers[change->timer->payload] = change->timer;
            rw_tw_host_schedule(host, change->timer);
        } else {
            store->cells[change->cell].value = change->value;
        }
        rw_tw_pool_give(&host->changes, change);
    }
}

void rw_tw_host_undo(rw_tw_host *host, rw_tw_event *event) {
    const uint32_t index = rw_tw_host_index(host, event->lp);
    host->processes[index].random = event->random;
    if (host->saved_size)
        memcpy(host->states + index * host->state_size, event + 1, host->saved_size);
    revert_changes(host, &host->stores[index], event);
    if (event->kind == RW_TW_TIMER)
        host->stores[index].timers[event->payload] = event;
    if (event->flags & RW_TW_FAILED)
        host->processes[index].failed = false;
    event->flags &= RW_TW_IMPORTED;
}

/* The random state before the execution ties the hash to the order of the LP's events. */
static uint64_t hash_execution(const rw_tw_event *event) {
    uint64_t vtime_bits;
    memcpy(&vtime_bits, &event->vtime, sizeof vtime_bits);
    const uint64_t what = rw_mix(event->id + event->payload) ^ vtime_bits;
    return rw_mix(what + rw_mix(event->random.state + event->lp));
}

void rw_tw_host_commit(rw_tw_host *host, rw_tw_event *event) {
    host->digest += hash_execution(event);
    host->committed++;
    if (event->flags & RW_TW_FAILED)
        report_failure(host, rw_tw_host_index(host, event->lp));
    forget_changes(host, event);
    rw_tw_pool_give(&host->events, event);
}

void rw_tw_host_discard(rw_tw_host *host, rw_tw_event *event) {
    if (event->kind == RW_TW_TIMER) {
        rw_tw_event **timer =
            &host->stores[rw_tw_host_index(host, event->lp)].timers[event->payload];
        if (*timer == event)
            *timer = NULL;
    }
    rw_tw_queue_remove(&host->pending, event);
    rw_tw_pool_give(&host->events, event);
}

static uint64_t hash_state(const rw_tw_host *host, uint32_t index) {
    uint64_t hash = rw_hash_pair(lp_at(host, index), host->processes[index].random.state);
    for (size_t at = 0; at < host->state_size; at += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, host->states + index * host->state_size + at, sizeof word);
        hash = rw_hash_pair(hash, word);
    }
    /* Undone executions may have added cells, which are zero again. */
    const rw_tw_store *store = &host->stores[index];
    for (size_t i = 0; i < store->cell_count; i++)
        if (store->cells[i].value)
            hash = rw_hash_pair(hash + i, store->cells[i].value);
    return hash;
}

void rw_tw_host_finish(rw_tw_host *host, double *results) {
    for (uint32_t i = 0; i < host->setup.count; i++) {
        host->digest += hash_state(host, i);
        rw_tw_event closing = {.vtime = host->setup.end, .lp = lp_at(host, i)};
        enter(host, &closing, i);
        if (host->setup.model->finish)
            host->setup.model->finish(&host->lp, results);
    }
    host->current = NULL;
    host->next_sent = NULL;
}
