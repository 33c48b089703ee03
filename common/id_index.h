/* Finds an identifier's position in an array of them, for five or six bytes each. Where they are
 * numbered from 0, the number is the slot. Others are hashed, and the bits of a slot that the
 * position leaves free hold more of the hash, so that a probe seldom has to look at the array. */
#ifndef RW_COMMON_ID_INDEX_H
#define RW_COMMON_ID_INDEX_H

#include "common/error.h"
#include "common/random.h"

typedef struct {
    const uint64_t *ids;
    uint32_t *slots; /* a position + 1, or 0 */
    uint64_t slot_count;
    uint32_t tag_mask; /* the free bits */
    bool hashed;
    uint64_t repeated; /* identifiers that an earlier position has too, which is then found */
} rw_id_index;

/* The items by which rw_id_index_expect should run ahead. */
enum { RW_ID_INDEX_AHEAD = 24 };

/* Whether so many identifiers, up to the largest, need a hash table. */
static inline bool rw_ids_are_sparse(uint32_t count, uint64_t largest) {
    return largest >= (uint64_t)count + count / 2;
}

/* Borrows `ids`, and leaves out those that are UINT64_MAX. Freeing a zeroed index does nothing. */
bool rw_id_index_build(rw_id_index *index, const uint64_t *ids, uint32_t count, uint64_t largest,
                       rw_error *error);
void rw_id_index_free(rw_id_index *index);

/* Without hashing, the last slot stays empty. */
static inline uint64_t rw_id_index_home(const rw_id_index *index, uint64_t id) {
    if (index->hashed)
        return (rw_mix(id) >> 32) * (index->slot_count / 2) >> 31;
    return id < index->slot_count ? id : index->slot_count - 1;
}

static inline void rw_id_index_expect(const rw_id_index *index, uint64_t id) {
    __builtin_prefetch(&index->slots[rw_id_index_home(index, id)]);
}

/* The slot that has the identifier, or the empty one that would. */
static inline uint32_t *rw_id_index_slot(const rw_id_index *index, uint64_t id) {
    uint32_t *slot = &index->slots[rw_id_index_home(index, id)];
    const uint32_t mask = index->tag_mask, tag = (uint32_t)rw_mix(id) & mask;
    while (index->hashed && *slot &&
           ((*slot & mask) != tag || index->ids[(*slot & ~mask) - 1] != id))
        slot = slot + 1 < index->slots + index->slot_count ? slot + 1 : index->slots;
    return slot;
}

/* UINT32_MAX where there is none. */
static inline uint32_t rw_id_index_find(const rw_id_index *index, uint64_t id) {
    return (*rw_id_index_slot(index, id) & ~index->tag_mask) - 1;
}

#endif
