/* Binary search in an ascending array of numbers. */
#ifndef RW_COMMON_SORTED_H
#define RW_COMMON_SORTED_H

#include <stddef.h>
#include <stdint.h>

/* Each returns the index of the first item that is not below `key`, or `count` if all are. */
#define RW_DEFINE_LOWER_BOUND(name, type)                                                          \
    static inline size_t name(const type items[], size_t count, type key) {                        \
        size_t low = 0, high = count;                                                              \
        while (low < high) {                                                                       \
            const size_t middle = low + (high - low) / 2;                                          \
            if (items[middle] < key)                                                               \
                low = middle + 1;                                                                  \
            else                                                                                   \
                high = middle;                                                                     \
        }                                                                                          \
        return low;                                                                                \
    }

RW_DEFINE_LOWER_BOUND(rw_lower_bound_u32, uint32_t)
RW_DEFINE_LOWER_BOUND(rw_lower_bound_u64, uint64_t)
RW_DEFINE_LOWER_BOUND(rw_lower_bound_real, double)

#undef RW_DEFINE_LOWER_BOUND

#endif
