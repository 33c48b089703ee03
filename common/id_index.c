#include "common/id_index.h"

#include "common/paging.h"

bool rw_id_index_build(rw_id_index *index, const uint64_t *ids, uint32_t count, uint64_t largest,
                       rw_error *error) {
    *index =
        (rw_id_index){ids, .slot_count = largest + 2, .hashed = rw_ids_are_sparse(count, largest)};
    if (index->hashed) {
        index->slot_count = (uint64_t)count + count / 2 + 2;
        index->tag_mask = ~(UINT32_MAX >> __builtin_clz(count | 1));
    }
    if (!(index->slots = rw_alloc_paged(index->slot_count, sizeof *index->slots, error)))
        return false;
    const rw_id_index built = *index;
    for (uint32_t i = 0; i < count; i++) {
        if (count - i > RW_ID_INDEX_AHEAD)
            rw_id_index_expect(&built, ids[i + RW_ID_INDEX_AHEAD]);
        if (ids[i] == UINT64_MAX)
            continue;
        uint32_t *slot = rw_id_index_slot(&built, ids[i]);
        if (*slot)
            index->repeated++;
        else
            *slot = (i + 1) | ((uint32_t)rw_mix(ids[i]) & built.tag_mask);
    }
    return true;
}

void rw_id_index_free(rw_id_index *index) {
    rw_free_paged(index->slots);
    index->slots = NULL;
}
