/* The totals of a run, from one pass over each table of its trace. Memory grows with the LPs and
 * ranks, never with the rows. Every figure is NaN where the trace does not record it. */
#ifndef RW_ANALYZE_SUMMARY_SUMMARY_H
#define RW_ANALYZE_SUMMARY_SUMMARY_H

#include "formats/output.h"
#include "formats/trace.h"

/* What wall time went to: figure 2 of Ferscha (1995), and what is left over. */
typedef enum {
    RW_USE_SIMULATION,
    RW_USE_COMMUNICATION,
    RW_USE_ROLLBACK,
    RW_USE_BLOCKING,
    RW_USE_FORECASTING,
    RW_USE_RECORDING,
    RW_USE_OTHER,
    RW_USE_COUNT
} rw_time_use;

extern const char *const rw_time_use_names[RW_USE_COUNT];

typedef struct {
    double count, seconds;
} rw_effort;

typedef struct {
    double committed, rolled_back, undecided, rollbacks;
    rw_effort activity[RW_ACTIVITY_COUNT];
    double wasted_seconds, wasted_fraction; /* the part of RW_EXECUTING that was undone */
    double seconds[RW_USE_COUNT];
    double total_seconds; /* of all uses */
} rw_rank_summary;

enum { RW_LENGTH_BINS = 33, RW_GVT_POINTS = 512 };

typedef struct {
    double count, primary, secondary, mean_length, max_length;
    uint64_t bins[RW_LENGTH_BINS]; /* bin 0 counts length 0, and bin b lengths from 2^(b-1) */
} rw_rollback_summary;

typedef struct {
    double round, seconds;
    rw_vtime vtime;
} rw_gvt_point;

typedef struct {
    double rounds, stalled_rounds, longest_stall_seconds;
    rw_vtime last, mean_advance;
    rw_gvt_point points[RW_GVT_POINTS + 1]; /* evenly spaced rounds, and the last */
    size_t point_count;
} rw_gvt_summary;

enum { RW_FATES = RW_UNDECIDED + 1 };

/* An LP's executions, by their fate. */
typedef struct {
    uint64_t count[RW_FATES];
    double wall_ns[RW_FATES];
} rw_lp_tally;

typedef struct {
    rw_rank_summary all;
    rw_rank_summary *rank; /* [ranks]; one entry for all LPs where the trace has no ranks */
    uint32_t ranks;
    rw_lp_tally *lp;  /* [lps + 1], the last for executions that name no LP; NULL without any */
    bool timed;       /* executions have durations */
    double scheduled; /* committed events that name a parent */
    double messages, remote_messages, antimessages, remote_antimessages, bytes;
    double seconds;
    double efficiency, event_rate;
    rw_vtime last_vtime; /* of a committed event */
    bool has_graph;      /* there are committed events, and the trace says which scheduled which */
    /* The greatest over the mean: of the ranks' committed events, of their time in simulation, and
     * of the LPs' committed events. */
    double imbalance, work_imbalance, lp_imbalance;
    uint32_t busiest_rank; /* by time in simulation, or else by events */
    rw_rollback_summary rollbacks;
    rw_gvt_summary gvt;
} rw_summary;

bool rw_summary_make(rw_summary *summary, rw_trace *trace, rw_error *error);
void rw_summary_free(rw_summary *summary);

/* A use's part of the rank's time. */
double rw_summary_share(const rw_rank_summary *rank, rw_time_use use);

/* The run time less the part that went to writing the trace. */
double rw_summary_net_seconds(const rw_summary *summary);

/* The sentences `advice`: what costs the run much time. Settings are for `tune` to advise on. With
 * `replayed`, rollbacks and polling are left to the replays. */
void rw_summary_advise(const rw_summary *summary, const rw_trace *trace, bool replayed,
                       rw_output *output);

/* The parts of rw_summary_make. */
bool rw_summarise_rollbacks(rw_summary *summary, rw_trace *trace, rw_error *error);
bool rw_summarise_gvt(rw_summary *summary, rw_trace *trace, rw_error *error);
bool rw_summarise_time(rw_summary *summary, rw_trace *trace, rw_error *error);

/* The entry of `rank` that an LP counts for, or NULL. */
rw_rank_summary *rw_summary_rank_of(rw_summary *summary, const rw_trace_info *info, uint32_t lp);

/* Starts an activity's sums at 0 on every rank. */
void rw_summary_expect(rw_summary *summary, rw_activity activity, bool timed);

static inline void rw_effort_add(rw_effort *effort, double count, rw_wall duration) {
    effort->count += count;
    if (duration > 0)
        effort->seconds += rw_seconds(duration);
}

#endif
