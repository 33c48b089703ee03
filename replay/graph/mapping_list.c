#include "replay/graph/mapping_list.h"

#include "common/memory.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool names_are_numbers(const rw_trace_info *info) {
    uint64_t number;
    for (uint32_t lp = 0; info->lp_names && lp < info->lps; lp++)
        if (!rw_parse_count(info->lp_names[lp], &number))
            return false;
    return true;
}

static int by_text(const void *left, const void *right, void *trace) {
    char a[RW_LP_NAME], b[RW_LP_NAME];
    return strcmp(rw_trace_lp_name(trace, *(const uint32_t *)left, a),
                  rw_trace_lp_name(trace, *(const uint32_t *)right, b));
}

/* With `chosen` the list is in text order. Without, it is refused unless both orders agree. */
static bool follow_text_order(rw_mapping *mapping, rw_rank_list list, const rw_trace *trace,
                              bool chosen, rw_error *error) {
    uint32_t *sorted = rw_alloc(mapping->lps, sizeof *sorted, error);
    if (!sorted)
        return false;
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        sorted[lp] = lp;
    qsort_r(sorted, mapping->lps, sizeof *sorted, by_text, (void *)trace);
    bool ok = true;
    for (size_t i = 0; ok && i < list.count; i++) {
        char name[RW_LP_NAME];
        ok = chosen || mapping->lp_rank[sorted[i]] == list.ranks[i] ||
             rw_fail(error,
                     "%s names no LPs, and their two orders differ: '%.60s' is on rank %u if the "
                     "file sorts them as text, as warped2 does, and on rank %u if by their "
                     "numbers; give it the first line 'text-order' or 'number-order'",
                     list.path, rw_trace_lp_name(trace, sorted[i], name), list.ranks[i],
                     mapping->lp_rank[sorted[i]]);
        mapping->lp_rank[sorted[i]] = list.ranks[i];
    }
    free(sorted);
    return ok;
}

bool rw_mapping_take_list(rw_mapping *mapping, rw_rank_list list, const rw_trace *trace,
                          rw_error *error) {
    const uint32_t lps = mapping->lps;
    const bool as_text = trace && strcasecmp(list.heading, "text-order") == 0;
    const bool numbered = trace && !as_text && names_are_numbers(&trace->info);
    if (list.count != lps && !numbered)
        return rw_fail(error,
                       "%s gives %zu ranks for %u LPs; give a line for each, or each LP's name "
                       "beside its rank",
                       list.path, list.count, lps);
    for (uint32_t lp = 0; lp < lps; lp++) {
        const uint32_t index = list.count > lps ? rw_lp_number(trace, lp) : lp;
        if (index < list.count)
            mapping->lp_rank[lp] = list.ranks[index];
    }
    /* A recording has its simulator's own order. */
    const bool settled = !trace || numbered || trace->info.ranks > 0 ||
                         strcasecmp(list.heading, "number-order") == 0;
    return (settled && !as_text) || follow_text_order(mapping, list, trace, as_text, error);
}
