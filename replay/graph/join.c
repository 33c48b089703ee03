/* A partitioned hash join. Both kinds of identifier are dealt to parts by their hash, in the order
 * of the events. Each part is joined by itself, and the answers are collected in the same order. */
#include "replay/graph/join.h"

#include "common/memory.h"
#include "common/paging.h"
#include "common/random.h"

#include <stdlib.h>

/* A part has an event for so many bytes of the bound, and takes 20 of them. */
enum { BOUND_AN_EVENT = 160, AHEAD = 16 };

typedef struct __attribute__((packed)) {
    uint64_t identifier;
    uint32_t event;
} named_event;

typedef struct {
    uint32_t count, parts;
    uint32_t *next_named, *next_asked; /* by part: where its next item is */
    named_event *named;
    uint64_t *asked; /* a parent's identifier, and then its event */
    rw_link_flaws *flaws;
} join;

static inline uint32_t part_of(const join *j, uint64_t identifier) {
    return (uint32_t)((rw_mix(identifier) & UINT32_MAX) * j->parts >> 32);
}

/* Returns where each part begins. */
static uint32_t *measure_parts(const join *j, const uint64_t *identifier, rw_error *error) {
    uint32_t *begin = rw_alloc(j->parts + 1U, sizeof *begin, error);
    for (uint32_t e = 0; begin && e < j->count; e++)
        begin[part_of(j, identifier[e]) + 1] += identifier[e] != RW_NO_ID;
    for (uint32_t part = 0; begin && part < j->parts; part++)
        begin[part + 1] += begin[part];
    return begin;
}

/* Leaves in `parent` the part that will have each event's answer. */
static bool deal_questions(join *j, const uint64_t *identifier, uint32_t *parent, rw_error *error) {
    if (!(j->next_asked = measure_parts(j, identifier, error)) ||
        !(j->asked = rw_alloc_paged(j->count, sizeof *j->asked, error)))
        return false;
    for (uint32_t e = 0; e < j->count; e++) {
        parent[e] = identifier[e] == RW_NO_ID ? RW_NO_INDEX : part_of(j, identifier[e]);
        if (parent[e] != RW_NO_INDEX)
            j->asked[j->next_asked[parent[e]]++] = identifier[e];
    }
    return true;
}

static bool deal_events(join *j, const uint64_t *identifier, rw_error *error) {
    if (!(j->next_named = measure_parts(j, identifier, error)) ||
        !(j->named = rw_alloc_paged(j->count, sizeof *j->named, error)))
        return false;
    for (uint32_t e = 0; e < j->count; e++)
        if (identifier[e] != RW_NO_ID)
            j->named[j->next_named[part_of(j, identifier[e])]++] = (named_event){identifier[e], e};
    return true;
}

/* A slot holds 1 + the position of an event in the part, or 0. */
typedef struct {
    const named_event *named;
    uint32_t *slots;
    uint64_t size;
} part_index;

static inline uint32_t *home_slot(part_index index, uint64_t identifier) {
    return &index.slots[(rw_mix(identifier) >> 32) * index.size >> 32];
}

static inline uint32_t *find_slot(part_index index, uint64_t identifier) {
    uint32_t *slot = home_slot(index, identifier);
    while (*slot && index.named[*slot - 1].identifier != identifier)
        slot = slot + 1 < index.slots + index.size ? slot + 1 : index.slots;
    return slot;
}

/* Dealing has moved each part's `next_named` and `next_asked` to its end. */
static bool join_part(const join *j, uint32_t part, rw_error *error) {
    const uint32_t first = part ? j->next_named[part - 1] : 0, count = j->next_named[part] - first;
    part_index index = {j->named + first, .size = 2 * (uint64_t)count + 1};
    if (!(index.slots = rw_alloc(index.size, sizeof *index.slots, error)))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        if (i + AHEAD < count)
            __builtin_prefetch(home_slot(index, index.named[i + AHEAD].identifier));
        uint32_t *slot = find_slot(index, index.named[i].identifier);
        j->flaws->repeated += *slot != 0;
        *slot = *slot ? *slot : i + 1;
    }
    for (uint32_t i = part ? j->next_asked[part - 1] : 0; i < j->next_asked[part]; i++) {
        if (i + AHEAD < j->next_asked[part])
            __builtin_prefetch(home_slot(index, j->asked[i + AHEAD]));
        const uint32_t slot = *find_slot(index, j->asked[i]);
        j->flaws->orphans += slot == 0;
        j->asked[i] = slot ? index.named[slot - 1].event : RW_NO_INDEX;
    }
    free(index.slots);
    return true;
}

static void collect_answers(const join *j, uint32_t *parent) {
    for (uint32_t part = j->parts; part-- > 0;)
        j->next_asked[part] = part ? j->next_asked[part - 1] : 0;
    for (uint32_t e = 0; e < j->count; e++)
        if (parent[e] != RW_NO_INDEX)
            parent[e] = (uint32_t)j->asked[j->next_asked[parent[e]]++];
}

bool rw_join_parents(rw_graph *graph, const uint64_t *identifier, uint64_t *parent_identifier,
                     rw_link_flaws *flaws, rw_error *error) {
    const uint64_t in_a_part = rw_paging_bound() / BOUND_AN_EVENT + 1;
    join j = {graph->count, (uint32_t)(graph->count / in_a_part) + 1, .flaws = flaws};
    bool ok = deal_questions(&j, parent_identifier, graph->parent, error);
    rw_free_paged(parent_identifier);
    ok = ok && deal_events(&j, identifier, error);
    for (uint32_t part = 0; ok && part < j.parts; part++)
        ok = join_part(&j, part, error);
    rw_free_paged(j.named);
    if (ok)
        collect_answers(&j, graph->parent);
    rw_free_paged(j.asked);
    free(j.next_named);
    free(j.next_asked);
    return ok;
}
