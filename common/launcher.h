/* What a launcher's variables say, for what MPI cannot tell: before it has started, or where it
 * does not understand the launcher. For all else, ask common/cluster.h. */
#ifndef RW_COMMON_LAUNCHER_H
#define RW_COMMON_LAUNCHER_H

#include <stdbool.h>

/* This process's rank, or -1 where the launcher does not say. */
int rw_launcher_rank(void);

/* The launcher started at least so many processes; -1 where it does not say. */
int rw_launcher_ranks(void);

/* Whether there is a sign of any launcher that Open MPI can run under. */
bool rw_launcher_is_evident(void);

#endif
