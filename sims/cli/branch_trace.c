/* The keys of the trace of `rewarp-sim branch`. */
#include "sims/branching/errors.h"
#include "sims/cli/branch_result.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { OUTCOMES_RECORDED = 100 };

static void record_json(rewarp_recorder *recorder, const char *key, json_t *value) {
    char *text = json_dumps(value, JSON_COMPACT);
    if (text)
        rewarp_record_set_json(recorder, key, text);
    free(text);
    json_decref(value);
}

static json_t *parameters_of(const rw_branch_job *job) {
    const rw_args *args = job->sim.args;
    const rw_branch_input *input = &job->input;
    json_t *all = json_object(), *events = json_array();
    for (size_t i = 0; i < input->spec.kind->param_count; i++) {
        const rw_param *param = &input->spec.kind->params[i];
        char text[RW_SPEC_TEXT];
        const double value = input->spec.value[i];
        json_object_set_new(all, param->name,
                            param->type == RW_PARAM_CHOICE
                                ? rw_json_text(rw_param_format(param, value, text))
                                : rw_json_real(value));
    }
    for (size_t i = 0; i < input->event_count; i++) {
        const char *last = strrchr(rw_args_nth(args, "event", i), ':');
        json_array_append_new(
            events, json_pack("[ffs*]", input->events[i].earliest, input->events[i].latest,
                              last && isalpha((unsigned char)last[1]) ? last + 1 : NULL));
    }
    if (rw_args_has(args, "distribution"))
        json_object_set_new(all, "distribution",
                            rw_json_text(rw_args_text(args, "distribution", NULL)));
    if (input->event_count > 0)
        json_object_set(all, "events", events);
    json_decref(events);
    return all;
}

void rw_branch_record_setting(const rw_branch_job *job) {
    rewarp_recorder *recorder = job->options.recorder;
    char model[RW_SPEC_TEXT];
    rewarp_record_set_text(recorder, "kind", "branching");
    rewarp_record_set_text(recorder, "simulator", "rewarp-sim branch");
    rewarp_record_set_text(recorder, "model", rw_spec_format(&job->input.spec, model));
    rewarp_record_set_text(recorder, "strategy", rw_branch_strategy(&job->options));
    rewarp_record_set_integer(recorder, "seed", (int64_t)job->input.seed);
    record_json(recorder, "parameters", parameters_of(job));
    /* For a run that fails: until its end, it is not known whether one that may sample has. */
    const rw_branch_method method =
        rw_branch_method_of(&job->options, rw_branch_may_resample(&job->options));
    rewarp_record_set_text(recorder, "method", rw_branch_method_names[method]);
    if (job->options.resample)
        rewarp_record_set_integer(recorder, "resample", job->options.resample);
    if (isfinite(job->options.lookahead))
        rewarp_record_set_real(recorder, "lookahead", job->options.lookahead);
    if (isfinite(job->world.end))
        rewarp_record_set_real(recorder, "end", job->world.end);
}

static json_t *outcomes_of(const rw_branch_result *result) {
    json_t *outcomes = json_array();
    for (size_t i = 0; i < result->outcomes.count && i < OUTCOMES_RECORDED; i++) {
        const rw_branch_outcome *outcome = &result->outcomes.items[i];
        json_t *row = json_pack("{sfso}", "probability", outcome->probability, "outcome",
                                rw_json_text(outcome->text));
        if (outcome->branch != REWARP_NO_INDEX)
            json_object_set_new(row, "branch", json_integer(outcome->branch));
        if (result->particles)
            json_object_set_new(
                row, "standard_error",
                json_real(rw_standard_error(outcome->probability, result->particles)));
        json_array_append_new(outcomes, row);
    }
    return outcomes;
}

void rw_branch_record_result(const rw_branch_job *job) {
    rewarp_recorder *recorder = job->options.recorder;
    const rw_branch_result *result = &job->solution.result;
    const rw_branch_accuracy *accuracy = &job->solution.accuracy;
    rewarp_record_set_text(recorder, "method", rw_branch_method_names[accuracy->method]);
    if (accuracy->particles) {
        rewarp_record_set_integer(recorder, "particles", (int64_t)accuracy->particles);
        rewarp_record_set_real(recorder, "sampling_error", accuracy->sampling_error);
    }
    if (accuracy->method != RW_METHOD_ORDINARY_RUNS) {
        rewarp_record_set_real(recorder, "seconds", job->solution.seconds);
        rewarp_record_set_integer(recorder, "executed", (int64_t)result->counts.executed);
    }
    rewarp_record_set_integer(recorder, "cautious_waits", (int64_t)result->counts.waits);
    record_json(recorder, "outcomes", outcomes_of(result));
}
