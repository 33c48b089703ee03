/* What the simulators' commands have in common: their ranks, their trace, and how they end after a
 * failure or a signal. Calls that take an rw_sim are collective, and fail on all ranks or on none.
 */
#ifndef RW_SIMS_COMMON_SIM_H
#define RW_SIMS_COMMON_SIM_H

#include "common/cli.h"
#include "common/cluster.h"
#include "sims/common/interrupt.h"
#include "sims/common/placement.h"

#include <rewarp/record.h>

/* clang-format off */
#define RW_TRACE_OPTIONS                                                                           \
    {.name = "trace", .type = RW_OPTION_TEXT, .value_name = "FILE",                                \
     .help = "record the run as HDF5 (.h5) or OTF2 (.otf2)"},                                      \
    {.name = "force", .help = "replace an existing file"}
/* clang-format on */

typedef struct {
    const rw_args *args;
    rw_cluster cluster;
    rw_interrupts interrupts;  /* caught from rw_sim_begin on */
    rewarp_recorder *recorder; /* between rw_sim_begin and rw_sim_end, with --trace */
} rw_sim;

/* Starts MPI where a launcher is there. Call rw_sim_stop in either case; it returns whether `ok`
 * holds on all ranks, and leaves the error to one of them to print. */
bool rw_sim_start(rw_sim *sim, const rw_args *args, rw_error *error);
bool rw_sim_stop(rw_sim *sim, bool ok, rw_error *error);

/* What a trace must know before the run. */
typedef struct {
    uint32_t lps;
    rw_placement *placement;
    const uint32_t *lp_rank;     /* where not NULL, in place of `placement` */
    const char *const *lp_names; /* may be NULL */
    uint32_t tables;
    const char *inputs[3]; /* files that it must not replace; each may be NULL */
} rw_sim_layout;

/* Catches signals, and opens the trace if one was asked for. */
bool rw_sim_begin(rw_sim *sim, const rw_sim_layout *layout, rw_error *error);

/* Drops the trace so far, and opens a new one. */
bool rw_sim_restart_trace(rw_sim *sim, const rw_sim_layout *layout, rw_error *error);

/* Closes the trace, which after a failure keeps the error under its key `stopped`. `ok` is the
 * same on all ranks. */
bool rw_sim_end(rw_sim *sim, bool ok, rw_error *error);

/* For an option whose value is shown as "a|b|c": sets `chosen` to the position of the word that was
 * given, in any letter case, and leaves it alone where the option is absent. */
bool rw_sim_choose(const rw_args *args, const char *name, unsigned *chosen, rw_error *error);

#endif
