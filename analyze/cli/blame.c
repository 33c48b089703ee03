/* rewarp-analyze blame */
#include "analyze/blame/tables.h"
#include "analyze/blame/verdict.h"

#include "analyze/cli/traces.h"
#include "analyze/fields.h"

static void write_verdict(const rw_blame_verdict *verdict, rw_output *output) {
    const char *const texts[] = {verdict->cause, verdict->advice, verdict->cost, verdict->waiting,
                                 verdict->lacks};
    for (size_t i = 0; i < RW_LENGTH(texts); i++)
        if (*texts[i])
            rw_output_sentence(output, "findings", true, "%s", texts[i]);
}

static void write_totals(const rw_blame *blame, rw_output *output) {
    rw_output_detail(output, true);
    rw_output_tally(output, "rolled_back", "rolled-back events", blame->rolled_back);
    rw_output_tally(output, "untraced", blame->untraced > 0 ? "  not traced" : NULL,
                    blame->untraced);
    rw_output_tally(output, "stragglers", "stragglers", blame->stragglers);
    rw_output_known(output, "wasted_seconds", "time wasted on all ranks", RW_SHOW_SECONDS,
                    blame->seconds);
    rw_output_known(output, "waiting_seconds", "waiting on all ranks", RW_SHOW_SECONDS,
                    blame->waiting_seconds);
}

/* Without --all the text has the verdict's table, and the one that says most about the model. */
static void write_table(int which, const rw_blame *blame, const rw_blame_verdict *verdict,
                        const rw_trace *trace, size_t rows, rw_output *output) {
    const rw_blame_table *form = &rw_blame_tables[which];
    const size_t size = rw_blame_table_size(which, blame);
    const int of_model = blame->by[RW_BY_SITE].count ? RW_BY_SITE : RW_BY_TYPE_PAIR;
    const int chosen = verdict->by == RW_BY_COUNT ? RW_BLAME_VICTIMS : (int)verdict->by;
    rw_output_detail(output, size < 2 || (which != chosen && which != of_model));
    rw_table *table = rw_output_table(output, form->key, size ? form->title : NULL, form->headings,
                                      form->heading_count);
    rw_table_brief(table, form->brief);
    rw_blame_table_fill(which, blame, trace, rows, table);
}

static bool assign(rw_trace *const *traces, const rw_args *args, rw_output *output,
                   rw_error *error) {
    const size_t rows = rw_top_rows(args);
    rw_blame blame;
    rw_blame_verdict verdict;
    if (!rw_blame_make(&blame, traces[0], rows, error))
        return false;
    rw_blame_judge(&verdict, &blame, traces[0]);
    write_verdict(&verdict, output);
    write_totals(&blame, output);
    write_table(RW_BY_LP, &blame, &verdict, traces[0], rows, output); /* first, for --csv */
    for (int which = 0; which < RW_BLAME_TABLES; which++)
        if (which != RW_BY_LP)
            write_table(which, &blame, &verdict, traces[0], rows, output);
    rw_output_detail(output, false);
    const bool replayable =
        rw_trace_has(traces[0], RW_COLUMN(RW_EXEC_EVENT) | RW_COLUMN(RW_EXEC_PARENT));
    rw_output_suggest(output, traces[0],
                      replayable && (*verdict.cost || *verdict.waiting)
                          ? RW_SUGGEST_TUNE | RW_SUGGEST_PROFILE
                          : 0);
    rw_blame_free(&blame);
    return true;
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_run_analysis(args, assign, error);
}

static const rw_option options[] = {RW_TOP_OPTION, RW_ALL_OPTION, RW_OUTPUT_OPTIONS, {0}};

const rw_command rw_blame_command = {
    .name = "blame",
    .operands = "TRACE",
    .summary = "Name the lines, types and LPs of a model that cause its rollbacks and waits.",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .run = run};
