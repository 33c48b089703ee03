#include "sims/ross/queue.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

/* A bucket of up to two blocks is sorted. A front that is cut keeps a third of SHORT_FRONT. */
enum { BLOCK_ENTRIES = 14, SHORT_FRONT = 48 };

/* A bucket is a list of these, the newest first. None is empty. */
struct rw_queue_block {
    rw_queue_block *next;
    size_t size;
    rw_queued entries[BLOCK_ENTRIES];
};

typedef struct {
    unsigned level, digit;
} place;

static inline bool is_before(const rw_queue *queue, const rw_queued *a, const rw_queued *b) {
    if (__builtin_expect(a->key.word[0] != b->key.word[0], true))
        return a->key.word[0] < b->key.word[0];
    const int order = rw_key_compare(&a->key, &b->key);
    return order ? order < 0 : queue->before(a->item, b->item);
}

/* Of a key that is above the base. */
static inline place place_of(const rw_key *key, const rw_key *base) {
    unsigned i = 0;
    while (i < RW_KEY_WORDS - 1 && key->word[i] == base->word[i])
        i++;
    const unsigned bit = 63 - (unsigned)__builtin_clzll(key->word[i] ^ base->word[i]);
    const unsigned level = bit / RW_QUEUE_DIGIT_BITS;
    return (place){(RW_KEY_WORDS - 1 - i) * RW_QUEUE_WORD_LEVELS + level,
                   (key->word[i] >> level * RW_QUEUE_DIGIT_BITS) % (1 << RW_QUEUE_DIGIT_BITS)};
}

static inline void link_block(rw_queue *queue, place at, rw_queue_block *block) {
    block->next = queue->buckets[at.level][at.digit];
    queue->buckets[at.level][at.digit] = block;
    queue->digits[at.level] |= UINT64_C(1) << at.digit;
    queue->levels |= UINT64_C(1) << at.level;
}

static inline rw_queue_block *take_bucket(rw_queue *queue, place at) {
    rw_queue_block *blocks = queue->buckets[at.level][at.digit];
    queue->buckets[at.level][at.digit] = NULL;
    queue->digits[at.level] &= ~(UINT64_C(1) << at.digit);
    queue->levels &= ~((uint64_t)!queue->digits[at.level] << at.level);
    return blocks;
}

static inline place earliest_place(const rw_queue *queue) {
    const unsigned level = (unsigned)__builtin_ctzll(queue->levels);
    return (place){level, (unsigned)__builtin_ctzll(queue->digits[level])};
}

/* Returns the next. */
static inline rw_queue_block *release(rw_queue *queue, rw_queue_block *block) {
    rw_queue_block *next = block->next;
    block->next = queue->spare;
    queue->spare = block;
    return next;
}

static inline void put_in_bucket(rw_queue *queue, const rw_queued *entry) {
    const place at = place_of(&entry->key, &queue->base);
    rw_queue_block *block = queue->buckets[at.level][at.digit];
    if (!block || block->size == BLOCK_ENTRIES) {
        rw_error error;
        if (!queue->spare && !(queue->spare = rw_alloc(1, sizeof *block, &error)))
            queue->fail(&error), abort();
        block = queue->spare;
        queue->spare = block->next;
        block->size = 0;
        link_block(queue, at, block);
    }
    block->entries[block->size++] = *entry;
}

/* The number of entries in the front that are later. */
static size_t search_front(const rw_queue *queue, const rw_queued *entry) {
    size_t low = 0;
    for (size_t high = queue->front_size; low < high;) {
        const size_t middle = (low + high) / 2;
        if (is_before(queue, entry, &queue->front[middle]))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static inline void put_in_front(rw_queue *queue, const rw_queued *entry) {
    rw_error error;
    if (!RW_RESERVE(queue->front, queue->front_capacity, queue->front_size + 1, &error))
        queue->fail(&error), abort();
    rw_queued *front = queue->front;
    size_t at = queue->front_size;
    if (at > SHORT_FRONT) {
        at = search_front(queue, entry);
        memmove(front + at + 1, front + at, (queue->front_size - at) * sizeof *front);
    } else {
        for (; at > 0 && is_before(queue, &front[at - 1], entry); at--)
            front[at] = front[at - 1];
    }
    front[at] = *entry;
    queue->front_size++;
}

static inline void put(rw_queue *queue, const rw_queued *entry) {
    if (rw_key_compare(&entry->key, &queue->base) > 0)
        put_in_bucket(queue, entry);
    else
        put_in_front(queue, entry);
}

/* The oldest entries go first, so that each bucket keeps the recent ones where a search begins. */
static void split(rw_queue *queue, rw_queue_block *blocks) {
    rw_key least = blocks->entries[0].key;
    rw_queue_block *oldest = NULL;
    for (rw_queue_block *block = blocks, *next; block; oldest = block, block = next) {
        for (size_t i = 0; i < block->size; i++)
            if (rw_key_compare(&block->entries[i].key, &least) < 0)
                least = block->entries[i].key;
        next = block->next;
        block->next = oldest;
    }
    queue->base = least;
    for (rw_queue_block *block = oldest; block; block = release(queue, block))
        for (size_t i = 0; i < block->size; i++)
            put(queue, &block->entries[i]);
}

static void fill_front(rw_queue *queue) {
    while (queue->front_size < RW_QUEUE_LOOKAHEAD && queue->levels) {
        rw_queue_block *block = take_bucket(queue, earliest_place(queue));
        if (block->next && block->next->next) {
            split(queue, block);
            continue;
        }
        for (; block; block = release(queue, block))
            for (size_t i = 0; i < block->size; i++)
                put_in_front(queue, &block->entries[i]);
        queue->base = queue->front[0].key;
    }
}

/* Under the lower base, the buckets below the digit that changes are all one. */
static void cut_front(rw_queue *queue) {
    const rw_key base = queue->front[queue->front_size - SHORT_FRONT / 3].key;
    if (rw_key_compare(&base, &queue->base) == 0)
        return;
    const place merged = place_of(&queue->base, &base);
    while (queue->levels && earliest_place(queue).level < merged.level)
        for (rw_queue_block *next, *block = take_bucket(queue, earliest_place(queue)); block;
             block = next) {
            next = block->next;
            link_block(queue, merged, block);
        }
    queue->base = base;
    size_t cut = 0;
    while (rw_key_compare(&queue->front[cut].key, &base) > 0)
        put_in_bucket(queue, &queue->front[cut++]);
    queue->front_size -= cut;
    memmove(queue->front, queue->front + cut, queue->front_size * sizeof *queue->front);
}

void rw_queue_push(rw_queue *queue, const rw_queued *entry) {
    put(queue, entry);
    queue->most = ++queue->size > queue->most ? queue->size : queue->most;
    const size_t front = queue->front_size;
    /* A cut may have all buckets split anew, so a large queue bears a longer front first. */
    if (front > SHORT_FRONT && front * front > queue->size)
        cut_front(queue);
    else if (front < RW_QUEUE_LOOKAHEAD)
        fill_front(queue);
}

void *rw_queue_pop(rw_queue *queue) {
    if (queue->size == 0)
        return NULL;
    void *item = queue->front[--queue->front_size].item;
    queue->size--;
    if (queue->front_size < RW_QUEUE_LOOKAHEAD)
        fill_front(queue);
    return item;
}

static bool remove_from_front(rw_queue *queue, const void *item) {
    for (size_t at = queue->front_size; at-- > 0;)
        if (queue->front[at].item == item) {
            memmove(queue->front + at, queue->front + at + 1,
                    (--queue->front_size - at) * sizeof *queue->front);
            fill_front(queue);
            return true;
        }
    return false;
}

static bool remove_from_bucket(rw_queue *queue, place at, const void *item) {
    rw_queue_block *newest = queue->buckets[at.level][at.digit];
    for (rw_queue_block *block = newest; block; block = block->next)
        for (size_t i = block->size; i-- > 0;) {
            if (block->entries[i].item != item)
                continue;
            block->entries[i] = newest->entries[--newest->size];
            if (newest->size == 0 && !(queue->buckets[at.level][at.digit] = release(queue, newest)))
                take_bucket(queue, at);
            return true;
        }
    return false;
}

bool rw_queue_remove(rw_queue *queue, const rw_queued *entry) {
    const bool found =
        rw_key_compare(&entry->key, &queue->base) > 0
            ? remove_from_bucket(queue, place_of(&entry->key, &queue->base), entry->item)
            : remove_from_front(queue, entry->item);
    queue->size -= found;
    return found;
}

void rw_queue_free(rw_queue *queue) {
    while (queue->levels)
        for (rw_queue_block *block = take_bucket(queue, earliest_place(queue)); block;)
            block = release(queue, block);
    for (rw_queue_block *next; queue->spare; queue->spare = next) {
        next = queue->spare->next;
        free(queue->spare);
    }
    free(queue->front);
}
