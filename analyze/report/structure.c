/* The report's sections on the model's structure: who talks to whom, and what could run at once. */
#include "analyze/report/sections.h"

#include "analyze/kinds.h"
#include "analyze/parallelism/chains.h"
#include "analyze/parallelism/parallelism.h"
#include "analyze/ratio.h"
#include "analyze/report/flows.h"
#include "analyze/report/vtime_axis.h"
#include "analyze/words.h"

#include <math.h>
#include <stdlib.h>

static bool visit_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    const uint32_t *source = block->column[RW_MSG_SOURCE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    for (size_t i = 0; i < block->rows; i++)
        if (!anti[i] && source[i] != destination[i])
            rw_flows_add(context, source[i], destination[i], 1);
    return true;
}

bool rw_report_communication(const rw_subject *subject, rw_page *page, rw_error *error) {
    const rw_summary *summary = subject->summary;
    rw_page_section(page, "Communication");
    if (!(summary->messages > 0)) {
        rw_page_missing(page, "%s",
                        summary->messages == 0
                            ? "No messages were sent."
                            : "This trace has no messages. Record them with " RW_HOW_TO_RECORD ".");
        return true;
    }
    rw_flows flows;
    rw_flows_start(&flows, subject->trace, subject->chapters, false);
    const rw_column_set columns =
        RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) | RW_COLUMN(RW_MSG_ANTI);
    if (!rw_trace_scan(subject->trace, RW_MESSAGES, columns, visit_messages, &flows, error))
        return false;
    rw_page_headline(page, "messages", RW_SHOW_PLAIN, summary->messages);
    rw_page_headline(page, "between ranks", RW_SHOW_PERCENT,
                     summary->remote_messages / summary->messages);
    rw_page_headline(page, "bytes", RW_SHOW_PLAIN, summary->bytes > 0 ? summary->bytes : NAN);
    rw_page_text(page,
                 "The matrices leave out antimessages, and what an LP or a rank sends to itself.");
    rw_flows_draw(&flows, "Messages", "messages", page);
    return true;
}

static void draw_course(const rw_graph *graph, const rw_parallelism *result, rw_page *page) {
    double x[RW_MAX_SLICES + 1], y[RW_MAX_SLICES + 1];
    const size_t count = result->slice_count;
    for (size_t i = 0; i < count; i++) {
        x[i] = result->slices[i].from;
        x[i + 1] = result->slices[i].to;
        y[i] = y[i + 1] =
            fmax(rw_ratio(result->slices[i].events, result->slices[i].critical_path), 0);
    }
    rw_page_plot(page,
                 &(rw_plot){.title = "Parallelism over virtual time",
                            .x = {.label = "virtual time (model units)"},
                            .y = {.label = "events that can run at once", .from_zero = true}});
    rw_follow_events(page, "x", graph);
    rw_page_curve(page, &(rw_curve){.name = "each stretch on its own",
                                    .style = RW_STEPS,
                                    .count = count + 1,
                                    .x = x,
                                    .y = y});
    rw_page_curve(page, &(rw_curve){"the whole run", RW_LINE, 2, (double[]){x[0], x[count]},
                                    (double[]){result->parallelism, result->parallelism},
                                    .reference = true});
}

static void say_bound(const rw_subject *subject, const rw_parallelism *result, rw_page *page) {
    const uint32_t ranks = rw_trace_about(subject->trace)->ranks;
    char finding[RW_BOUND_TEXT];
    const double bound = rw_parallelism_say(result, finding);
    rw_page_remark(page, RW_FINDING, "%s", finding);
    if (ranks > 2 && bound < 0.75 * ranks)
        rw_page_remark(page, RW_FINDING, "So the model has work for only %s of its %u ranks.",
                       rw_say_roughly(bound).text, ranks);
}

static void show_parallelism(const rw_subject *subject, const rw_parallelism *result,
                             const rw_lp_channels *channels, rw_page *page) {
    rw_page_headline(page, "events on the critical path", RW_SHOW_PLAIN, result->critical_path);
    rw_page_headline(page, "average parallelism", RW_SHOW_PLAIN, result->parallelism);
    rw_page_headline(page, "critical path, in time", RW_SHOW_SECONDS, result->critical_seconds);
    rw_page_headline(page, "bound on speed-up", RW_SHOW_FACTOR, result->speedup_bound);
    rw_page_headline(page, "without interruptions", RW_SHOW_FACTOR, result->uninterrupted_bound);
    rw_page_headline(page, "least lookahead", RW_SHOW_PLAIN,
                     channels->count ? channels->items->lookahead : NAN);
    draw_course(&subject->workload.graph, result, page);
    rw_lp_channels_fill(channels, subject->trace, rw_report_rows(subject),
                        rw_page_table(page, "The channels with the least lookahead",
                                      rw_lp_channel_headings, RW_LP_CHANNEL_COLUMNS));
    rw_report_cut(subject, page, rw_report_rows(subject), channels->count,
                  "rewarp-analyze parallelism", "channels");
    if (rw_trace_kind_of(subject->trace)->optimistic)
        say_bound(subject, result, page);
}

bool rw_report_parallelism(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!subject->summary->has_graph && !rw_trace_kind_of(subject->trace)->optimistic)
        return true;
    rw_page_section(page, "Parallelism");
    if (subject->workload.graph.count == 0) {
        rw_page_missing(page,
                        "This takes the committed events, each with the event that scheduled it. "
                        "Record them with " RW_HOW_TO_RECORD "; in ROSS, use --event-trace=3.");
        return true;
    }
    rw_parallelism result;
    rw_lp_channels channels = {0};
    rw_event_chains chains;
    const rw_graph *graph = &subject->workload.graph;
    const bool ok = rw_parallelism_make(&result, graph, error) &&
                    rw_lp_channels_find(&channels, graph, rw_report_rows(subject), error) &&
                    rw_event_chains_find(&chains, graph, error);
    if (ok) {
        show_parallelism(subject, &result, &channels, page);
        rw_event_chains_fill(
            &chains, rw_page_table(page, RW_CHAINS_TITLE, rw_chain_headings, RW_CHAIN_COLUMNS));
    }
    free(channels.items);
    rw_parallelism_free(&result);
    return ok;
}
