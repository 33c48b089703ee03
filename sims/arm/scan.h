/* One thread's walk over ranges of the search space. It keeps the transforms of the leading quanta
 * from row to row, skips mirrored rows, screens the rest, and evaluates exactly what is left. */
#ifndef RW_SIMS_ARM_SCAN_H
#define RW_SIMS_ARM_SCAN_H

#include "sims/arm/best.h"
#include "sims/arm/screen.h"
#include "sims/common/interrupt.h"

#include <stdatomic.h>

typedef struct {
    uint64_t first, end;
} rw_arm_range;

/* Where a scan's points go. `offer` gets every canonical point whose objective is at most the
 * bound, which it and other threads may lower at any time. */
typedef struct {
    _Atomic double *bound;
    void (*offer)(void *context, rw_arm_point point);
    void *context;
    const rw_interrupt_flag *interrupted; /* ends a range early; may be NULL */
} rw_arm_sink;

typedef struct rw_arm_scan rw_arm_scan;

/* The problem and the screen must outlive it. */
rw_arm_scan *rw_arm_scan_new(const rw_arm_problem *problem, const rw_arm_screen *screen,
                             rw_error *error);
void rw_arm_scan_free(rw_arm_scan *scan);

/* Takes the range's first vector, and from there every `vector_step`-th, as the screen has it.
 * Returns their number, which includes those skipped as reflections. */
uint64_t rw_arm_scan_range(rw_arm_scan *scan, rw_arm_range range, const rw_arm_sink *sink);

#endif
