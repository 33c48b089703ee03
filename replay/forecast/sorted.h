/* A sliding window that is kept sorted, for its quantiles and its distribution. */
#ifndef RW_REPLAY_FORECAST_SORTED_H
#define RW_REPLAY_FORECAST_SORTED_H

#include "replay/forecast/history.h"

#include <stddef.h>

/* Zeroed but for `history.window`, it is empty. */
typedef struct {
    rw_history history;
    double *values; /* `history.count` of them, rising, with room for one more */
} rw_sorted;

/* The window stays empty where there is no memory at all. */
void rw_sorted_push(rw_sorted *window, double value);
void rw_sorted_free(rw_sorted *window);

/* The share of the values that are at most x. An empty window counts as one that holds 0. */
double rw_sorted_cdf(const rw_sorted *window, double x);

#endif
