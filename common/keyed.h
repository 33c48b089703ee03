/* A hash map from 64-bit keys to items of one size. */
#ifndef RW_COMMON_KEYED_H
#define RW_COMMON_KEYED_H

#include "common/error.h"

#include <stdint.h>

/* Items kept under 64-bit keys, in one array in the order of first use. Set `item_size` and leave
 * the rest zeroed to start. */
typedef struct {
    size_t item_size;
    void *items;
    size_t count, capacity;
    struct rw_keyed_slot *slots;
    size_t slot_count;
} rw_keyed;

/* The key's item, zeroed where it is new, and valid until the next is added; NULL on failure. */
void *rw_keyed_at(rw_keyed *map, uint64_t key, rw_error *error);

/* Starts to fetch the key's place, so that a large map's cache misses overlap. */
void rw_keyed_expect(const rw_keyed *map, uint64_t key);

/* NULL where the key has no item. */
void *rw_keyed_find(const rw_keyed *map, uint64_t key);

/* Ends the map and hands over its items, which the caller frees; NULL where there are none. */
void *rw_keyed_release(rw_keyed *map, size_t *count);
void rw_keyed_free(rw_keyed *map);

static inline uint64_t rw_pair_key(uint32_t first, uint32_t second) {
    return (uint64_t)first << 32 | second;
}

#endif
