/* A fixed piece of work like a simulator's, by which processors are compared: each step takes the
 * earliest time from a heap of pending ones, and puts in a later one. */
#ifndef RW_COMMON_REFERENCE_WORK_H
#define RW_COMMON_REFERENCE_WORK_H

#include <stdint.h>

enum { RW_REFERENCE_TIMES = 4096 };

/* Zeroed, it is ready. */
typedef struct {
    uint64_t heap[RW_REFERENCE_TIMES], steps;
} rw_reference_work;

void rw_reference_run(rw_reference_work *work, uint32_t steps);

/* The nanoseconds of a step on this core, undisturbed. It takes about a millisecond. */
double rw_reference_ns(void);

#endif
