/* A run's committed events in the order of replay/graph/graph.h, for a reader that has them so
 * already. A trace and the graphs that are built from it share one copy, which nobody changes. */
#ifndef RW_FORMATS_ORDERED_H
#define RW_FORMATS_ORDERED_H

#include "common/units.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t count;
    rw_vtime *vtime;
    uint32_t *lp, *parent;
    float *wall_ns;  /* may be NULL */
    uint32_t branch; /* that was asked for; RW_NO_INDEX for the default */
    /* The mapped file in which the arrays lie; NULL where each was allocated. */
    void *mapped;
    size_t mapped_size;
    unsigned holders;
} rw_ordered_events;

/* The last holder frees the arrays and `events` itself. Releasing NULL does nothing. */
void rw_ordered_release(rw_ordered_events *events);

#endif
