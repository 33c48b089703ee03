/* What explains a difference in run time. A run's time is the mean rank's time in each activity,
 * which is a count times a cost. The change in each product is split into the part due to the count
 * and the part due to the cost, each taken at the other's midpoint, so that all parts add up to the
 * whole difference. */
#ifndef RW_ANALYZE_COMPARE_EXPLAIN_H
#define RW_ANALYZE_COMPARE_EXPLAIN_H

#include "analyze/summary/summary.h"

typedef enum {
    RW_ON_COMMITTED,
    RW_ON_UNDONE,
    RW_ON_SENDS,
    RW_ON_RECEIVES,
    RW_ON_POLLS,
    RW_ON_GVT,
    RW_ON_FOSSILS,
    RW_ON_FORECASTS,
    RW_ON_WAITS, /* of all kinds, since a throttle turns one into another */
    RW_ON_RECORDING,
    RW_ON_COMMUNICATION, /* all of it, in a prediction, which does not tell the kinds apart */
    RW_BREAKDOWN_ITEMS
} rw_breakdown_item;

/* The mean rank's counts and seconds; NaN where not recorded. */
typedef struct {
    double seconds;
    rw_effort on[RW_BREAKDOWN_ITEMS];
} rw_breakdown;

/* All is unknown for a trace that does not say how many ranks shared the work. */
rw_breakdown rw_breakdown_of(const rw_summary *summary, const rw_trace *trace);

typedef struct {
    const char *name; /* "the cost of an event" */
    rw_show show;     /* of `before` and `after` */
    double before, after;
    double seconds; /* that it adds to the run time */
} rw_factor;

typedef struct {
    rw_factor
        factors[2 * RW_BREAKDOWN_ITEMS + 1]; /* the greatest in the difference's direction first */
    size_t count;                            /* 0 where a run time, or its uses, are not known */
    double seconds;
} rw_explanation;

rw_explanation rw_explain(const rw_breakdown *before, const rw_breakdown *after);

/* The greatest factors, in sentences that each begin with a space. */
enum { RW_CAUSES_TEXT = 1024 };
void rw_say_causes(char text[RW_CAUSES_TEXT], const rw_breakdown *before,
                   const rw_breakdown *after);

/* The table `explanations`, for each run against the first; and for predictions, which are free of
 * noise, the sentences `findings`. */
void rw_explanations_table(const rw_breakdown *runs, const char *const *names, size_t count,
                           rw_output *output);
void rw_explanations_say(const rw_breakdown *runs, const char *const *names, size_t count,
                         rw_output *output);

#endif
