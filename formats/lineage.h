/* Which rows of a branching trace make up the history of one branch.
 *
 * The `branch` cell of an execution, message or clone names one branch, or a share: a set of
 * branches that the `shares` table lists. A branch's history is the rows that name, directly or
 * through a share:
 * - the branch itself and its ancestors;
 * - after a merge, the branch that it merged into;
 * - after a split, the child that leads to the most probable finished branch.
 *
 * In a history no event is executed twice, every parent is executed, and no `vtime` is below its
 * parent's. Of two orders that were duplicates, it has the more probable. */
#ifndef RW_FORMATS_LINEAGE_H
#define RW_FORMATS_LINEAGE_H

#include "common/sorted.h"
#include "formats/trace.h"

typedef struct {
    bool selects;       /* false for a trace without branches, of which every row is held */
    uint32_t branch;    /* the one that was asked for, or the default */
    uint32_t last;      /* the branch in which its history ends */
    double probability; /* of `branch` */
    uint32_t *cells;    /* [count], ascending: the branches and shares of the history */
    size_t count;
} rw_lineage;

/* With RW_NO_INDEX it takes the most probable finished branch. Says in the trace's notes which
 * branch it took. Fails for a branch that the trace does not have. */
bool rw_lineage_open(rw_lineage *lineage, rw_trace *trace, uint32_t branch, rw_error *error);

/* Closing a zeroed value does nothing. */
void rw_lineage_close(rw_lineage *lineage);

/* Whether a row with this `branch` cell belongs to the history. RW_NO_INDEX belongs to all. */
static inline bool rw_lineage_holds(const rw_lineage *lineage, uint32_t cell) {
    if (!lineage->selects || cell == RW_NO_INDEX)
        return true;
    const size_t at = rw_lower_bound_u32(lineage->cells, lineage->count, cell);
    return at < lineage->count && lineage->cells[at] == cell;
}

#endif
