/* rewarp-analyze report */
#include "analyze/report/report.h"

#include "analyze/cli/replays.h"
#include "analyze/cli/traces.h"
#include "common/outfile.h"
#include "common/shell.h"
#include "common/text.h"
#include "replay/search/goal.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

/* An earlier report is replaced without ado; any other file might be a trace. */
static bool holds_a_page(const char *path) {
    static const char start[] = "<!DOCTYPE html";
    char found[sizeof start] = "";
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    const size_t length = fread(found, 1, sizeof start - 1, stream);
    fclose(stream);
    return length == 0 || strcasecmp(found, start) == 0;
}

static bool open_output(rw_outfile *file, const char *path, const rw_platform_comparison *replay,
                        const rw_args *args, rw_error *error) {
    return rw_outfile_spare_inputs(path, (const char *const *)args->operands, args->operand_count,
                                   error) &&
           rw_outfile_spare_inputs(path, replay->platforms, replay->count, error) &&
           rw_outfile_spare_inputs(path, &replay->mapping, 1, error) &&
           rw_outfile_open(file, path, rw_args_has(args, "force") || holds_a_page(path), error);
}

static bool write_report(const rw_args *args, const rw_report_options *options, FILE *stream,
                         rw_error *error) {
    rw_trace **traces = rw_open_operands(args, error);
    if (!traces)
        return false;
    rw_page *page = rw_report_make(traces, args->operand_count, options, error);
    const bool ok = page && (!stream || rw_page_write(page, stream, error));
    rw_page_free(page);
    rw_close_operands(args, traces);
    return ok;
}

static bool write_file(const rw_args *args, const rw_report_options *options, const char *path,
                       rw_error *error) {
    rw_outfile file;
    if (!path)
        return write_report(args, options, NULL, error);
    if (!open_output(&file, path, &options->replay, args, error))
        return false;
    if (!write_report(args, options, file.stream, error)) {
        rw_outfile_abandon(&file);
        return false;
    }
    if (!rw_outfile_commit(&file, error))
        return false;
    rw_cli_note("wrote %s", path);
    return true;
}

/* The report advises for the first platform, and 'recorded' is the default of rewarp-replay. */
static void spell_replay_options(const rw_args *args, char *words, size_t size) {
    static const char *const names[] = {"platform",     "mapping", "set",
                                        "replications", "seed",    "plugin"};
    for (size_t i = 0; i < RW_LENGTH(names); i++) {
        const char *value;
        for (size_t n = 0; (value = rw_args_nth(args, names[i], n)); n++) {
            if (i == 0 && (n > 0 || strcmp(value, "recorded") == 0))
                break;
            rw_append(words, size, " --%s=", names[i]);
            rw_append_word(words, size, value);
        }
    }
}

static bool run(const rw_args *args, rw_error *error) {
    const char *path = rw_args_text(args, "output", NULL);
    char words[8 * PATH_MAX] = "";
    spell_replay_options(args, words, sizeof words);
    rw_report_options options = {.replay_words = words,
                                 .effort = rw_args_real(args, "effort", 1),
                                 .deadline = rw_deadline_option(args)};
    if (!path && !rw_args_has(args, "json"))
        return rw_fail_usage(error, "name the report with -o REPORT.html");
    if (args->operand_count > RW_MAX_REPORT_TRACES)
        return rw_fail_usage(error, "a report takes at most %d traces; 'compare' takes any number",
                             RW_MAX_REPORT_TRACES);
    options.result = rw_args_has(args, "json") ? rw_output_new() : NULL;
    const bool ok = rw_replay_options_parse(&options.replay, args, error) &&
                    write_file(args, &options, path, error);
    if (ok && rw_args_has(args, "json"))
        return rw_output_finish(options.result, args, error);
    rw_output_free(options.result);
    return ok;
}

static const rw_option options[] = {
    {"output", RW_OPTION_TEXT, "REPORT.html", "the file to write", 0, 0, 'o'},
    {.name = "force", .help = "replace a file that is not a web page"},
    {.name = "json", .help = "print the recommendation as JSON"},
    RW_REPLAY_OPTIONS,
    RW_TIME_LIMIT_OPTION,
    {"effort", RW_OPTION_REAL, "FACTOR",
     "replay and score this much more of a long run (default: 1)", 0.001, 1e6, 0},
    {0}};

const rw_command rw_report_command = {.name = "report",
                                      .operands = "TRACE...",
                                      .summary =
                                          "Write findings, advice and plots as one HTML file.",
                                      .min_operands = 1,
                                      .max_operands = SIZE_MAX,
                                      .options = options,
                                      .run = run};
