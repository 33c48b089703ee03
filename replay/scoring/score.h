/* Scoring forecasters on streams. Each stream gets a fresh forecaster, and each forecast is scored
 * against what came after it. */
#ifndef RW_REPLAY_SCORING_SCORE_H
#define RW_REPLAY_SCORING_SCORE_H

#include "formats/output.h"
#include "replay/scoring/batches.h"
#include "replay/scoring/exchange.h"

/* An error is the forecast minus the increment, or the bound minus the horizon. A figure that is
 * not defined is NaN. */
typedef struct {
    uint64_t forecasts, fallbacks;
    double loss; /* what ranks: `mae`, or a bound's mean pinball loss */
    double mae, rmse, bias;
    double expected_mae;           /* of the forecast of the horizon itself */
    double mase;                   /* mae over the naive forecast's, on the same arrivals */
    double overestimates;          /* the share of errors above 0 */
    double confidence;             /* its mean */
    double confidence_correlation; /* with accuracy: 1 - |error| / mean |increment|, at least 0 */
    double ns_per_update;          /* measured; NaN for a single stream */
} rw_score;

typedef struct {
    const rw_spec *forecasters; /* with a count of 0, every forecaster with its defaults */
    size_t forecaster_count;
    rw_target target;
    bool second_half; /* the first half of each stream is only learnt from */
    unsigned threads; /* 0 for all cores */
    bool per_stream;
    bool show_progress;
    const rw_imports *imports; /* further forecasts for these streams and this target, or NULL */
} rw_score_options;

typedef struct {
    char name[RW_SPEC_TEXT];
    rw_spec forecaster;     /* zeroed where the forecasts are imported */
    const double *imported; /* or NULL */
    rw_score total;
    rw_score first_half; /* with `second_half` */
    rw_batches batches;
    rw_score *by_stream; /* in the order of the streams; NULL unless asked for */
} rw_ranked_forecaster;

typedef struct {
    rw_ranked_forecaster *items; /* the least loss first */
    size_t count;
    rw_target target;
} rw_ranking;

/* But for `ns_per_update`, the result does not depend on the number of threads. Fails where no
 * stream is long enough. */
bool rw_score_streams(rw_ranking *ranking, const rw_streams *streams,
                      const rw_score_options *options, rw_error *error);
void rw_ranking_free(rw_ranking *ranking);

/* Adds the fields that say what was scored. */
void rw_target_output(rw_target target, const rw_streams *streams, rw_output *output);

/* Adds `verdict`, the table `per_stream` where it was asked for, and the tables `forecasters` and
 * `differences`. */
void rw_ranking_output(const rw_ranking *ranking, const rw_streams *streams, rw_output *output);

/* Forecast against actual: forecasts[t] is made before increments[t] is seen. */
bool rw_forecast_series(const rw_spec *forecaster, const double *increments, size_t count,
                        rw_forecast *forecasts, rw_error *error);

#endif
