/* A clone: one version of an LP, which any number of branches may share. In the sequential
 * algorithm a clone holds all LPs. Clones are also the nodes of the execution tree. */
#ifndef RW_SIMS_BRANCHING_CLONE_H
#define RW_SIMS_BRANCHING_CLONE_H

#include "common/keyed.h"
#include "sims/branching/exact/constraints.h"

#include <stdalign.h>

/* An execution, or a message that one sent, kept until it is known which branches share it. */
typedef struct {
    uint64_t serial; /* unique in the run, and ascending on one rank */
    uint64_t event;
    uint64_t cause; /* the parent event, or for a message the serial of its execution */
    uint32_t lp;
    uint32_t destination; /* UINT32_MAX for an execution */
    rw_interval vtime;    /* for a message: from its sending to its earliest time */
    rw_wall wall_start, wall_duration;
} rw_unwritten_row;

typedef struct {
    rw_unwritten_row *items;
    size_t count, capacity;
} rw_unwritten_rows;

typedef struct {
    /* What tells clones apart, with `state`. */
    rw_event_list future;
    rw_event_list outbox;        /* for other LPs, until the barrier */
    rw_constraints *constraints; /* only in an exact run, and may be NULL there */

    /* Since the last barrier. */
    double probability; /* given the clone that this one came from */
    uint64_t executed;
    rw_unwritten_rows rows; /* only while tracing */
    bool fresh;             /* it is a copy that was made since then */

    rw_vtime touched; /* no event that began after this has been executed or narrowed */
    uint32_t members; /* the branches that share it, where its LP has several clones */
    uint32_t addressed, successor; /* while an event for some of them is being delivered */
    uint64_t hash;                 /* 0 after a change, until the clone is next compared */
    size_t state_size;
    alignas(max_align_t) unsigned char state[];
} rw_clone;

rw_clone *rw_clone_new(size_t state_size, rw_error *error);
rw_clone *rw_clone_copy(const rw_clone *clone, rw_error *error);
void rw_clone_free(rw_clone *clone);

/* The memory that it takes. */
size_t rw_clone_bytes(const rw_clone *clone);

/* The earliest time of its next event; infinite without one. */
static inline rw_vtime rw_clone_clock(const rw_clone *clone) {
    return clone->future.count ? rw_future_at(&clone->future, 0)->when.earliest : INFINITY;
}

/* Clones that the set owns, in the order of their adding. A zeroed value is an empty set. */
typedef struct {
    rw_clone **items;
    size_t count, capacity;
    rw_keyed index; /* positions plus 1 by hash, for the first `index.count` items of a large set */
    /* The clones come from one, so their probabilities compare, and their constraints can be mixed.
     */
    bool mixes;
} rw_clone_set;

/* Both take over the clone, also where they fail. rw_clones_unite frees it where the set holds an
 * equal one, which gains its probability; `position`, unless NULL, says where that one is. */
bool rw_clones_append(rw_clone_set *set, rw_clone *clone, rw_error *error);
bool rw_clones_unite(rw_clone_set *set, rw_clone *clone, uint32_t *position, rw_error *error);

/* Takes a clone out and leaves NULL. The set must be cleared before it is added to again. */
rw_clone *rw_clones_take(rw_clone_set *set, size_t position);

/* Puts the most probable first, keeps `count` at most, and returns the others' probability. */
double rw_clones_keep_best(rw_clone_set *set, size_t count);

void rw_clones_swap(rw_clone_set *a, rw_clone_set *b);
void rw_clones_clear(rw_clone_set *set);
void rw_clones_free(rw_clone_set *set);

#endif
