/* The statistics of ROSS runs, from 7.0 on: what ROSS printed, in a job's log of any number of
 * runs, or the rows that it appended to ross.csv. */
#ifndef RW_FORMATS_ROSS_STATS_STATS_H
#define RW_FORMATS_ROSS_STATS_STATS_H

#include "formats/source.h"

typedef enum {
    RW_ROSS_RANKS,
    RW_ROSS_KPS, /* of all ranks */
    RW_ROSS_LPS, /* of the model. Before 8.1: the ranks times those of rank 0 */
    RW_ROSS_END_VTIME,
    RW_ROSS_BATCH,
    RW_ROSS_GVT_INTERVAL, /* in loops; under --synch=5, in milliseconds of ROSS's timers */
    RW_ROSS_MAX_OPT_LOOKAHEAD,
    RW_ROSS_EVENT_BUFFERS, /* of a rank, with those of --extramem */
    RW_ROSS_EXTRAMEM,
    RW_ROSS_NKP, /* as asked for; a model may fix its KPs otherwise */
    RW_ROSS_SECONDS,
    RW_ROSS_EXECUTIONS, /* committed or not, with those of analysis LPs */
    RW_ROSS_COMMITTED,  /* this and the next are the model's alone */
    RW_ROSS_ROLLED_BACK,
    RW_ROSS_ANALYSIS_COMMITTED,
    RW_ROSS_ROLLBACKS,
    RW_ROSS_GVT_ROUNDS,
    RW_ROSS_REMOTE_EVENTS,
    RW_ROSS_SENDS,
    /* Each timer is the greatest over the ranks, in ROSS's own unit, of which TOTAL is the run. */
    RW_ROSS_QUEUE_TIMER,
    RW_ROSS_EVENT_TIMER,
    RW_ROSS_CANCEL_TIMER,
    RW_ROSS_GVT_TIMER,
    RW_ROSS_FOSSIL_TIMER,
    RW_ROSS_ROLLBACK_TIMER,
    RW_ROSS_READ_TIMER,
    RW_ROSS_SEND_TIMER,
    RW_ROSS_SAMPLING_TIMER, /* this and the next are ROSS's instrumentation */
    RW_ROSS_WRITING_TIMER,
    RW_ROSS_TOTAL_TIMER,
    RW_ROSS_FORCED_ROUNDS, /* of rank 0: for want of event buffers, or by the timer */
    RW_ROSS_FOSSIL_ROUNDS,
    RW_ROSS_EVENT_BYTES, /* of a buffer, with the model's message */
    RW_ROSS_STAT_COUNT
} rw_ross_stat;

/* The values of --synch, which ross.csv does not tell of an optimistic run. */
typedef enum {
    RW_ROSS_SYNCH_UNKNOWN,
    RW_ROSS_SEQUENTIAL,
    RW_ROSS_CONSERVATIVE,
    RW_ROSS_OPTIMISTIC,
    RW_ROSS_OPTIMISTIC_DEBUG,
    RW_ROSS_OPTIMISTIC_REALTIME,
    RW_ROSS_ROLLBACK_CHECK
} rw_ross_synch;

typedef enum {
    RW_ROSS_MAPPING_UNKNOWN,
    RW_ROSS_LINEAR,
    RW_ROSS_ROUND_ROBIN,
    RW_ROSS_MODEL_DEFINED
} rw_ross_mapping;

/* One finished run. It has its ranks, seconds, committed and rolled-back events; any other figure
 * is NaN where the file lacks it. */
typedef struct {
    double value[RW_ROSS_STAT_COUNT];
    rw_ross_synch synch;
    rw_ross_mapping mapping;
    bool is_codes;
    bool is_steered;  /* by a policy, configuration or mapping of librewarp-ross */
    bool has_command; /* the file had its command line, so a flag that is NaN was not given */
    const char *path; /* borrowed */
    uint64_t line;    /* where it begins */
} rw_ross_stats;

/* A zeroed value is an empty list. */
typedef struct {
    rw_ross_stats *items;
    size_t count, capacity;
} rw_ross_runs;

/* Appends the finished runs of a file, of which there must be one. `notes` may be NULL. */
bool rw_ross_runs_read(rw_ross_runs *runs, const char *path, rw_notes *notes, rw_error *error);
void rw_ross_runs_free(rw_ross_runs *runs);

/* Whether the source's head is such a file. */
bool rw_is_ross_stats(const rw_source *source);

/* Takes what the run lacks from ROSS's flags, as a user gives them: "--synch=5 --batch=8". A flag
 * that contradicts the run, or that ROSS would refuse, is a usage error. */
bool rw_ross_stats_complete(rw_ross_stats *stats, const char *flags, rw_error *error);

/* Whether it may have run Time Warp on several ranks. */
bool rw_ross_stats_is_optimistic(const rw_ross_stats *stats);

/* "optimistic on 2 ranks --batch=16 --gvt-interval=16 --nkp=16". Returns `buffer`. */
enum { RW_ROSS_RUN_TEXT = 192 };
const char *rw_ross_stats_describe(const rw_ross_stats *stats, char buffer[RW_ROSS_RUN_TEXT]);

#endif
