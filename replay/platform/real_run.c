#include "replay/platform/real_run.h"

#include "formats/format.h"
#include "formats/output.h"
#include "formats/settings.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

const char *const rw_run_metric_names[] = {"rolled_back", "rollbacks",     "antimessages",
                                           "gvt_rounds",  "remote_events", "seconds"};

#define NUMBER(member)                                                                             \
    { #member, offsetof(rw_real_run, member) }

static const struct {
    const char *key;
    size_t offset;
} numbers[] = {NUMBER(committed),
               NUMBER(rolled_back),
               NUMBER(rollbacks),
               NUMBER(antimessages),
               NUMBER(gvt_rounds),
               NUMBER(remote_events),
               NUMBER(seconds),
               NUMBER(ranks),
               NUMBER(groups),
               NUMBER(batch),
               NUMBER(gvt_interval),
               NUMBER(gvt_timer_ns),
               NUMBER(lazy),
               NUMBER(recording_seconds),
               NUMBER(count_miss),
               NUMBER(left_out_seconds),
               NUMBER(left_out_rolled_back)};

static void read_numbers(rw_real_run *run, const json_t *object) {
    for (size_t i = 0; i < RW_LENGTH(numbers); i++) {
        const json_t *number = json_object_get(object, numbers[i].key);
        const double value = json_is_number(number) && json_number_value(number) >= 0
                                 ? json_number_value(number)
                                 : NAN;
        memcpy((char *)run + numbers[i].offset, &value, sizeof value);
    }
}

rw_real_run rw_real_run_blank(void) {
    rw_real_run run = {0};
    read_numbers(&run, NULL);
    return run;
}

double rw_real_run_seconds(const rw_real_run *run) {
    return run->seconds - fmax(run->recording_seconds, 0);
}

bool rw_real_run_from_json(rw_real_run *run, const json_t *object, rw_error *error) {
    const json_t *fitted = json_object_get(object, "fitted");
    *run = (rw_real_run){.fitted[RW_RUN_SECONDS] = !fitted};
    read_numbers(run, object);
    for (size_t i = 0; i < json_array_size(fitted); i++)
        for (int figure = 0; figure < RW_RUN_METRICS; figure++) {
            const char *name = json_string_value(json_array_get(fitted, i));
            run->fitted[figure] |= name && strcmp(name, rw_run_metric_names[figure]) == 0;
        }
    return rw_settings_text(object, "policy", run->policy, sizeof run->policy, error) &&
           rw_settings_text(object, "forecaster", run->forecaster, sizeof run->forecaster, error);
}

json_t *rw_real_run_to_json(const rw_real_run *run) {
    json_t *object = json_object(), *fitted = json_array();
    for (size_t i = 0; i < RW_LENGTH(numbers); i++) {
        double value;
        memcpy(&value, (const char *)run + numbers[i].offset, sizeof value);
        json_object_set_new(object, numbers[i].key, rw_settings_number(value));
    }
    json_object_set_new(object, "policy", rw_json_text(run->policy));
    json_object_set_new(object, "forecaster", rw_json_text(run->forecaster));
    for (int figure = 0; figure < RW_RUN_METRICS; figure++)
        if (run->fitted[figure])
            json_array_append_new(fitted, json_string(rw_run_metric_names[figure]));
    json_object_set_new(object, "fitted", fitted);
    return object;
}

bool rw_fitted_model_from_json(rw_fitted_model *model, const json_t *object, rw_error *error) {
    static const rw_param lps = {"lps", RW_PARAM_INTEGER, .max = UINT32_MAX - 1},
                          trace_lps = {"trace_lps", RW_PARAM_INTEGER, .max = RW_MAX_LPS},
                          mean_delay = {"mean_delay", .max = INFINITY};
    *model = (rw_fitted_model){.places = json_incref(json_object_get(object, "places"))};
    return rw_settings_get(object, &lps, &model->lps, error) &&
           rw_settings_get(object, &trace_lps, &model->trace_lps, error) &&
           rw_settings_get(object, &mean_delay, &model->mean_delay, error) &&
           rw_settings_text(object, "mapping", model->mapping, sizeof model->mapping, error);
}

json_t *rw_fitted_model_to_json(const rw_fitted_model *model) {
    return json_pack("{sosososo sO*}", "lps", rw_settings_number(model->lps), "trace_lps",
                     rw_settings_number(model->trace_lps), "mean_delay",
                     rw_settings_number(model->mean_delay), "mapping", rw_json_text(model->mapping),
                     "places", model->places);
}
