/* Confidence intervals for a mean loss, by batch means. Errors that are close in a stream are not
 * independent, and neither are those of different streams at one time. So the run is cut into a few
 * long periods, each of which pools the same part of every stream, and the scatter of the periods
 * gives the interval, by the jackknife and Student's t. A much shorter stream than the
 * others has fewer parts. Where all are short, each batch holds parts of only some of them. */
#ifndef RW_REPLAY_SCORING_BATCHES_H
#define RW_REPLAY_SCORING_BATCHES_H

#include <stddef.h>
#include <stdint.h>

enum { RW_MAX_BATCHES = 20 };

/* A zeroed one is empty. */
typedef struct {
    long double loss[RW_MAX_BATCHES];
    uint64_t forecasts[RW_MAX_BATCHES];
} rw_batches;

void rw_batches_add(rw_batches *total, const rw_batches *part);

/* How one stream's forecasts are shared out among the batches. */
typedef struct {
    size_t forecasts, parts, batches;
    double shift;
} rw_batching;

/* The number of batches, from the forecasts of all streams and those of the longest. */
size_t rw_batch_count(uint64_t total, uint64_t longest);

/* For the stream with this index. */
rw_batching rw_batching_of(size_t stream, size_t forecasts, size_t batches);

/* The batch of the stream's n-th forecast; `*end` gets the first forecast past that part. */
size_t rw_batch_at(const rw_batching *batching, size_t n, size_t *end);

/* With fewer than two batches, all but the estimate are NaN. */
typedef struct {
    double estimate, low, high;
    double p_value; /* of a difference */
} rw_interval;

/* The mean loss, at 95%. The interval is symmetric in the logarithm, since losses are skewed. */
rw_interval rw_loss_interval(const rw_batches *batches);

/* The mean loss of `first` less that of `second` on the same arrivals: the test of Diebold and
 * Mariano. Interval and p-value allow for so many `comparisons` in all, by Bonferroni's rule. */
rw_interval rw_loss_difference(const rw_batches *first, const rw_batches *second,
                               size_t comparisons);

#endif
