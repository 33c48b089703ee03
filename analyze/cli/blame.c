/* rewarp-analyze blame */
#include "analyze/blame/blame.h"

#include "analyze/cli/traces.h"
#include "analyze/fields.h"

static void write_blame(const rw_blame *blame, const rw_trace *trace, size_t rows,
                        rw_output *output) {
    rw_output_tally(output, "rolled_back", "rolled-back events", blame->rolled_back);
    rw_output_tally(output, "untraced", blame->untraced > 0 ? "  not traced" : NULL,
                    blame->untraced);
    rw_output_known(output, "wasted_seconds", "time wasted", RW_SHOW_SECONDS, blame->seconds);
    rw_output_tally(output, "stragglers", "stragglers", blame->stragglers);
    for (size_t i = 0; i < RW_BLAME_TABLES; i++) {
        const rw_blame_table *form = &rw_blame_tables[i];
        form->fill(blame, trace, rows,
                   rw_output_table(output, form->key, form->size(blame) ? form->title : NULL,
                                   form->headings, form->heading_count));
    }
}

static void write_verdict(const rw_blame_verdict *verdict, rw_output *output) {
    if (verdict->slowness[0])
        rw_output_sentence(output, "findings", true, "%s", verdict->slowness);
    if (verdict->culprits[0])
        rw_output_sentence(output, "findings", true, "%s", verdict->culprits);
    if (verdict->advice[0])
        rw_output_sentence(output, "findings", true, "%s", verdict->advice);
}

static bool assign(rw_trace *const *traces, const rw_args *args, rw_output *output,
                   rw_error *error) {
    rw_blame blame;
    if (!rw_blame_make(&blame, traces[0], rw_top_rows(args), error))
        return false;
    write_blame(&blame, traces[0], rw_top_rows(args), output);
    rw_blame_verdict verdict;
    const bool ok = rw_blame_judge(&verdict, &blame, traces[0], error);
    write_verdict(&verdict, output);
    rw_blame_free(&blame);
    return ok;
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_run_analysis(args, assign, error);
}

static const rw_option options[] = {RW_TOP_OPTION, RW_OUTPUT_OPTIONS, {0}};

const rw_command rw_blame_command = {
    .name = "blame",
    .operands = "TRACE",
    .summary = "Rank LPs and channels by the rolled-back work that they caused.",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .run = run};
