/* rewarp-sim arm, when it fits. Rank 0 alone reads the series and writes the results. */
#include "common/outfile.h"
#include "common/progress.h"
#include "formats/settings.h"
#include "replay/scoring/streams.h"
#include "sims/arm/log.h"
#include "sims/arm/model_file.h"
#include "sims/arm/result.h"
#include "sims/cli/arm.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* A search of more terms than this may take seconds, and is announced. */
static const double long_search = 5e10;

enum { FIRST_LINE_NS = 2000000000 };

typedef struct {
    const rw_args *args;
    rw_sim_layout layout;
    rw_arm_settings settings;
    rw_arm_run run;
    rw_arm_problem *problem;
    rw_arm_fit fit;
    rw_outfile saved;
    rw_arm_watcher watcher;
    rw_progress bar;
    uint64_t done;
    rw_wall next_line;
} fitting;

static bool is_saved_model(const char *path) {
    struct stat status;
    rw_arm_model model;
    rw_error ignored;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        !rw_arm_model_read(&model, path, NULL, &ignored))
        return false;
    rw_arm_model_free(&model);
    return true;
}

static const rw_stream *read_series(const fitting *self, rw_streams *streams, rw_error *error) {
    const char *path = self->args->operands[0];
    rw_stream_options options;
    rw_notes notes = {0};
    const bool read = rw_stream_options_parse(&options, self->args, error) &&
                      rw_streams_read(streams, path, &options, &notes, error);
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
    if (!read) {
        if (error->status == RW_FAILED && is_saved_model(path))
            rw_error_set(error, RW_FAILED, "%s is a saved model; give --generate N", path);
        return NULL;
    }
    const rw_stream *stream =
        rw_streams_find(streams, rw_args_text(self->args, "stream", NULL), error);
    if (!stream)
        return NULL;
    char name[RW_STREAM_NAME];
    if (streams->kind != RW_STREAMS_OF_SERIES)
        rw_cli_note("fitting the %zu increments of the stream %s", stream->count,
                    rw_stream_name(streams, stream, name));
    if (rw_arm_check_series(&self->settings, stream->increments, stream->count, error))
        return stream;
    rw_error_prefix(error, "%s", path);
    return NULL;
}

static bool read_problem(fitting *self, rw_error *error) {
    const rw_cluster *cluster = &self->run.cluster;
    static const rw_stream none = {0};
    rw_streams streams = {0};
    const rw_stream *stream = cluster->rank == 0 ? read_series(self, &streams, error) : &none;
    if (rw_cluster_agree(cluster, stream != NULL, error) && stream)
        self->problem =
            rw_arm_problem_new(cluster, &self->settings, stream->increments, stream->count, error);
    rw_streams_free(&streams);
    return self->problem != NULL;
}

/* Before the search, so that a wrong path costs no time. */
static bool try_outputs(fitting *self, rw_error *error) {
    const char *path = rw_args_text(self->args, "output", NULL);
    const char *trace = rw_args_text(self->args, "trace", NULL);
    if (path && trace && strcmp(path, trace) == 0)
        return rw_fail_usage(error, "-o and --trace both name %s; give each its own file", path);
    if (!path)
        return true;
    if (!rw_outfile_spare_inputs(path, self->layout.inputs, RW_LENGTH(self->layout.inputs),
                                 error) ||
        !rw_settings_may_replace(path, RW_ARM_MODEL_FORMAT, rw_args_has(self->args, "force"),
                                 error) ||
        !rw_outfile_open(&self->saved, path, true, error))
        return false;
    /* mpirun kills ranks outright, which would leave the temporary file behind. */
    if (self->saved.temporary)
        rw_outfile_abandon(&self->saved);
    return true;
}

static const char *in_words(double seconds, char buffer[32]) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"s", 1}, {"minutes", 60}, {"hours", 3600}, {"days", 86400}, {"years", 31557600}};
    size_t unit = 0;
    while (unit + 1 < RW_LENGTH(units) && seconds >= 2 * units[unit + 1].seconds)
        unit++;
    const double amount = seconds / units[unit].seconds;
    snprintf(buffer, 32, "%.*f %s", amount < 10, fmax(amount, 0.1), units[unit].name);
    return buffer;
}

static bool announce(const fitting *self, rw_error *error) {
    const rw_arm_problem *problem = self->problem;
    const size_t terms = problem->shape_count * problem->settings.lags * problem->frequencies;
    if ((double)problem->space.vectors * fmax((double)terms, 2000) < long_search)
        return true;
    double seconds;
    char words[32];
    if (!rw_arm_estimate(problem, &self->run, &seconds, error))
        return false;
    rw_cli_note("searching %" PRIu64 " vectors, each with %zu stitching values and %s: about %s",
                problem->space.vectors, problem->settings.stitches,
                problem->settings.signs == RW_ARM_BOTH ? "both signs" : "one sign",
                in_words(seconds, words));
    return true;
}

static void begin_stage(void *context, const char *stage, uint64_t total) {
    fitting *self = context;
    rw_progress_finish(&self->bar);
    rw_progress_start(&self->bar, stage, total);
    self->done = 0;
    self->next_line = FIRST_LINE_NS;
}

/* mpirun and batch systems give no terminal, so there it prints lines, ever less often. */
static void show_progress(void *context, uint64_t more) {
    fitting *self = context;
    rw_progress_advance(&self->bar, more);
    self->done += more;
    const rw_wall elapsed = rw_wall_now() - self->bar.start;
    if (self->bar.on_terminal || elapsed < self->next_line || !self->done)
        return;
    self->next_line = elapsed + elapsed / 2;
    const double share = (double)self->done / (double)self->bar.total;
    char words[32];
    /* The first ranges are the slowest, and say little of the rest. */
    if (share < 0.02)
        rw_cli_note("%s: %.2g%%", self->bar.label, 100 * share);
    else
        rw_cli_note("%s: %.0f%%, about %s left", self->bar.label, 100 * share,
                    in_words(rw_seconds(elapsed) * (1 - share) / share, words));
}

static bool begin(fitting *self, rw_sim *sim, rw_error *error) {
    rw_arm_run *run = &self->run;
    const char **names = rw_arm_log_layout(run, &self->layout, error);
    const bool ready =
        names && (run->cluster.rank != 0 || (try_outputs(self, error) && announce(self, error)));
    const bool ok =
        rw_cluster_agree(&run->cluster, ready, error) && rw_sim_begin(sim, &self->layout, error);
    free(names);
    run->interrupted = sim->interrupts.flag;
    run->recorder = sim->recorder;
    return ok;
}

static bool fit(fitting *self, rw_error *error) {
    rw_arm_run *run = &self->run;
    rw_arm_describe_start(self->problem, run, self->args->operands[0]);
    self->watcher = (rw_arm_watcher){begin_stage, show_progress, self};
    run->watcher = &self->watcher;
    const bool ok = rw_arm_fit_run(self->problem, run, &self->fit, error);
    rw_progress_finish(&self->bar);
    return ok;
}

static bool save_model(rw_outfile *file, const char *path, const rw_output *output,
                       rw_error *error) {
    const json_t *model = rw_output_json(output);
    if (!model)
        return rw_fail(error, "out of memory for the model");
    if (!file->stream && !rw_outfile_open(file, path, true, error))
        return false;
    json_dumpf(model, file->stream, JSON_INDENT(2));
    fputc('\n', file->stream);
    return rw_outfile_commit(file, error);
}

/* `*result` stays NULL only where there is nothing to print. */
static bool save_and_describe(fitting *self, rw_output **result, rw_error *error) {
    rw_output *output = rw_output_new();
    if (!rw_arm_result_model(self->problem, &self->fit, output, error)) {
        rw_output_free(output);
        return false;
    }
    const char *path = rw_args_text(self->args, "output", NULL);
    const bool saved = !path || save_model(&self->saved, path, output, error);
    rw_arm_result_search(self->problem, &self->run, &self->fit, rw_args_has(self->args, "all"),
                         output);
    rw_arm_describe_end(&self->run, output);
    *result = output;
    return saved;
}

/* The result is printed even where the model or the trace could not be written. */
static bool fit_and_deliver(fitting *self, rw_sim *sim, rw_error *error) {
    rw_output *result = NULL;
    const bool fitted = fit(self, error);
    const bool saved =
        fitted && (sim->cluster.rank != 0 || save_and_describe(self, &result, error));
    const bool recorded = rw_sim_end(sim, fitted, error);
    return (!result || rw_output_finish(result, self->args, error)) && saved && recorded;
}

bool rw_arm_fit_command(rw_sim *sim, rw_error *error) {
    const rw_args *args = sim->args;
    fitting self = {.args = args,
                    .layout.inputs = {args->operands[0], rw_args_text(args, "mapping", NULL)},
                    .run.cluster = sim->cluster};
    const bool ok = rw_arm_parse_options(args, &self.settings, &self.run, error) &&
                    read_problem(&self, error) && begin(&self, sim, error) &&
                    fit_and_deliver(&self, sim, error);
    rw_outfile_abandon(&self.saved);
    rw_arm_fit_free(&self.fit);
    rw_arm_problem_free(self.problem);
    return ok;
}
