/* A fixed piece of work by which processors are compared. Each step reads a table and hashes what
 * it finds, and needs the result of the step before. So its time follows the clock rate and the
 * caches, and not how a compiler laid the code out. */
#ifndef RW_COMMON_REFERENCE_WORK_H
#define RW_COMMON_REFERENCE_WORK_H

#include <stdint.h>

enum { RW_REFERENCE_WORDS = 16384 };

/* Zeroed, it is ready. */
typedef struct {
    uint64_t table[RW_REFERENCE_WORDS];
    volatile uint64_t hash; /* or the compiler would leave the work out */
} rw_reference_work;

void rw_reference_run(rw_reference_work *work, uint32_t steps);

/* The nanoseconds of a step on this core, undisturbed. It takes about a millisecond. */
double rw_reference_ns(void);

#endif
