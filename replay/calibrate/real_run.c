/* What a trace says of the run that it recorded. */
#include "common/text.h"
#include "replay/calibrate/calibrate.h"
#include "replay/platform/simulator.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <string.h>

typedef struct {
    rw_column_id column;
    uint8_t value;
    double count;
} tally;

static bool count_block(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    tally *sum = context;
    const uint8_t *cells = block->column[sum->column];
    size_t count = 0;
    for (size_t row = 0; row < block->rows; row++)
        count += cells[row] == sum->value;
    sum->count += (double)count;
    return true;
}

/* The rows whose one-byte cell has this value; NaN where the trace lacks the column. */
static bool count_rows(rw_trace *trace, rw_column_id column, uint8_t value, double *count,
                       rw_error *error) {
    tally sum = {column, value, 0};
    *count = NAN;
    if (!rw_trace_has(trace, RW_COLUMN(column)))
        return true;
    if (!rw_trace_scan(trace, rw_columns[column].table, RW_COLUMN(column), count_block, &sum,
                       error))
        return false;
    *count = sum.count;
    return true;
}

static double rows_if_recorded(const rw_trace *trace, rw_column_id column) {
    return rw_trace_has(trace, RW_COLUMN(column))
               ? (double)rw_trace_rows(trace, rw_columns[column].table)
               : NAN;
}

static bool is_known(const rw_catalog *catalog, const char *text, rw_spec *spec, rw_error *error) {
    return rw_spec_parse(catalog, text, spec, error) ||
           rw_fail(error,
                   "the run was recorded under the %s '%s', which is not built in; load its "
                   "plug-in with --plugin FILE",
                   catalog->noun, text);
}

/* Another simulator's policies are its own affair, but ours must be replayed as they ran. */
static bool check_throttle(const rw_real_run *run, const rw_trace *trace, rw_error *error) {
    rw_spec policy, forecaster;
    if (!(run->ranks > 1) ||
        rw_simulator_named(rw_trace_text(trace, "simulator", "")) == &rw_simulator_generic)
        return true;
    return is_known(&rw_policies, run->policy, &policy, error) &&
           (!rw_policy_forecasts(&policy) || !*run->forecaster ||
            is_known(&rw_forecasters, run->forecaster, &forecaster, error));
}

bool rw_real_run_of(rw_real_run *run, rw_trace *trace, rw_error *error) {
    const double ranks = rw_trace_about(trace)->ranks;
    const char *cancellation = rw_trace_text(trace, "cancellation", NULL);
    *run = rw_real_run_blank();
    run->rollbacks = rows_if_recorded(trace, RW_RB_LP);
    run->gvt_rounds = floor(rows_if_recorded(trace, RW_GVT_VTIME) / ranks);
    run->antimessages = rw_trace_number(trace, "antimessages", NAN);
    run->seconds = rw_trace_number(trace, "seconds", NAN);
    run->ranks = ranks != 0 ? ranks : NAN;
    run->groups = rw_trace_number(trace, "groups", NAN);
    run->batch = rw_trace_number(trace, "batch", NAN);
    run->gvt_interval = rw_trace_number(trace, "gvt_interval", NAN);
    run->lazy = cancellation ? (double)(strcmp(cancellation, "lazy") == 0) : NAN;
    snprintf(run->policy, sizeof run->policy, "%s", rw_trace_text(trace, "policy", "none"));
    snprintf(run->forecaster, sizeof run->forecaster, "%s", rw_trace_text(trace, "forecaster", ""));
    if (!check_throttle(run, trace, error) ||
        !count_rows(trace, RW_EXEC_FATE, RW_COMMITTED, &run->committed, error) ||
        !count_rows(trace, RW_EXEC_FATE, RW_UNDONE, &run->rolled_back, error))
        return false;
    /* A list of committed events says nothing of what else the run did. */
    if (run->rolled_back == 0 && isnan(run->seconds) && isnan(run->rollbacks))
        run->rolled_back = NAN;
    return true;
}

void rw_fit_start(rw_platform *platform, const rw_simulator_type *type, const rw_graph *graph) {
    *platform = rw_platform_of_simulator(type);
    for (int i = 0; i < RW_FIGURE_COUNT; i++)
        platform->source[i] = RW_ASSUMED;
    platform->fitted_to.trace_lps = graph->lps;
    platform->fitted_to.mean_delay = rw_round_digits(rw_graph_mean_delay(graph), 4);
}
