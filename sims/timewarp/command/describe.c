/* A run in words and numbers, for its trace and for the user. */
#include "record/cluster.h"
#include "replay/throttle/throttle.h"
#include "sims/timewarp/command/job.h"
#include "sims/timewarp/kernel/kernel.h"

#include <inttypes.h>

enum { DIGEST_TEXT = 17 };

static const char *format_digest(uint64_t digest, char text[DIGEST_TEXT]) {
    snprintf(text, DIGEST_TEXT, "%016" PRIx64, digest);
    return text;
}

/* The next three give NULL where the setting plays no part. */
static const char *policy_of(const rw_tw_settings *settings, char text[RW_SPEC_TEXT]) {
    return settings->sequential ? NULL : rw_spec_format(&settings->policy, text);
}

static const char *forecaster_of(const rw_tw_settings *settings, char text[RW_SPEC_TEXT]) {
    const bool used = !settings->sequential && rw_policy_forecasts(&settings->policy);
    return used ? rw_spec_format(&settings->forecaster, text) : NULL;
}

static const char *cancellation_of(const rw_tw_settings *settings) {
    return settings->sequential ? NULL : settings->lazy ? "lazy" : "aggressive";
}

static json_t *parameters_of(const rw_tw_job *job) {
    if (job->net)
        return json_pack("{s:o, s:f, s:f}", "file", rw_json_text(job->net), "rate",
                         rw_args_real(job->sim.args, "rate", 1), "work", job->model.work);
    json_t *parameters = json_object();
    for (size_t i = 0; i < job->spec.kind->param_count; i++) {
        const rw_param *param = &job->spec.kind->params[i];
        const double value = job->spec.value[i];
        char text[RW_SPEC_TEXT];
        json_t *cell =
            param->type == RW_PARAM_CHOICE ? rw_json_text(rw_param_format(param, value, text))
            : param->type == RW_PARAM_INTEGER && isfinite(value) ? json_integer((json_int_t)value)
                                                                 : rw_json_real(value);
        json_object_set_new(parameters, param->name, cell);
    }
    if (job->delays_path) {
        json_object_set_new(parameters, "delays", rw_json_text(job->delays_path));
        json_object_set_new(parameters, "lookahead", rw_json_real(job->model.lookahead));
        json_object_set_new(parameters, "mean",
                            rw_json_real(rw_histogram_mean(&job->delays.histogram)));
    }
    return parameters;
}

static void describe_time_warp(rewarp_recorder *recorder, const rw_tw_settings *settings) {
    char text[RW_SPEC_TEXT];
    rewarp_record_set_text(recorder, "policy", policy_of(settings, text));
    if (forecaster_of(settings, text))
        rewarp_record_set_text(recorder, "forecaster", text);
    rewarp_record_set_text(recorder, "cancellation", cancellation_of(settings));
    rewarp_record_set_text(recorder, "mapping",
                           settings->lp_rank       ? "file"
                           : settings->round_robin ? "round-robin"
                                                   : "block");
    rewarp_record_set_integer(recorder, "batch", settings->batch);
    rewarp_record_set_integer(recorder, "gvt_interval", settings->gvt_interval);
    rewarp_record_set_integer(recorder, "memory_limit", (int64_t)settings->memory_limit);
}

void rw_tw_describe_job(const rw_tw_job *job) {
    const rw_tw_settings *settings = &job->settings;
    json_t *run = json_pack(
        "{s:s, s:s, s:s, s:o, s:I, s:f, s:f, s:b}", "simulator", "rewarp-sim timewarp", "kind",
        "timewarp", "model", job->net ? "net" : job->spec.kind->name, "parameters",
        parameters_of(job), "seed", (json_int_t)settings->seed, "end", settings->end, "lookahead",
        job->model.lookahead, "sequential", settings->sequential);
    if (run)
        rw_record_describe(settings->recorder, run);
    json_decref(run);
    if (!settings->sequential)
        describe_time_warp(settings->recorder, settings);
}

void rw_tw_describe_result(const rw_tw_job *job, const rw_tw_result *result) {
    const rw_tw_counts *counts = &result->counts;
    rewarp_recorder *recorder = job->settings.recorder;
    char digest[DIGEST_TEXT];
    rewarp_record_set_real(recorder, "seconds", rw_seconds(counts->duration));
    rewarp_record_set_real(recorder, "clock_ns", counts->clock_ns);
    rewarp_record_set_text(recorder, "digest", format_digest(counts->digest, digest));
    rewarp_record_set_integer(recorder, "antimessages", (int64_t)counts->antimessages);
    rewarp_record_set_integer(recorder, "lazy_hits", (int64_t)counts->lazy_hits);
    rewarp_record_set_integer(recorder, "lazy_misses", (int64_t)counts->lazy_misses);
    rewarp_record_set_integer(recorder, "memory_events", (int64_t)counts->memory_events);
    rewarp_record_set_integer(recorder, "peak_memory", (int64_t)counts->peak_memory);
    if (result->network.transit_ns > 0) {
        rewarp_record_set_integer(recorder, "event_bytes", (int64_t)rw_tw_message_size(false));
        rewarp_record_set_real(recorder, "send_ns", result->network.send_ns);
        rewarp_record_set_real(recorder, "transit_ns", result->network.transit_ns);
        rewarp_record_set_real(recorder, "reduction_ns", result->network.reduction_ns);
    }
}

static const char *label_if(bool shown, const char *label) {
    return shown ? label : NULL;
}

static void show_job(const rw_tw_job *job, rw_output *output) {
    const rw_tw_settings *settings = &job->settings;
    const bool optimistic = !settings->sequential;
    char text[RW_SPEC_TEXT];
    rw_output_text(output, "model", "model",
                   job->net ? job->net : rw_spec_format(&job->spec, text));
    if (job->delays_path)
        rw_output_text(output, "delays", "delays", job->delays_path);
    rw_output_count(output, "lps", "LPs", job->model.lps);
    rw_output_count(output, "ranks", label_if(optimistic, "ranks"), job->sim.cluster.ranks);
    rw_output_real(output, "end", "end", RW_SHOW_PLAIN, settings->end);
    rw_output_count(output, "seed", NULL, settings->seed);
    rw_output_text(output, "cancellation", label_if(optimistic, "cancellation"),
                   cancellation_of(settings));
    rw_output_text(output, "policy", label_if(optimistic, "policy"), policy_of(settings, text));
    const char *forecaster = forecaster_of(settings, text);
    rw_output_text(output, "forecaster", label_if(forecaster != NULL, "forecaster"), forecaster);
    rw_output_count(output, "batch", NULL, settings->batch);
    rw_output_count(output, "gvt_interval", NULL, settings->gvt_interval);
}

static void show_counts(const rw_tw_settings *settings, const rw_tw_counts *counts,
                        rw_output *output) {
    const bool optimistic = !settings->sequential, lazy = optimistic && settings->lazy;
    const double seconds = rw_seconds(counts->duration);
    char digest[DIGEST_TEXT];
    rw_output_count(output, "committed", "committed", counts->committed);
    rw_output_count(output, "rolled_back", label_if(optimistic, "rolled back"),
                    counts->rolled_back);
    rw_output_count(output, "rollbacks", label_if(optimistic, "rollbacks"), counts->rollbacks);
    rw_output_count(output, "remote_messages", label_if(optimistic, "messages between ranks"),
                    counts->messages);
    rw_output_count(output, "antimessages", label_if(optimistic, "antimessages between ranks"),
                    counts->antimessages);
    rw_output_count(output, "lazy_hits", label_if(lazy, "lazy hits"), counts->lazy_hits);
    rw_output_count(output, "lazy_misses", label_if(lazy, "lazy misses"), counts->lazy_misses);
    rw_output_count(output, "gvt_rounds", label_if(optimistic, "GVT rounds"), counts->gvt_rounds);
    rw_output_count(output, "peak_memory", label_if(optimistic, "most uncommitted bytes"),
                    counts->peak_memory);
    rw_output_real(output, "seconds", "run time", RW_SHOW_SECONDS, seconds);
    rw_output_count(output, "events_per_second", "committed a second",
                    (uint64_t)((double)counts->committed / fmax(seconds, 1e-9)));
    rw_output_text(output, "digest", "digest", format_digest(counts->digest, digest));
}

rw_output *rw_tw_output(const rw_tw_job *job, const rw_tw_result *result) {
    rw_output *output = rw_output_new();
    rw_output_prefer_fields(output);
    show_job(job, output);
    show_counts(&job->settings, &result->counts, output);
    if (job->model.report)
        job->model.report(job->model.data, result->results, job->settings.end, output);
    return output;
}
