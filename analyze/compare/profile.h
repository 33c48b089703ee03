/* What a comparison knows of one run: its summary, and how its messages arrived. */
#ifndef RW_ANALYZE_COMPARE_PROFILE_H
#define RW_ANALYZE_COMPARE_PROFILE_H

#include "analyze/compare/groups.h"

/* All the values, or a repeatable random choice of RW_SAMPLE_SIZE of them; sorted. */
enum { RW_SAMPLE_SIZE = 1 << 18 };
typedef struct {
    double *values;
    size_t count;
} rw_sample;

/* Both NaN for an empty sample. The distance is Kolmogorov and Smirnov's, from 0 to 1. */
double rw_sample_quantile(const rw_sample *sample, double part);
double rw_sample_distance(const rw_sample *a, const rw_sample *b);

typedef struct {
    rw_trace *trace;
    char *name; /* the file's, with as much of its path as tells it from the others */
    rw_summary summary;
    const rw_run_group *group; /* of which it is the middle run; NULL for a run by itself */
    rw_sample increments;      /* of all streams between ranks */
    bool increments_in_seconds;
    rw_sample latencies; /* seconds from send to arrival, between ranks */
} rw_profile;

/* One for each trace, or NULL. With a single trace the samples stay empty. */
rw_profile *rw_profiles_make(rw_trace *const *traces, size_t count, rw_error *error);

/* Likewise for the groups whose middle runs the traces are. The samples take most of the time. */
rw_profile *rw_profiles_of_groups(rw_trace *const *traces, const rw_run_group *groups, size_t count,
                                  bool sampled, rw_error *error);
void rw_profiles_free(rw_profile *profiles, size_t count);

#endif
