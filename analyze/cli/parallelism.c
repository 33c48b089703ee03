/* rewarp-analyze parallelism */
#include "analyze/parallelism/parallelism.h"

#include "analyze/cli/traces.h"
#include "analyze/fields.h"
#include "analyze/lp_counts.h"
#include "analyze/parallelism/chains.h"
#include "analyze/ratio.h"
#include "analyze/words.h"

#include <math.h>
#include <stdlib.h>

enum { TEXT_SLICES = 10 };

static void write_fields(const rw_parallelism *result, const rw_lp_channels *channels,
                         rw_output *output) {
    rw_output_prefer_fields(output);
    rw_output_count(output, "committed", "committed events", result->events);
    rw_output_count(output, "critical_path", "critical path, in events", result->critical_path);
    rw_output_real(output, "parallelism", "average parallelism", RW_SHOW_PLAIN,
                   result->parallelism);
    rw_output_known(output, "work_seconds", "all events, summed", RW_SHOW_SECONDS,
                    result->work_seconds);
    rw_output_known(output, "critical_seconds", "critical path, in time", RW_SHOW_SECONDS,
                    result->critical_seconds);
    rw_output_real(output, "speedup_bound", "bound on speed-up", RW_SHOW_FACTOR,
                   result->speedup_bound);
    rw_output_known(output, "uninterrupted_bound", "  without interruptions", RW_SHOW_FACTOR,
                    result->uninterrupted_bound);
    rw_output_count(output, "channel_count", "channels between LPs", channels->count);
    rw_output_known(output, "lookahead", "  least lookahead", RW_SHOW_PLAIN,
                    channels->count ? channels->items[0].lookahead : NAN);
    rw_output_count(output, "zero_lookahead_channels", "  without lookahead",
                    channels->zero_lookahead);
}

static bool bound_row(const rw_parallelism *result, rw_trace *trace, uint32_t ranks,
                      const char *how, rw_table *table, rw_error *error) {
    rw_mapping mapping;
    if (!rw_mapping_make(&mapping, trace, ranks, how, error))
        return false;
    double bound = NAN;
    const bool ok = rw_speedup_bound(result, &mapping, &bound, error);
    rw_table_count(table, mapping.ranks);
    rw_table_real(table, bound);
    rw_table_real(table, bound / mapping.ranks);
    rw_mapping_free(&mapping);
    return ok;
}

/* For the ranks asked for; otherwise for the trace's own count among the powers of two, up to the
 * first that the critical path leaves mostly idle. */
static bool write_bounds(const rw_parallelism *result, const char *title, rw_trace *trace,
                         const rw_args *args, rw_output *output, rw_error *error) {
    static const rw_heading headings[] = {{"ranks", "ranks", RW_SHOW_PLAIN},
                                          {"speedup_bound", "speed-up at most", RW_SHOW_FACTOR},
                                          {"utilisation", "busy at most", RW_SHOW_PERCENT}};
    rw_table *table = rw_output_table(output, "bounds", result->lps > 1 ? title : NULL, headings,
                                      RW_LENGTH(headings));
    const char *how = rw_args_text(args, "mapping", NULL);
    if (how || rw_args_has(args, "ranks"))
        return bound_row(result, trace, (uint32_t)rw_args_count(args, "ranks", 0), how, table,
                         error);
    const uint32_t own = rw_trace_about(trace)->ranks;
    const double most = fmin(fmin(result->lps, RW_MAX_RANKS), fmax(4 * result->speedup_bound, own));
    for (uint32_t ranks = 2; ranks <= most; ranks++)
        if (((ranks & (ranks - 1)) == 0 || ranks == own) &&
            !bound_row(result, trace, ranks, NULL, table, error))
            return false;
    return true;
}

static void write_course(const rw_parallelism *result, size_t most, rw_output *output) {
    static const rw_heading headings[] = {{"from", "from", RW_SHOW_PLAIN},
                                          {"to", "to", RW_SHOW_PLAIN},
                                          {"events", "events", RW_SHOW_PLAIN},
                                          {"parallelism", "parallelism", RW_SHOW_PLAIN}};
    rw_table *table = rw_output_table(output, "course", "Over virtual time, following the events",
                                      headings, RW_LENGTH(headings));
    const size_t rows = result->slice_count < most ? result->slice_count : most;
    for (size_t row = 0, slice = 0; row < rows; row++) {
        double events = 0, depth = 0;
        rw_table_real(table, result->slices[slice].from);
        for (; slice < (row + 1) * result->slice_count / rows; slice++) {
            events += result->slices[slice].events;
            depth += result->slices[slice].critical_path;
        }
        rw_table_real(table, result->slices[slice - 1].to);
        rw_table_tally(table, events);
        rw_table_real(table, rw_ratio(events, depth));
    }
}

static bool write_critical_lps(const rw_parallelism *result, const rw_trace *trace, size_t rows,
                               rw_output *output, rw_error *error) {
    static const rw_heading headings[] = {{"lp", "LP", RW_SHOW_PLAIN},
                                          {"events", "events on the path", RW_SHOW_PLAIN},
                                          {"work_share", "share of all work", RW_SHOW_PERCENT}};
    rw_lp_counts lps;
    if (!rw_rank_lps(&lps, result->lp_critical, result->lps, error))
        return false;
    rw_table *table = rw_output_table(output, "critical_lps", "LPs on the critical path", headings,
                                      RW_LENGTH(headings));
    for (size_t i = 0; i < lps.count && i < rows; i++) {
        rw_table_lp(table, trace, lps.items[i].lp);
        rw_table_count(table, lps.items[i].count);
        rw_table_real(table, result->lp_work[lps.items[i].lp].sum / result->work);
    }
    free(lps.items);
    return true;
}

static bool write_all(const rw_parallelism *result, const rw_lp_channels *channels,
                      const rw_event_chains *chains, rw_trace *trace, const rw_args *args,
                      rw_output *output, rw_error *error) {
    const size_t rows = rw_top_rows(args);
    char finding[RW_BOUND_TEXT];
    const bool interrupted = rw_parallelism_say(result, finding) > result->speedup_bound;
    rw_output_sentence(output, "findings", true, "%s", finding);
    rw_output_detail(output, true);
    write_fields(result, channels, output);
    rw_output_detail(output, false);
    if (!write_bounds(result, interrupted ? "Bounds, with those long executions counted" : "Bounds",
                      trace, args, output, error))
        return false;
    rw_output_detail(output, true);
    write_course(result, rows > TEXT_SLICES ? rows : TEXT_SLICES, output);
    if (!write_critical_lps(result, trace, rows, output, error))
        return false;
    rw_lp_channels_fill(channels, trace, rows,
                        rw_output_table(output, "channels",
                                        channels->count ? "Channels, least lookahead first" : NULL,
                                        rw_lp_channel_headings, RW_LP_CHANNEL_COLUMNS));
    rw_event_chains_fill(chains, rw_output_table(output, "chains", RW_CHAINS_TITLE,
                                                 rw_chain_headings, RW_CHAIN_COLUMNS));
    if (channels->count > rows)
        rw_output_sentence(output, "notes", true, "%s more channels: --top lists more.",
                           rw_say_count((double)(channels->count - rows)).text);
    rw_output_detail(output, false);
    if (isnan(result->work_seconds))
        rw_output_sentence(output, "notes", true,
                           "The trace has no event durations, so the bounds take every event to "
                           "cost the same.");
    return true;
}

static bool measure(rw_trace *const *traces, const rw_args *args, rw_output *output,
                    rw_error *error) {
    rw_graph graph;
    if (!rw_graph_build(&graph, traces[0], (uint32_t)rw_args_count(args, "branch", RW_NO_INDEX),
                        error))
        return false;
    rw_parallelism result;
    rw_lp_channels channels = {0};
    rw_event_chains chains;
    const bool ok = rw_parallelism_make(&result, &graph, error) &&
                    rw_lp_channels_find(&channels, &graph, rw_top_rows(args), error) &&
                    rw_event_chains_find(&chains, &graph, error) &&
                    write_all(&result, &channels, &chains, traces[0], args, output, error);
    free(channels.items);
    rw_parallelism_free(&result);
    rw_graph_free(&graph);
    return ok;
}

static bool run(const rw_args *args, rw_error *error) {
    return rw_run_analysis(args, measure, error);
}

static const rw_option options[] = {
    {"ranks", RW_OPTION_COUNT, "N", "bound the speed-up on this many ranks", 1, RW_MAX_RANKS, 0},
    {"mapping", RW_OPTION_TEXT, "HOW", "LPs to ranks: block, round-robin or a file", 0, 0, 0},
    {"branch", RW_OPTION_COUNT, "N", "of a branching trace (default: the most probable)", 0,
     RW_NO_INDEX - 1, 0},
    RW_TOP_OPTION,
    RW_ALL_OPTION,
    RW_OUTPUT_OPTIONS,
    {0}};

const rw_command rw_parallelism_command = {
    .name = "parallelism",
    .operands = "TRACE",
    .summary = "Find the critical path, the bound on speed-up, lookaheads and event chains.",
    .min_operands = 1,
    .max_operands = 1,
    .options = options,
    .run = run};
