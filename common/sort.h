/* Sorting with qsort, wholly or only the first items. */
#ifndef RW_COMMON_SORT_H
#define RW_COMMON_SORT_H

#include <stddef.h>
#include <stdint.h>

/* For qsort: -1, 0 or 1 as `a` is less than, equal to or greater than `b`. */
#define RW_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

static inline int rw_order_u64(const void *left, const void *right) {
    return RW_ORDER(*(const uint64_t *)left, *(const uint64_t *)right);
}

/* qsort, which also takes an empty list at NULL. */
void rw_sort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *));

/* Brings the first `wanted` items of the sorted order to the front, sorted; the others follow in
 * any order. Items are at most RW_LARGEST_ITEM bytes. */
enum { RW_LARGEST_ITEM = 128 };
void rw_sort_first(void *items, size_t count, size_t size,
                   int (*compare)(const void *, const void *), size_t wanted);

#endif
