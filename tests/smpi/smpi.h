/* Rewarp's Time Warp kernel on a cluster that SimGrid simulates (SMPI). The kernel, the models and
 * the policies are the objects of rewarp-sim. The linker's --wrap puts their clock in simulated
 * time, and charges each step what a platform says. SimGrid carries the packets and reductions.
 *
 * All ranks are coroutines of one thread, and share these globals. Times are in nanoseconds. */
#ifndef RW_TESTS_SMPI_SMPI_H
#define RW_TESTS_SMPI_SMPI_H

#include "replay/platform/platform.h"

enum { RW_SMPI_MAX_RANKS = 128 }; /* the nodes of cluster.xml */

/* Declares both sides of a wrapped function; mk/smpi.mk finds the wrapped names by this word. */
#define RW_WRAPPED(name)                                                                           \
    __typeof__(name) real_##name __asm__("__real_" #name), wrapped_##name __asm__("__wrap_" #name)

extern rw_platform rw_smpi_platform;

/* clock.c. Handing control to SimGrid is slow, so a rank's work only puts it ahead of SimGrid's
 * clock. It lets that catch up before it touches the network. */
void rw_smpi_start_clock(void);
uint32_t rw_smpi_rank(void);
double rw_smpi_now(void);
double rw_smpi_ahead(void);
void rw_smpi_charge(double ns);
void rw_smpi_catch_up(void);
void rw_smpi_wake(int rank); /* to which something is sent */

/* network.c. A rank learns of all sends that could have reached it before it asks about one. */
void rw_smpi_start_network(void);
void rw_smpi_learn_of_sends(void);
bool rw_smpi_may_have_arrived(double sent_at);
bool rw_smpi_expects_packet(void);

/* reduction.c: whether the rank's reduction waits for a part that has not been sent. */
bool rw_smpi_reduction_is_stalled(void);

/* work.c: whether only a message or the end of a GVT round can give the rank work. */
bool rw_smpi_is_stuck(void);

static inline double rw_smpi_cost(rw_figure figure) {
    return rw_platform_get(&rw_smpi_platform, figure);
}

#endif
