#include "formats/ordered.h"

#include "common/paging.h"

#include <stdlib.h>

void rw_ordered_release(rw_ordered_events *events) {
    if (!events || --events->holders > 0)
        return;
    if (events->mapped) {
        rw_free_paged(events->mapped);
    } else {
        rw_free_paged(events->vtime);
        rw_free_paged(events->lp);
        rw_free_paged(events->parent);
        rw_free_paged(events->wall_ns);
    }
    free(events);
}
