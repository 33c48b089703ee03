/* A rank's uncommitted executions, earliest first. Most come in order and join a list; those that
 * follow a rollback go into a heap. A zeroed history is empty. */
#ifndef RW_SIMS_TIMEWARP_KERNEL_HISTORY_H
#define RW_SIMS_TIMEWARP_KERNEL_HISTORY_H

#include "sims/timewarp/core/heap.h"

enum { RW_TW_IN_ORDER, RW_TW_OUT_OF_ORDER };
enum { RW_TW_HINTS = 8192, RW_TW_HINTS_AHEAD = 12 };

typedef struct {
    rw_tw_event *head, *tail, *heap;
    size_t count, added;
    const rw_tw_event *hints[RW_TW_HINTS]; /* a ring of the latest additions, only to prefetch */
} rw_tw_history;

static inline void rw_tw_history_add(rw_tw_history *history, rw_tw_event *event) {
    history->count++;
    history->hints[history->added++ % RW_TW_HINTS] = event;
    if (history->tail && rw_tw_before(event, history->tail)) {
        event->shelf = RW_TW_OUT_OF_ORDER;
        rw_tw_heap_push(&history->heap, event);
        return;
    }
    event->shelf = RW_TW_IN_ORDER;
    event->next = NULL;
    event->previous = history->tail;
    *(history->tail ? &history->tail->next : &history->head) = event;
    history->tail = event;
}

static inline void rw_tw_history_remove(rw_tw_history *history, rw_tw_event *event) {
    history->count--;
    if (event->shelf == RW_TW_OUT_OF_ORDER) {
        rw_tw_heap_remove(&history->heap, event);
        return;
    }
    *(event->previous ? &event->previous->next : &history->head) = event->next;
    *(event->next ? &event->next->previous : &history->tail) = event->previous;
}

/* Fetches an execution that is about to become the earliest, so that a walk from the front does
 * not wait for each link in turn. Rollbacks make it a guess. */
static inline void rw_tw_history_prefetch(const rw_tw_history *history) {
    const size_t position = history->added - history->count + RW_TW_HINTS_AHEAD;
    if (history->hints[position % RW_TW_HINTS])
        rw_tw_prefetch(history->hints[position % RW_TW_HINTS]);
}

/* The earliest execution, or NULL. */
static inline rw_tw_event *rw_tw_history_first(const rw_tw_history *history) {
    if (history->heap && (!history->head || rw_tw_before(history->heap, history->head)))
        return history->heap;
    return history->head;
}

/* The latest execution, or NULL. It first merges the heap into the list. */
static inline rw_tw_event *rw_tw_history_last(rw_tw_history *history) {
    for (rw_tw_event *event, *later = history->head; (event = history->heap);) {
        rw_tw_heap_pop(&history->heap);
        while (later && rw_tw_before(later, event))
            later = later->next;
        event->shelf = RW_TW_IN_ORDER;
        event->next = later;
        event->previous = later ? later->previous : history->tail;
        *(event->previous ? &event->previous->next : &history->head) = event;
        *(later ? &later->previous : &history->tail) = event;
    }
    return history->tail;
}

#endif
