/* Whether mpirun or srun started this process, told without starting MPI. */
#ifndef RW_COMMON_LAUNCHER_H
#define RW_COMMON_LAUNCHER_H

/* This process's rank as the launcher gave it, or -1 where it was started alone. */
int rw_launcher_rank(void);

/* How many processes the launcher started, or -1 where it does not say. */
int rw_launcher_ranks(void);

/* How many of them are on this machine, or -1 where the launcher does not say. */
int rw_launcher_local_ranks(void);

#endif
