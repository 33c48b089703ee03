#include "replay/graph/mapping_idle.h"

#include "common/memory.h"

#include <stdlib.h>

static bool mark_busy(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    bool *busy = context;
    const uint32_t *lp =
        block->column[block->table == RW_MESSAGES ? RW_MSG_DESTINATION : RW_EXEC_LP];
    for (size_t row = 0; row < block->rows; row++)
        if (lp[row] != RW_NO_INDEX)
            busy[lp[row]] = true;
    return true;
}

bool rw_mapping_place_idle(rw_mapping *mapping, rw_trace *trace, rw_error *error) {
    uint32_t *lp_rank = mapping->lp_rank, lp = 0;
    while (lp < mapping->lps && lp_rank[lp] != RW_NO_INDEX)
        lp++;
    if (lp == mapping->lps)
        return true;
    bool *busy = rw_alloc(mapping->lps, sizeof *busy, error);
    const bool ok =
        busy &&
        rw_trace_scan(trace, RW_EXECUTIONS, RW_COLUMN(RW_EXEC_LP), mark_busy, busy, error) &&
        rw_trace_scan(trace, RW_MESSAGES, RW_COLUMN(RW_MSG_DESTINATION), mark_busy, busy, error);
    for (; ok && lp < mapping->lps; lp++)
        if (lp_rank[lp] == RW_NO_INDEX && !busy[lp])
            lp_rank[lp] = lp > 0 && lp_rank[lp - 1] != RW_NO_INDEX ? lp_rank[lp - 1] : 0;
    free(busy);
    return ok;
}
