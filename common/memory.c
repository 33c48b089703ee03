#include "common/memory.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { LARGE_BLOCK = 1 << 18 };

static size_t heap_limit; /* a process has one heap */

void rw_limit_heap(size_t bytes) {
    heap_limit = bytes;
}

static size_t heap_in_use(void) {
#if __GLIBC_PREREQ(2, 33)
    const struct mallinfo2 heap = mallinfo2();
#else
    const struct mallinfo heap = mallinfo();
#endif
    return (size_t)heap.uordblks + (size_t)heap.hblkhd;
}

static bool is_within_limit(size_t more, rw_error *error) {
    return !heap_limit || more < LARGE_BLOCK || heap_in_use() + more <= heap_limit ||
           rw_fail(error,
                   "this needs more than --memory allows; raise that, or if the trace is not "
                   "in HDF5, convert it once with 'rewarp-convert TRACE run.h5'");
}

static void report_shortage(size_t count, size_t size, rw_error *error) {
    rw_error_set(error, RW_FAILED, "out of memory: %.1f MB more were needed",
                 (double)count * (double)size / 1e6);
}

/* Page faults and TLB misses are a large part of the time spent on arrays of this size. */
static void prefer_huge_pages(char *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t huge = (size_t)2 << 20;
    const size_t skip = (huge - (uintptr_t)block % huge) % huge;
    if (bytes >= 2 * huge)
        madvise(block + skip, (bytes - skip) / huge * huge, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

void *rw_alloc(size_t count, size_t size, rw_error *error) {
    const bool possible = size == 0 || count <= PTRDIFF_MAX / size;
    if (possible && !is_within_limit(count * size, error))
        return NULL;
    void *block = possible ? calloc(count ? count : 1, size ? size : 1) : NULL;
    if (block)
        prefer_huge_pages(block, count * size);
    else
        report_shortage(count, size, error);
    return block;
}

void rw_return_large_blocks(void) {
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
}

char *rw_strdup(const char *text, rw_error *error) {
    char *copy = strdup(text);
    if (!copy)
        report_shortage(strlen(text), 1, error);
    return copy;
}

bool rw_grow(void *array_address, size_t *capacity, size_t needed, size_t size, rw_error *error) {
    if (needed <= *capacity)
        return true;
    size_t wanted = *capacity + *capacity / 2 + 8;
    if (wanted < needed)
        wanted = needed;
    if (wanted <= PTRDIFF_MAX / size && !is_within_limit((wanted - *capacity) * size, error))
        return false;
    void *array;
    memcpy(&array, array_address, sizeof array);
    array = wanted <= PTRDIFF_MAX / size ? realloc(array, wanted * size) : NULL;
    if (!array) {
        report_shortage(wanted, size, error);
        return false;
    }
    memcpy(array_address, &array, sizeof array);
    *capacity = wanted;
    return true;
}
