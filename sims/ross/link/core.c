/* Which of the library's parts a run uses. */
#include "sims/ross/link/link.h"

void rw_ross_run_with_core(void (*run)(void)) {
    /* --synch=4 runs until the buffers are used up. */
    if (rw_ross_has_own_flag() && g_tw_synchronization_protocol != OPTIMISTIC_DEBUG)
        rw_ross_open_buffers(rw_ross.flags.buffers);
    run();
    rw_ross.core = (rw_ross_core){0};
}
