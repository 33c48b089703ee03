/* Inferring parents. An event's parent is one that its source executed at its send time. Only
 * earlier events of the list are candidates, and tied candidates take the children in turn. */
#include "formats/events/histories.h"

#include "common/memory.h"
#include "formats/events/zero_delays.h"

#include <stdlib.h>

/* `turns` says, at the first slot of tied events, which of them is to take the next child. */
static uint32_t choose_parent(rw_event_list *list, const rw_histories *histories, uint32_t *turns,
                              const rw_listed_event *event) {
    if (rw_starts_its_lp(event))
        return RW_NO_INDEX;
    const rw_slots senders = rw_histories_senders(histories, event);
    if (senders.count == 0) {
        list->orphans += !event->undone && event->send > 0;
        return RW_NO_INDEX;
    }
    /* What was sent at time 0 could also be an initial event. */
    list->guessed += !event->undone && (senders.count > 1 || event->send == 0);
    if (senders.count == 1 && event->send < event->receive)
        return histories->slots[senders.first];
    const uint32_t turn = turns[senders.first] < senders.count ? turns[senders.first] : 0;
    turns[senders.first] = turn + 1;
    return histories->slots[senders.first + turn];
}

bool rw_event_list_link(rw_event_list *list, rw_error *error) {
    rw_event_list_sort(list);
    free(list->parent);
    list->parent = rw_alloc(list->count, sizeof *list->parent, error);
    list->guessed = list->orphans = 0;
    uint32_t *turns = rw_alloc(list->committed, sizeof *turns, error);
    rw_histories histories = {0};
    rw_zero_delays *zero_delays = rw_zero_delays_new(list->lps, error);
    const bool ok = list->parent && turns && zero_delays &&
                    rw_zero_delays_order(zero_delays, list->events, list->committed,
                                         !list->interleaved, error) &&
                    rw_histories_start(&histories, list, 0, list->committed, error);
    for (size_t i = 0; ok && i < list->count; i++) {
        list->parent[i] = choose_parent(list, &histories, turns, &list->events[i]);
        if (i < list->committed)
            rw_histories_enter(&histories, i);
    }
    rw_histories_free(&histories);
    rw_zero_delays_free(zero_delays);
    free(turns);
    return ok;
}
