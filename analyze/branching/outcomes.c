#include "analyze/branching/outcomes.h"

#include <math.h>

void rw_outcome_headings(rw_branch_method method, rw_heading headings[RW_OUTCOME_COLUMNS]) {
    headings[0] = (rw_heading){"probability", rw_branch_figure_name(method), RW_SHOW_PLAIN};
    headings[1] = (rw_heading){"outcome", "outcome", RW_SHOW_PLAIN};
    headings[2] = (rw_heading){"branch", "its main branch", RW_SHOW_EXACT};
    headings[3] = (rw_heading){"standard_error", "standard error", RW_SHOW_PLAIN};
}

const json_t *rw_recorded_outcomes(const rw_trace *trace) {
    return json_object_get(rw_trace_about(trace)->run, "outcomes");
}

static double number_in(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

void rw_fill_outcomes(rw_table *table, const rw_trace *trace) {
    const json_t *outcomes = rw_recorded_outcomes(trace);
    for (size_t i = 0; i < json_array_size(outcomes); i++) {
        const json_t *outcome = json_array_get(outcomes, i);
        rw_table_real(table, number_in(outcome, "probability"));
        rw_table_text(table, json_string_value(json_object_get(outcome, "outcome")));
        const double branch = number_in(outcome, "branch");
        if (branch >= 0 && branch < RW_NO_INDEX)
            rw_table_count(table, (uint64_t)branch);
        else
            rw_table_real(table, NAN);
        rw_table_real(table, number_in(outcome, "standard_error"));
    }
}

const char *rw_outcome_of(const rw_trace *trace, uint32_t branch) {
    const json_t *outcomes = rw_recorded_outcomes(trace);
    for (size_t i = 0; i < json_array_size(outcomes); i++)
        if (number_in(json_array_get(outcomes, i), "branch") == branch)
            return json_string_value(json_object_get(json_array_get(outcomes, i), "outcome"));
    return NULL;
}
