/* Fitted models of a series, as fields and tables of a result. */
#ifndef RW_ANALYZE_ARRIVALS_MODEL_H
#define RW_ANALYZE_ARRIVALS_MODEL_H

#include "formats/output.h"
#include "replay/series/arima.h"

/* "ARIMA(p,d,q)". Returns `buffer`. */
enum { RW_MODEL_NAME = 32 };
const char *rw_arima_name(const rw_arima *model, char buffer[RW_MODEL_NAME]);

/* Adds model, order, ar, ma, sigma2, loglik, aicc and ljung_box_p; all null for a NULL model.
 * With `featured` the text shows the coefficients; all that follows them is a detail. */
void rw_arima_output(const rw_arima *model, bool featured, rw_output *output);

/* Each fits a series and adds all that `rewarp-analyze fit` shows, with forecasts so many steps
 * ahead. With 0 `iterations`, EM runs until it has all but converged. */
bool rw_arima_fit_output(const double *values, size_t count, const rw_arima_options *options,
                         size_t steps, rw_output *output, rw_error *error);
bool rw_state_space_fit_output(const double *values, size_t count, size_t dimension,
                               size_t iterations, size_t steps, rw_output *output, rw_error *error);

#endif
