#include "formats/branch_method.h"

#include "common/text.h"

#include <math.h>
#include <string.h>

const char *const rw_branch_method_names[RW_METHOD_COUNT] = {"exact", "resampling", "ordinary-runs",
                                                             "paper-formula"};

/* Without the key `method`, a trace is by the paper's formula unless it has the key `exact`. */
static rw_branch_method method_of(const rw_trace *trace) {
    const char *name = rw_trace_text(trace, "method", "");
    for (rw_branch_method method = 0; method < RW_METHOD_COUNT; method++)
        if (strcmp(name, rw_branch_method_names[method]) == 0)
            return method;
    if (!json_is_true(json_object_get(rw_trace_about(trace)->run, "exact")))
        return RW_METHOD_PAPER;
    return rw_trace_number(trace, "resample", 0) > 0 ? RW_METHOD_RESAMPLING : RW_METHOD_EXACT;
}

rw_branch_accuracy rw_branch_accuracy_of(const rw_trace *trace) {
    const rw_branch_method method = method_of(trace);
    const double particles = rw_trace_number(trace, "particles", 0);
    return (rw_branch_accuracy){
        method, particles > 0 && particles < 0x1p63 ? (uint64_t)particles : 0,
        .sampling_error =
            rw_trace_number(trace, "sampling_error", method == RW_METHOD_EXACT ? 0 : NAN)};
}

const char *rw_branch_figure_name(rw_branch_method method) {
    return method == RW_METHOD_PAPER ? "paper's estimate" : "probability";
}

static void describe_sample(const rw_branch_accuracy *accuracy, char *text) {
    char count[RW_SHOWN_TEXT];
    rw_append(text, RW_ACCURACY_TEXT, "The probabilities are unbiased estimates from %s %s.",
              accuracy->particles ? rw_show_real((double)accuracy->particles, RW_SHOW_PLAIN, count)
                                  : "a sample of",
              accuracy->method == RW_METHOD_RESAMPLING ? "resampled particles" : "ordinary runs");
    if (!isnan(accuracy->sampling_error))
        rw_append(
            text, RW_ACCURACY_TEXT,
            " Expect about %.2g%% of the probability to lie with the wrong outcomes; a larger "
            "--resample N lowers that.",
            fmin(100 * accuracy->sampling_error, 99));
}

const char *rw_branch_accuracy_text(const rw_branch_accuracy *accuracy,
                                    char buffer[RW_ACCURACY_TEXT]) {
    *buffer = '\0';
    if (accuracy->method == RW_METHOD_PAPER)
        rw_append(
            buffer, RW_ACCURACY_TEXT,
            "These are estimates by the paper's formula, not the true probabilities. They are "
            "biased, and may rank the outcomes wrongly.");
    else if (accuracy->method != RW_METHOD_EXACT)
        describe_sample(accuracy, buffer);
    else if (accuracy->pruned == 0)
        rw_append(buffer, RW_ACCURACY_TEXT, "The probabilities are exact.");
    if (accuracy->pruned > 0)
        rw_append(buffer, RW_ACCURACY_TEXT,
                  "%sBranches that hold %.3g of the whole were pruned, and any outcome may lack "
                  "that much.",
                  *buffer ? " " : "", accuracy->pruned);
    return buffer;
}

void rw_branch_accuracy_write(const rw_branch_accuracy *accuracy, rw_output *output) {
    char text[RW_ACCURACY_TEXT];
    rw_output_sentence(output, "accuracy", false, "%s", rw_branch_accuracy_text(accuracy, text));
    rw_output_text(output, "method", NULL, rw_branch_method_names[accuracy->method]);
    rw_output_value(output, "exact", NULL, json_boolean(accuracy->method == RW_METHOD_EXACT));
    rw_output_count(output, "particles", NULL, accuracy->particles);
    rw_output_real(output, "sampling_error", NULL, RW_SHOW_PLAIN, accuracy->sampling_error);
}
