/* rewarp-convert IN OUT */
#include "common/cli.h"
#include "common/text.h"
#include "formats/csv/write.h"
#include "formats/format.h"
#include "formats/writer.h"

#include <math.h>
#include <string.h>

/* An option that the output's format would ignore is a mistake. */
static bool check_options(const rw_args *args, const rw_format *format, rw_error *error) {
    static const char *const needs[][2] = {{"compress", ".h5"},
                                           {"table", ".csv"},
                                           {"branch", ".csv"},
                                           {"from", ".json"},
                                           {"to", ".json"}};
    for (size_t i = 0; i < RW_LENGTH(needs); i++)
        if (rw_args_has(args, needs[i][0]) && strcmp(format->extension, needs[i][1]) != 0)
            return rw_fail_usage(error, "--%s is for an output that ends in %s", needs[i][0],
                                 needs[i][1]);
    if (rw_args_has(args, "table") && rw_args_has(args, "branch"))
        return rw_fail_usage(error, "--table writes the rows of all branches; leave --branch out");
    return rw_args_real(args, "from", -INFINITY) <= rw_args_real(args, "to", INFINITY) ||
           rw_fail_usage(error, "--from must not be later than --to");
}

/* RW_TABLE_COUNT where no table is asked for. */
static bool find_table(const char *name, rw_table_id *table, rw_error *error) {
    char valid[256] = "";
    for (*table = 0; *table < RW_TABLE_COUNT; ++*table) {
        if (name && strcmp(name, rw_table_names[*table]) == 0)
            return true;
        rw_append(valid, sizeof valid, "%s%s", *valid ? ", " : "", rw_table_names[*table]);
    }
    return !name || rw_fail_usage(error, "unknown table '%s'; choose from: %s", name, valid);
}

static bool run(const rw_args *args, rw_error *error) {
    const char *output = args->operands[1];
    const rw_format *format = rw_format_of_output(output, error);
    rw_table_id table;
    if (!format || !check_options(args, format, error) ||
        !find_table(rw_args_text(args, "table", NULL), &table, error))
        return false;
    rw_trace *trace = rw_trace_open(args->operands[0], error);
    if (!trace)
        return false;
    const rw_write_options options = {.replace = rw_args_has(args, "force"),
                                      .compress = rw_args_has(args, "compress"),
                                      .has_branch = rw_args_has(args, "branch"),
                                      .branch = (uint32_t)rw_args_count(args, "branch", 0),
                                      .windowed = true,
                                      .from = rw_args_real(args, "from", -INFINITY),
                                      .to = rw_args_real(args, "to", INFINITY)};
    const bool ok = table < RW_TABLE_COUNT
                        ? rw_csv_write_table(trace, table, output, options, error)
                        : rw_trace_write(trace, output, options, error);
    if (ok)
        rw_cli_notes(rw_trace_notes(trace));
    rw_trace_close(trace);
    return ok;
}

static void explain_formats(FILE *stream) {
    fputs("\nIN is an HDF5 or OTF2 trace, a ROSS event trace, a CSV event list or its desMetrics\n"
          "descriptor; - is standard input. The extension of OUT chooses its format:\n"
          "  .h5     HDF5, the whole trace\n"
          "  .otf2   OTF2, the whole trace\n"
          "  .csv    an event list: the committed events with their parents\n"
          "  .json   a timeline for Perfetto (Chrome trace JSON)\n",
          stream);
}

static const rw_option options[] = {
    {.name = "force", .help = "replace OUT if it exists"},
    {.name = "compress", .help = ".h5: make it smaller, and slower to read"},
    {"table", RW_OPTION_TEXT, "NAME", .help = ".csv: write this table in full, not an event list"},
    {"branch", RW_OPTION_COUNT, "N", ".csv: list the events of this branch",
     .max = RW_NO_INDEX - 1},
    {"from", RW_OPTION_REAL, "T", ".json: start at T seconds (without wall times, virtual time)",
     .max = INFINITY},
    {"to", RW_OPTION_REAL, "T", ".json: end at T (default: where Perfetto could open no more)",
     .max = INFINITY},
    {0}};

const rw_command rw_convert_command = {.operands = "IN OUT",
                                       .summary = "Convert a trace to another format.",
                                       .min_operands = 2,
                                       .max_operands = 2,
                                       .options = options,
                                       .more_help = explain_formats,
                                       .run = run};
