/* The running sums behind a score. A zeroed tally is empty. */
#ifndef RW_REPLAY_SCORING_TALLY_H
#define RW_REPLAY_SCORING_TALLY_H

#include "replay/scoring/score.h"

/* Sums of errors are wide, so that any finite increments can be squared. */
typedef struct {
    uint64_t forecasts, fallbacks, overestimates;
    long double error, absolute, squared, naive, expected, loss;
    double confidence, accuracy, confidence_squared, accuracy_squared, product;
} rw_tally;

/* Marks the predictions that were made at the steps from `first` to before `end`. `size` is the
 * stream's rw_mean_size, which is the unit of accuracy. Returns the sum of their losses. */
long double rw_tally_mark(rw_tally *total, rw_target target, const rw_stream *stream, double size,
                          const rw_target_forecast *predictions, size_t first, size_t end);
double rw_mean_size(const rw_stream *stream);

void rw_tally_add(rw_tally *total, const rw_tally *part);
rw_score rw_tally_score(const rw_tally *s, double ns_per_update);

#endif
