/* Huge pages for the C library's heap, which holds the LPs and their states. A large model reaches
 * those at random, and otherwise spends much of its time in page faults and TLB misses. */
#include "sims/ross/link/link.h"

#include <malloc.h>
#include <sys/mman.h>

#if defined(M_TOP_PAD) && defined(MADV_HUGEPAGE)
/* The heap grows in large steps, since pages that are used before the advice stay small. */
enum { STEP_BYTES = 64 << 20, LARGEST_BLOCK_BYTES = 32 << 20 };

void rw_ross_open_heap(void) {
    mallopt(M_TOP_PAD, STEP_BYTES);
    mallopt(M_TRIM_THRESHOLD, 4 * STEP_BYTES);
    mallopt(M_MMAP_THRESHOLD, LARGEST_BLOCK_BYTES);
    rw_ross.core.heap_end = sbrk(0);
    void *volatile first_step = malloc(LARGEST_BLOCK_BYTES / 2);
    rw_ross_advise_heap();
    free(first_step);
}

void rw_ross_advise_heap(void) {
    char *const known = rw_ross.core.heap_end, *const end = known ? sbrk(0) : NULL;
    if (end > known) {
        char *from = known - (uintptr_t)known % (uintptr_t)getpagesize();
        madvise(from, (size_t)(end - from), MADV_HUGEPAGE);
    }
    rw_ross.core.heap_end = end;
}
#else
void rw_ross_open_heap(void) {
}
void rw_ross_advise_heap(void) {
}
#endif
