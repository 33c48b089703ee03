/* Who wasted a run's rolled-back work, and who kept its ranks waiting. The result is plain data,
 * for the command and the report alike; verdict.h puts it into words, and tables.h into tables.
 *
 * A cascade counts against its straggler, and stragglers are grouped in several ways. Only among
 * the LPs does a slow one take over, from the senders on its rank, the part that its extra time
 * accounts for (see charges.h). Seconds are summed over the ranks. NaN means "not recorded". */
#ifndef RW_ANALYZE_BLAME_BLAME_H
#define RW_ANALYZE_BLAME_BLAME_H

#include "analyze/blame/cascades.h"
#include "analyze/lp_counts.h"
#include "formats/sites.h"

/* What a group's `source` is; two of them have a `destination` too. */
typedef enum {
    RW_BY_SITE,      /* a cell's number, for rw_site_name */
    RW_BY_TYPE_PAIR, /* the sender's type, and the receiver's */
    RW_BY_TYPE,      /* the sender's */
    RW_BY_LP,
    RW_BY_CHANNEL, /* the sending LP, and the receiving one */
    RW_BY_PERIOD,  /* a position in `period_start` */
    RW_BY_RANK,    /* the sender's */
    RW_BY_COUNT
} rw_blame_by;

/* A group of stragglers. `source` is RW_NO_INDEX for the waste that falls in no other. */
typedef struct {
    uint32_t source, destination;
    uint32_t from_type, to_type; /* where all its stragglers have the same; else RW_NO_INDEX */
    double stragglers, rollbacks;
    double began;                       /* events undone in the cascades of its stragglers */
    double wasted, seconds;             /* its part of the blame */
    double message_share;               /* its part of all messages; NaN for a channel */
    rw_vtime least_delay, median_delay; /* of its stragglers; NaN for an LP or a channel */
    double held_up;                     /* what a slow LP took over */
    double event_seconds, slowness;     /* an LP's mean execution, and that over the median LP's */
} rw_culprit;

/* The worst first, but periods in their order. Adds up to the run's rolled-back events, or is
 * empty where the trace lacks what the grouping takes. */
typedef struct {
    rw_culprit *items;
    size_t count;
} rw_culprits;

/* The ranks, or the types, that kept others waiting; the worst first. RW_NO_INDEX stands for the
 * rest: the time in which all ranks waited, and among types also the time outside events. */
typedef struct {
    struct rw_awaited {
        uint32_t id;
        double seconds;
    } * items;
    size_t count;
} rw_awaited_list;

enum { RW_PERIODS = 20 };

typedef struct {
    double rolled_back, untraced, seconds, stragglers;
    double rank_seconds; /* the run time, times the ranks */
    rw_culprits by[RW_BY_COUNT];
    rw_sites sites;
    /* Periods hold about equally many messages. Each ends where the next starts, and the last at
     * `period_start[period_count]`. */
    rw_vtime period_start[RW_PERIODS + 1];
    uint32_t period_count;

    double waiting_seconds;
    rw_awaited_list awaited_ranks, awaited_types;

    rw_lp_counts victims;
    rw_cascades cascades; /* with every rollback's cause */
    rw_cascade *worst;    /* copies of those that a known LP began, the worst first */
    size_t worst_count;
} rw_blame;

/* NULL where the trace has what blame needs; otherwise what it lacks, and what to record. */
const char *rw_blame_obstacle(const rw_trace *trace);

/* Channels and cascades may be millions: only the first `ranked` channels are in order, and `worst`
 * has no more. The names of sites are valid while the trace is open. */
bool rw_blame_make(rw_blame *blame, rw_trace *trace, size_t ranked, rw_error *error);
void rw_blame_free(rw_blame *blame);

/* By waste, or where only stragglers are known, by their number. */
double rw_blame_share(const rw_blame *blame, const rw_culprit *culprit);

#endif
