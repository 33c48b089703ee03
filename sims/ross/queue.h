/* A priority queue of pending events, whose steps take constant time on average, whatever the
 * distribution of their timestamps.
 *
 * The earliest few entries are kept sorted, in the front. The others lie unsorted in the buckets of
 * a radix heap: a key's bucket is named by the highest digit in which it differs from `base`, and
 * by its value there. The earliest bucket is split until it is small enough to be sorted. Keys are
 * stored in the queue, so it seldom touches an event. A rollback fills the front, and `base` moves
 * back when that has grown too long. */
#ifndef RW_SIMS_ROSS_QUEUE_H
#define RW_SIMS_ROSS_QUEUE_H

#include "common/error.h"

#include <stdint.h>

enum {
    RW_KEY_WORDS = 3,
    RW_QUEUE_DIGIT_BITS = 6,
    RW_QUEUE_WORD_LEVELS = 11,
    RW_QUEUE_LEVELS = RW_KEY_WORDS * RW_QUEUE_WORD_LEVELS,
    RW_QUEUE_LOOKAHEAD = 4 /* entries that rw_queue_peek can see, if there are so many */
};

/* The first word counts most. */
typedef struct {
    uint64_t word[RW_KEY_WORDS];
} rw_key;

static inline int rw_key_compare(const rw_key *a, const rw_key *b) {
    for (int i = 0; i < RW_KEY_WORDS; i++)
        if (a->word[i] != b->word[i])
            return a->word[i] < b->word[i] ? -1 : 1;
    return 0;
}

typedef struct {
    rw_key key;
    void *item;
} rw_queued;

typedef struct rw_queue_block rw_queue_block;

/* A zeroed value with its two functions is empty. */
typedef struct {
    bool (*before)(const void *a, const void *b); /* for items with equal keys */
    void (*fail)(const rw_error *error);          /* for want of memory; it must not return */
    size_t size, most;
    rw_queued *front; /* the keys up to `base`, the earliest last */
    size_t front_size, front_capacity;
    rw_key base;
    rw_queue_block *spare;
    uint64_t levels, digits[RW_QUEUE_LEVELS]; /* bits for those in use */
    rw_queue_block *buckets[RW_QUEUE_LEVELS][1 << RW_QUEUE_DIGIT_BITS];
} rw_queue;

void rw_queue_push(rw_queue *queue, const rw_queued *entry);

/* NULL where the queue is empty. */
void *rw_queue_pop(rw_queue *queue);

/* False where the item is not in the queue under this key. It is quick for recent entries. */
bool rw_queue_remove(rw_queue *queue, const rw_queued *entry);

void rw_queue_free(rw_queue *queue);

/* The entry that has `earlier` others before it, or NULL. */
static inline const rw_queued *rw_queue_peek(const rw_queue *queue, size_t earlier) {
    return earlier < queue->front_size ? &queue->front[queue->front_size - 1 - earlier] : NULL;
}

#endif
