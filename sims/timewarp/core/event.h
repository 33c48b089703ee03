/* An event, from when it is scheduled until it is committed or cancelled, and the order of events.
 * All links are inside the event, so that no container allocates or fails. */
#ifndef RW_SIMS_TIMEWARP_CORE_EVENT_H
#define RW_SIMS_TIMEWARP_CORE_EVENT_H

#include "common/random.h"
#include "common/units.h"

#include <rewarp/plugin/timewarp.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum {
    RW_TW_MESSAGE,
    RW_TW_TIMER, /* its payload is the timer's number */
    RW_TW_HOLDER /* no event: it keeps the messages of an undone one for lazy cancellation */
} rw_tw_event_kind;

typedef enum {
    RW_TW_FRESH, /* just scheduled, and in no container */
    RW_TW_PENDING,
    RW_TW_EXECUTED,
    RW_TW_WITHDRAWN, /* a stopped timer, kept until the stop is committed */
    RW_TW_EXPORTED   /* the sender's copy of a message to another rank */
} rw_tw_event_status;

enum {
    RW_TW_IMPORTED = 1 << 0,   /* it came from another rank */
    RW_TW_HAS_EXPORT = 1 << 1, /* `sent` holds an exported message */
    RW_TW_FAILED = 1 << 2      /* the model failed in this execution */
};

typedef struct rw_tw_change rw_tw_change;
typedef struct rw_tw_event rw_tw_event;

/* The LP's saved state follows it in memory, and then, in a traced run, its stamp. */
struct rw_tw_event {
    rw_vtime vtime;
    uint64_t id;    /* a hash of the parent's, and of the position among the parent's sends */
    uint32_t depth; /* in a chain of zero delays */
    uint32_t lp;
    uint64_t payload;
    rw_tw_event *next, *previous, *child; /* these and `shelf` belong to its container */
    uint8_t shelf, kind, status, flags;
    uint32_t source;

    rw_tw_event *sent;    /* what its execution scheduled */
    rw_tw_event *sibling; /* in its parent's `sent`; if imported, in the table of imports */
    rw_tw_event *earlier; /* the LP's execution before this one; of a holder, the LP's next one */
    rw_tw_change *changes;
    rw_random random; /* the LP's, before the execution */
    union {
        const rw_tw_site *site; /* that scheduled it, while it is fresh */
        /* Names a message between ranks. `id` cannot: one may overlap with its replacement. */
        uint64_t serial;
    };
};

static inline bool rw_tw_before(const rw_tw_event *a, const rw_tw_event *b) {
    if (__builtin_expect(a->vtime != b->vtime, 1))
        return a->vtime < b->vtime;
    if (a->depth != b->depth)
        return a->depth < b->depth;
    return a->id != b->id ? a->id < b->id : a->kind < b->kind;
}

/* Three cache lines: the event and the start of what follows it. It need not exist any more. */
static inline void rw_tw_prefetch(const rw_tw_event *event) {
    for (int line = 0; line < 3; line++)
        __builtin_prefetch((const char *)event + (ptrdiff_t)line * 64, 1);
}

/* A point in the order of events, but for the last tie. */
typedef struct {
    rw_vtime vtime;
    uint64_t depth;
} rw_tw_moment;

#define RW_TW_NEVER ((rw_tw_moment){INFINITY, 0})

/* NULL is never. */
static inline rw_tw_moment rw_tw_moment_of(const rw_tw_event *event) {
    return event ? (rw_tw_moment){event->vtime, event->depth} : RW_TW_NEVER;
}

static inline bool rw_tw_sooner(rw_tw_moment a, rw_tw_moment b) {
    return a.vtime < b.vtime || (a.vtime == b.vtime && a.depth < b.depth);
}

static inline rw_tw_moment rw_tw_soonest(rw_tw_moment a, rw_tw_moment b) {
    return rw_tw_sooner(b, a) ? b : a;
}

#endif
