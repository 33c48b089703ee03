/* The figures of a branching trace: how its branches ended, and the work that sharing saved. */
#ifndef RW_ANALYZE_BRANCHING_OVERVIEW_H
#define RW_ANALYZE_BRANCHING_OVERVIEW_H

#include "formats/branch_method.h"
#include "formats/branch_tree.h"

typedef struct {
    rw_branch_tree tree;
    rw_branch_accuracy accuracy;
    uint64_t ended[RW_BRANCH_STOPPED + 1]; /* by rw_branch_end */
    double probability[RW_BRANCH_STOPPED + 1];
    uint64_t merged;   /* the branches that merges took away: of n that became one, n - 1 */
    uint64_t executed; /* with those that were in no branch's history, where the trace says */
    uint64_t unshared; /* each execution once for every branch that shared it */
    uint64_t clones, clone_bytes;
} rw_branch_overview;

/* Free the tree also after a failure. */
bool rw_branch_overview_load(rw_branch_overview *overview, rw_trace *trace, rw_error *error);

/* The part of the unshared executions that did not have to run; NaN without any. */
double rw_branch_sharing_saved(const rw_branch_overview *overview);

#endif
