/* Who sent each committed event of a trace, when, and how many bytes. An event's message tells, or
 * else its parent. Finding that out takes 28 bytes an event. */
#ifndef RW_FORMATS_CSV_ORIGINS_H
#define RW_FORMATS_CSV_ORIGINS_H

#include "common/keyed.h"
#include "formats/lineage.h"

typedef struct {
    rw_vtime vtime;
    uint32_t lp;
} __attribute__((packed)) rw_sender;

/* Events are numbered in the order of their executions' rows. */
typedef struct {
    rw_trace *trace;
    rw_lineage lineage;
    uint32_t count;
    rw_sender *sent;     /* by a message; or NaN, and in `lp` the parent or RW_NO_INDEX */
    rw_sender *executed; /* or NULL, where no event needs its parent's */
    uint16_t *bytes;     /* UINT16_MAX stands for an item of `large` */
    rw_keyed large;
} rw_origins;

/* Of a branching trace it takes one branch. Closing is needed after a failure too. */
bool rw_origins_open(rw_origins *origins, rw_trace *trace, uint32_t branch, rw_error *error);
void rw_origins_close(rw_origins *origins);

/* Calls `visit` with the rows of each block that are events, of which `first` is the first. */
typedef void (*rw_event_visitor)(void *context, const rw_block *block, const uint32_t *rows,
                                 uint32_t first, uint32_t count);
bool rw_origins_scan(rw_origins *origins, rw_column_set columns, rw_event_visitor visit,
                     void *context, rw_error *error);

/* `own` is where and when the event ran. One that nothing sent was sent by its own LP at time 0. */
rw_sender rw_origin_sender(const rw_origins *origins, uint32_t event, rw_sender own);
uint64_t rw_origin_bytes(const rw_origins *origins, uint32_t event);

#endif
