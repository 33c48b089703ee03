#include "common/keyed.h"

#include "common/memory.h"
#include "common/random.h"

#include <stdlib.h>
#include <string.h>

typedef struct rw_keyed_slot {
    uint64_t key;
    size_t position; /* from 1; 0 in an empty slot */
} slot;

static slot *slot_for(slot *slots, size_t slot_count, uint64_t key) {
    size_t at = rw_mix(key) & (slot_count - 1);
    while (slots[at].position && slots[at].key != key)
        at = (at + 1) & (slot_count - 1);
    return &slots[at];
}

static bool double_slots(rw_keyed *map, rw_error *error) {
    const size_t slot_count = map->slot_count ? 2 * map->slot_count : 64;
    slot *slots = rw_alloc(slot_count, sizeof *slots, error);
    if (!slots)
        return false;
    for (size_t i = 0; i < map->slot_count; i++)
        if (map->slots[i].position)
            *slot_for(slots, slot_count, map->slots[i].key) = map->slots[i];
    free(map->slots);
    map->slots = slots;
    map->slot_count = slot_count;
    return true;
}

static void *item(const rw_keyed *map, const slot *found) {
    return (char *)map->items + (found->position - 1) * map->item_size;
}

void *rw_keyed_at(rw_keyed *map, uint64_t key, rw_error *error) {
    if (4 * map->count >= 3 * map->slot_count && !double_slots(map, error))
        return NULL;
    slot *found = slot_for(map->slots, map->slot_count, key);
    if (found->position)
        return item(map, found);
    if (map->count == map->capacity &&
        !rw_grow(&map->items, &map->capacity, map->count + 1, map->item_size, error))
        return NULL;
    *found = (slot){key, ++map->count};
    return memset(item(map, found), 0, map->item_size);
}

void rw_keyed_expect(const rw_keyed *map, uint64_t key) {
    if (map->slots)
        __builtin_prefetch(&map->slots[rw_mix(key) & (map->slot_count - 1)]);
}

void *rw_keyed_find(const rw_keyed *map, uint64_t key) {
    if (!map->slots)
        return NULL;
    const slot *found = slot_for(map->slots, map->slot_count, key);
    return found->position ? item(map, found) : NULL;
}

void *rw_keyed_release(rw_keyed *map, size_t *count) {
    void *items = map->items;
    *count = map->count;
    free(map->slots);
    *map = (rw_keyed){.item_size = map->item_size};
    return items;
}

void rw_keyed_free(rw_keyed *map) {
    size_t count;
    free(rw_keyed_release(map, &count));
}
