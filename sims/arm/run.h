/* How a fit is carried out. Nothing here changes its result. */
#ifndef RW_SIMS_ARM_RUN_H
#define RW_SIMS_ARM_RUN_H

#include "sims/arm/screen.h"
#include "sims/common/interrupt.h"

#include <rewarp/record.h>

typedef enum { RW_ARM_CYCLIC, RW_ARM_INTERLEAVE, RW_ARM_SEGMENT } rw_arm_partition;

/* Called on rank 0, by one thread at a time: `begin` with the vectors of the search, and later with
 * that rank's local optimisations; `advance` as more of them are done. */
typedef struct {
    void (*begin)(void *context, const char *stage, uint64_t total);
    void (*advance)(void *context, uint64_t more);
    void *context;
} rw_arm_watcher;

typedef struct {
    rw_cluster cluster;
    uint32_t threads; /* on each rank */
    rw_arm_partition partition;
    rw_arm_kernel kernel;
    /* Each may be NULL. */
    rewarp_recorder *recorder;
    const rw_arm_watcher *watcher;
    const rw_interrupt_flag *interrupted;
} rw_arm_run;

static inline void rw_arm_begin(const rw_arm_run *run, const char *stage, uint64_t total) {
    if (run->watcher && run->cluster.rank == 0)
        run->watcher->begin(run->watcher->context, stage, total);
}

static inline void rw_arm_advance(const rw_arm_run *run, uint64_t more) {
    if (run->watcher && run->cluster.rank == 0)
        run->watcher->advance(run->watcher->context, more);
}

/* Collective: the threads that each rank can have without two sharing a core. */
uint32_t rw_arm_default_threads(const rw_cluster *cluster);

#endif
