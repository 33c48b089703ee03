#include "analyze/lp_counts.h"

#include "common/memory.h"
#include "common/sort.h"

static int greatest_first(const void *left, const void *right) {
    const rw_lp_count *a = left, *b = right;
    return a->count != b->count ? RW_ORDER(b->count, a->count) : RW_ORDER(a->lp, b->lp);
}

bool rw_rank_lps(rw_lp_counts *ranking, const uint64_t *counts, uint32_t lps, rw_error *error) {
    *ranking = (rw_lp_counts){rw_alloc(lps, sizeof *ranking->items, error), 0};
    for (uint32_t lp = 0; ranking->items && lp < lps; lp++)
        if (counts[lp])
            ranking->items[ranking->count++] = (rw_lp_count){lp, counts[lp]};
    rw_sort(ranking->items, ranking->count, sizeof *ranking->items, greatest_first);
    return ranking->items != NULL;
}
