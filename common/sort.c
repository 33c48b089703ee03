#include "common/sort.h"

#include <stdlib.h>
#include <string.h>

void rw_sort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count > 1)
        qsort(items, count, size, compare);
}

/* Gathers, behind the best so far, the items that beat the last of them, and sorts both together
 * whenever they are as many. */
void rw_sort_first(void *items, size_t count, size_t size,
                   int (*compare)(const void *, const void *), size_t wanted) {
    char *const bytes = items, spare[RW_LARGEST_ITEM];
    size_t gathered = wanted = wanted < count ? wanted : count;
    rw_sort(items, wanted, size, compare);
    for (size_t i = wanted; wanted > 0 && i < count; i++) {
        if (compare(bytes + i * size, bytes + (wanted - 1) * size) >= 0)
            continue;
        memcpy(spare, bytes + i * size, size);
        memmove(bytes + i * size, bytes + gathered * size, size);
        memcpy(bytes + gathered * size, spare, size);
        if (++gathered == 2 * wanted) {
            rw_sort(items, gathered, size, compare);
            gathered = wanted;
        }
    }
    rw_sort(items, gathered > wanted ? gathered : 0, size, compare);
}
