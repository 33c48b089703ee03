/* rewarp-analyze summary */
#include "analyze/cli/traces.h"
#include "analyze/kinds.h"
#include "analyze/summary/loads.h"

static bool write_summary(rw_trace *trace, const rw_mapping *mapping, size_t rows,
                          rw_output *output, rw_error *error) {
    rw_summary summary;
    rw_loads loads;
    if (!rw_summary_make(&summary, trace, error))
        return false;
    const bool ok = rw_loads_make(&loads, trace, &summary, mapping, NULL, error);
    if (ok)
        rw_summary_write(&summary, &loads, trace, rows, output);
    rw_loads_free(&loads);
    rw_summary_free(&summary);
    return ok;
}

static bool summarise(rw_trace *const *traces, const rw_args *args, rw_output *output,
                      rw_error *error) {
    const char *how = rw_args_text(args, "mapping", NULL);
    const uint32_t ranks = (uint32_t)rw_args_count(args, "ranks", 0);
    const rw_trace_kind *kind = rw_trace_kind_of(traces[0]);
    rw_mapping mapping = {0};
    if ((how || ranks) && !rw_mapping_make(&mapping, traces[0], ranks, how, error))
        return false;
    const bool ok =
        write_summary(traces[0], mapping.ranks ? &mapping : NULL, rw_top_rows(args), output, error);
    rw_mapping_free(&mapping);
    return ok && (!kind->summary || kind->summary(traces[0], output, error));
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_run_analysis(args, summarise, error);
}

static const rw_option options[] = {
    {"ranks", RW_OPTION_COUNT, "N", "count the events on this many ranks (default: as recorded)", 1,
     RW_MAX_RANKS, 0},
    {"mapping", RW_OPTION_TEXT, "HOW", "LPs to ranks: block, round-robin or a file", 0, 0, 0},
    RW_TOP_OPTION,
    RW_ALL_OPTION,
    RW_OUTPUT_OPTIONS,
    {0}};

const rw_command rw_summary_command = {
    .name = "summary",
    .operands = "TRACE",
    .summary =
        "Count a run's events and rollbacks, and show who did the work and where the time went.",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .run = run};
