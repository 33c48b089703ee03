#include "sims/branching/clone.h"

#include "common/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Up to this size a set is searched without an index. */
enum { SMALL_SET = 8 };

rw_clone *rw_clone_new(size_t state_size, rw_error *error) {
    rw_clone *clone = rw_alloc(1, sizeof *clone + state_size, error);
    if (!clone)
        return NULL;
    clone->probability = 1;
    clone->touched = -INFINITY;
    clone->state_size = state_size;
    return clone;
}

/* With room for one more item. NULL where there are none, and after a failure, which clears `ok`.
 */
static void *copy_items(const void *items, size_t count, size_t size, size_t *capacity, bool *ok,
                        rw_error *error) {
    void *copy = NULL;
    *capacity = 0;
    if (count == 0)
        return NULL;
    if (rw_grow(&copy, capacity, count + 1, size, error) && copy)
        return memcpy(copy, items, count * size);
    *ok = false;
    return NULL;
}

rw_clone *rw_clone_copy(const rw_clone *clone, rw_error *error) {
    rw_clone *copy = rw_alloc(1, sizeof *clone + clone->state_size, error);
    if (!copy)
        return NULL;
    memcpy(copy, clone, sizeof *clone + clone->state_size);
    bool ok = true;
    copy->future.items = copy_items(clone->future.items, clone->future.count,
                                    sizeof(rw_branch_event), &copy->future.capacity, &ok, error);
    copy->outbox.items = copy_items(clone->outbox.items, clone->outbox.count,
                                    sizeof(rw_branch_event), &copy->outbox.capacity, &ok, error);
    copy->rows.items = copy_items(clone->rows.items, clone->rows.count, sizeof(rw_unwritten_row),
                                  &copy->rows.capacity, &ok, error);
    copy->constraints = clone->constraints ? rw_constraints_copy(clone->constraints, error) : NULL;
    if (ok && (copy->constraints || !clone->constraints))
        return copy;
    rw_clone_free(copy);
    return NULL;
}

void rw_clone_free(rw_clone *clone) {
    if (!clone)
        return;
    free(clone->future.items);
    free(clone->outbox.items);
    free(clone->rows.items);
    rw_constraints_free(clone->constraints);
    free(clone);
}

size_t rw_clone_bytes(const rw_clone *clone) {
    return sizeof *clone + clone->state_size + clone->rows.capacity * sizeof(rw_unwritten_row) +
           (clone->future.capacity + clone->outbox.capacity) * sizeof(rw_branch_event) +
           (clone->constraints
                ? sizeof(rw_constraints) + rw_density_bytes(&clone->constraints->density)
                : 0);
}

static uint64_t hash_events(const rw_event_list *list) {
    uint64_t hash = 0;
    for (size_t i = 0; i < list->count; i++)
        hash += rw_event_hash(&list->items[i]);
    return hash;
}

/* Never 0. It sorts the outbox, so that the order of sending does not tell clones apart. */
static uint64_t clone_hash(rw_clone *clone) {
    if (clone->hash)
        return clone->hash;
    if (clone->outbox.count > 1)
        qsort(clone->outbox.items, clone->outbox.count, sizeof(rw_branch_event), rw_event_compare);
    uint64_t hash = hash_events(&clone->future) + hash_events(&clone->outbox);
    for (size_t at = 0; at + sizeof hash <= clone->state_size; at += sizeof hash) {
        uint64_t word;
        memcpy(&word, clone->state + at, sizeof word);
        hash += rw_fold(word, at, 5);
    }
    return clone->hash = rw_mix(hash) | 1U;
}

static bool clones_equal(const rw_clone_set *set, rw_clone *a, rw_clone *b) {
    return clone_hash(a) == clone_hash(b) && memcmp(a->state, b->state, a->state_size) == 0 &&
           rw_events_equal(&a->future, &b->future) && rw_events_equal(&a->outbox, &b->outbox) &&
           rw_constraints_alike(a->constraints, b->constraints) &&
           (!a->constraints || set->mixes ||
            rw_density_equal(&a->constraints->density, &b->constraints->density));
}

bool rw_clones_append(rw_clone_set *set, rw_clone *clone, rw_error *error) {
    if (set->count == set->capacity &&
        !rw_grow(&set->items, &set->capacity, set->count + 1, sizeof(rw_clone *), error)) {
        rw_clone_free(clone);
        return false;
    }
    set->items[set->count++] = clone;
    return true;
}

/* The index entry of the clone that is equal to this one, which is 0 where there is none. Clones
 * that differ although their hashes agree take the following keys. */
static uint32_t *index_entry(rw_clone_set *set, rw_clone *clone, rw_error *error) {
    set->index.item_size = sizeof(uint32_t);
    const uint64_t constraints =
        clone->constraints && !set->mixes ? rw_density_hash(&clone->constraints->density) : 0;
    for (uint64_t key = clone_hash(clone) + constraints;; key++) {
        uint32_t *entry = rw_keyed_at(&set->index, key, error);
        if (!entry || !*entry || clones_equal(set, set->items[*entry - 1], clone))
            return entry;
    }
}

/* Sets `found` to the position of the equal clone. Without one it is the set's count, and the
 * caller must append the clone. */
static bool find_equal(rw_clone_set *set, rw_clone *clone, uint32_t *found, rw_error *error) {
    if (set->count <= SMALL_SET) {
        for (*found = 0; *found < set->count && !clones_equal(set, set->items[*found], clone);)
            ++*found;
        return true;
    }
    for (size_t i = set->index.count; i <= set->count; i++) {
        uint32_t *entry = index_entry(set, i < set->count ? set->items[i] : clone, error);
        if (!entry)
            return false;
        assert(*entry == 0 || i == set->count);
        *entry = *entry ? *entry : (uint32_t)i + 1;
        *found = *entry - 1;
    }
    return true;
}

bool rw_clones_unite(rw_clone_set *set, rw_clone *clone, uint32_t *position, rw_error *error) {
    uint32_t found = 0;
    if (!find_equal(set, clone, &found, error)) {
        rw_clone_free(clone);
        return false;
    }
    if (position)
        *position = found;
    if (found == set->count)
        return rw_clones_append(set, clone, error);
    /* Of two ways to one state, the trace gets the more probable. */
    rw_clone **kept = &set->items[found];
    rw_clone *dropped = clone->probability > (*kept)->probability ? *kept : clone;
    if (dropped != clone)
        *kept = clone;
    (*kept)->probability += dropped->probability;
    (*kept)->touched = fmax((*kept)->touched, dropped->touched);
    const bool ok = !set->mixes || !dropped->constraints || dropped->probability == 0 ||
                    rw_constraints_mix((*kept)->constraints, dropped->constraints,
                                       dropped->probability / (*kept)->probability, error);
    rw_clone_free(dropped);
    return ok;
}

rw_clone *rw_clones_take(rw_clone_set *set, size_t position) {
    rw_clone *taken = set->items[position];
    set->items[position] = NULL;
    return taken;
}

static int more_probable_first(const void *a, const void *b) {
    const rw_clone *one = *(rw_clone *const *)a, *other = *(rw_clone *const *)b;
    if (one->probability != other->probability)
        return one->probability > other->probability ? -1 : 1;
    return (one->hash > other->hash) - (one->hash < other->hash);
}

double rw_clones_keep_best(rw_clone_set *set, size_t count) {
    rw_keyed_free(&set->index);
    if (set->count > 1)
        qsort(set->items, set->count, sizeof(rw_clone *), more_probable_first);
    double dropped = 0;
    for (; set->count > count; set->count--) {
        dropped += set->items[set->count - 1]->probability;
        rw_clone_free(set->items[set->count - 1]);
    }
    return dropped;
}

void rw_clones_swap(rw_clone_set *a, rw_clone_set *b) {
    const rw_clone_set was_a = *a;
    *a = *b;
    *b = was_a;
}

void rw_clones_clear(rw_clone_set *set) {
    for (size_t i = 0; i < set->count; i++)
        rw_clone_free(set->items[i]);
    set->count = 0;
    rw_keyed_free(&set->index);
}

void rw_clones_free(rw_clone_set *set) {
    rw_clones_clear(set);
    free(set->items);
    *set = (rw_clone_set){0};
}
