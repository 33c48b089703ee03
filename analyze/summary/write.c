/* The summary as a command's result. The text leaves out what is not known, and ends by naming
 * it; JSON has null there. */
#include "analyze/summary/loads.h"

#include "analyze/fields.h"
#include "analyze/kinds.h"
#include "analyze/words.h"
#include "common/text.h"

#include <math.h>
#include <string.h>

enum { TEXT_RANKS = 32, GVT_ROWS = 10 };

static const rw_heading rank_headings[RW_RANK_COLUMNS] = {
    {"rank", "rank", RW_SHOW_EXACT},
    {"host", NULL, RW_SHOW_PLAIN},
    {"committed", "committed", RW_SHOW_PLAIN},
    {"rolled_back", "rolled back", RW_SHOW_PLAIN},
    {"rollbacks", "rollbacks", RW_SHOW_PLAIN},
    {"simulation", "useful work", RW_SHOW_PERCENT},
    {"communication", "communication", RW_SHOW_PERCENT},
    {"rollback", "rollback", RW_SHOW_PERCENT},
    {"blocking", "waiting", RW_SHOW_PERCENT},
    {"forecasting", "forecasting", RW_SHOW_PERCENT},
    {"recording", "recording", RW_SHOW_PERCENT},
    {"other", "other", RW_SHOW_PERCENT},
    {"lps", "LPs", RW_SHOW_PLAIN},
    {"remote_events", "remote events", RW_SHOW_PLAIN}};

void rw_summary_rank_headings(const rw_trace *trace, rw_heading headings[RW_RANK_COLUMNS]) {
    memcpy(headings, rank_headings, sizeof rank_headings);
    if (!rw_trace_kind_of(trace)->optimistic)
        rw_hide_rollbacks(headings, RW_RANK_COLUMNS);
}

void rw_summary_rank_row(const rw_summary *summary, const rw_loads *loads, const rw_trace *trace,
                         uint32_t rank, rw_table *table) {
    const rw_rank_summary *own = loads->imposed ? NULL : &summary->rank[rank];
    const rw_load *load = loads->rank ? &loads->rank[rank] : NULL;
    char *const *hosts = rw_trace_about(trace)->hosts;
    rw_table_count(table, rank);
    rw_table_text(table, own && hosts ? hosts[rank] : NULL);
    rw_table_tally(table, own ? own->committed : load ? load->committed : NAN);
    rw_table_tally(table, own ? own->rolled_back : load ? load->rolled_back : NAN);
    rw_table_tally(table, own ? own->rollbacks : NAN);
    for (rw_time_use use = 0; use < RW_USE_COUNT; use++)
        rw_table_real(table, own ? rw_summary_share(own, use) : NAN);
    rw_table_tally(table, load ? (double)load->lps : NAN);
    rw_table_tally(table, load ? load->remote : NAN);
}

static void write_run(const rw_trace *trace, rw_output *output) {
    static const char *const keys[] = {"simulator", "model", "policy"};
    const rw_trace_info *info = rw_trace_about(trace);
    rw_output_text(output, "kind", "kind", rw_trace_text(trace, "kind", "timewarp"));
    for (size_t i = 0; i < RW_LENGTH(keys); i++) {
        const char *value = rw_trace_text(trace, keys[i], NULL);
        rw_output_text(output, keys[i], value ? keys[i] : NULL, value);
    }
    rw_output_count(output, "lps", "LPs", info->lps);
    rw_output_tally(output, "ranks", "ranks", info->ranks ? (double)info->ranks : NAN);
}

static void write_events(const rw_summary *summary, bool optimistic, rw_output *output) {
    const rw_rank_summary *all = &summary->all;
    rw_output_tally(output, "committed", "committed events", all->committed);
    rw_output_tally(output, "rolled_back", optimistic ? "rolled-back events" : NULL,
                    all->rolled_back);
    rw_output_tally(output, "undecided", all->undecided > 0 ? "undecided events" : NULL,
                    all->undecided);
    rw_output_known(output, "efficiency", optimistic ? "efficiency" : NULL, RW_SHOW_PERCENT,
                    summary->efficiency);
    rw_output_known(output, "seconds", "run time", RW_SHOW_SECONDS, summary->seconds);
    rw_output_known(output, "event_rate", "committed events a second", RW_SHOW_PLAIN,
                    summary->event_rate);
    rw_output_known(output, "last_vtime", "last virtual time", RW_SHOW_PLAIN, summary->last_vtime);
    rw_output_tally(output, "messages", "messages", summary->messages);
    rw_output_tally(output, "remote_messages", "  between ranks", summary->remote_messages);
    rw_output_tally(output, "bytes", "bytes", summary->bytes);
    rw_output_tally(output, "antimessages", optimistic ? "antimessages" : NULL,
                    summary->antimessages);
    rw_output_tally(output, "remote_antimessages", optimistic ? "  between ranks" : NULL,
                    summary->remote_antimessages);
}

static void write_rollbacks(const rw_rollback_summary *rollbacks, bool shown, rw_output *output) {
    rw_output_tally(output, "rollbacks", shown ? "rollbacks" : NULL, rollbacks->count);
    rw_output_tally(output, "primary_rollbacks", shown ? "  primary (straggler)" : NULL,
                    rollbacks->primary);
    rw_output_tally(output, "secondary_rollbacks", shown ? "  secondary (antimessage)" : NULL,
                    rollbacks->secondary);
    rw_output_known(output, "mean_rollback_length", "  mean length", RW_SHOW_PLAIN,
                    rollbacks->mean_length);
    rw_output_tally(output, "max_rollback_length", "  greatest length", rollbacks->max_length);
}

static void write_gvt(const rw_gvt_summary *gvt, rw_output *output) {
    rw_output_tally(output, "gvt_rounds", "GVT rounds", gvt->rounds);
    rw_output_tally(output, "gvt_stalled_rounds", "  without advance", gvt->stalled_rounds);
    rw_output_known(output, "gvt_mean_advance", "  mean advance", RW_SHOW_PLAIN, gvt->mean_advance);
    rw_output_known(output, "gvt_longest_stall", "  longest standstill", RW_SHOW_SECONDS,
                    gvt->longest_stall_seconds);
    rw_output_known(output, "gvt_last", "  last value", RW_SHOW_PLAIN, gvt->last);
}

static void write_balance(const rw_summary *summary, bool optimistic, rw_output *output) {
    const bool several = summary->ranks > 1;
    rw_output_known(output, "imbalance", several ? "imbalance of ranks, in events" : NULL,
                    RW_SHOW_FACTOR, summary->imbalance);
    rw_output_known(output, "work_imbalance", several ? "imbalance of ranks, in time" : NULL,
                    RW_SHOW_FACTOR, summary->work_imbalance);
    rw_output_known(output, "lp_imbalance", "imbalance of LPs, in events", RW_SHOW_FACTOR,
                    summary->lp_imbalance);
    for (rw_time_use use = 0; use < RW_USE_COUNT; use++) {
        char key[32], label[32];
        snprintf(key, sizeof key, "%s_share", rw_time_use_names[use]);
        snprintf(label, sizeof label, "time in %s", rw_time_use_names[use]);
        const char *shown = use == RW_USE_OTHER ? "time not accounted for" : label;
        rw_output_known(output, key, optimistic || use != RW_USE_ROLLBACK ? shown : NULL,
                        RW_SHOW_PERCENT, rw_summary_share(&summary->all, use));
    }
}

static void write_senders(const rw_loads *loads, rw_output *output) {
    rw_output_tally(output, "from_other_lps", "events from other LPs", loads->all.from_other_lps);
    rw_output_tally(output, "mapped_ranks", "mapped to ranks",
                    loads->imposed ? (double)loads->ranks : NAN);
    rw_output_known(output, "mapped_imbalance", "  their imbalance, in events", RW_SHOW_FACTOR,
                    loads->imposed ? rw_loads_imbalance(loads) : NAN);
    rw_output_tally(output, "remote_events", loads->ranks > 1 ? "events from other ranks" : NULL,
                    loads->all.remote);
}

static void write_ranks(const rw_summary *summary, const rw_loads *loads, const rw_trace *trace,
                        rw_output *output) {
    const bool any = !isnan(summary->all.committed) || !isnan(summary->all.total_seconds);
    rw_heading headings[RW_RANK_COLUMNS];
    rw_summary_rank_headings(trace, headings);
    const char *title = loads->imposed ? "Each rank, as mapped" : "Each rank";
    rw_table *table = rw_output_table(output, "per_rank", loads->ranks > 1 && any ? title : NULL,
                                      headings, RW_RANK_COLUMNS);
    for (uint32_t rank = 0; rank < loads->ranks; rank++)
        rw_summary_rank_row(summary, loads, trace, rank, table);
    rw_table_limit(table, TEXT_RANKS);
    rw_table_brief(table, loads->imposed ? "rank committed lps remote_events"
                                         : "rank committed rolled_back simulation blocking");
}

/* The text leaves the table out where the kind of trace has tables of its own. */
static void write_loads(const rw_load_table *form, size_t count, const rw_loads *loads,
                        const rw_trace *trace, size_t rows, rw_output *output) {
    char title[128] = "";
    rw_append(title, sizeof title, "%s", form->title);
    if (count > rows)
        rw_append(title, sizeof title, " (%zu of %s; --top lists more)", rows,
                  rw_say_count((double)count).text);
    const bool shown = count > 1 && rw_trace_kind_of(trace)->optimistic;
    rw_table *table = rw_output_table(output, form->key, shown ? title : NULL, form->headings,
                                      form->heading_count);
    rw_table_brief(table, "lp type lps committed rolled_back event_seconds");
    form->fill(loads, trace, rows, table);
}

static void write_lengths(const rw_rollback_summary *rollbacks, rw_output *output) {
    static const rw_heading headings[] = {{"from", "from", RW_SHOW_PLAIN},
                                          {"to", "to", RW_SHOW_PLAIN},
                                          {"rollbacks", "rollbacks", RW_SHOW_PLAIN},
                                          {"share", "share", RW_SHOW_PERCENT}};
    const bool known = !isnan(rollbacks->max_length);
    rw_table *table =
        rw_output_table(output, "rollback_lengths", known ? "Events undone by a rollback" : NULL,
                        headings, RW_LENGTH(headings));
    for (size_t bin = rollbacks->bins[0] ? 0 : 1; known && bin < RW_LENGTH_BINS; bin++) {
        const uint64_t end = (uint64_t)1 << bin, from = end / 2;
        if ((double)from > rollbacks->max_length)
            break;
        rw_table_count(table, from);
        rw_table_count(table, end - 1);
        rw_table_count(table, rollbacks->bins[bin]);
        rw_table_real(table, (double)rollbacks->bins[bin] / rollbacks->count);
    }
}

static void write_progress(const rw_gvt_summary *gvt, rw_output *output) {
    static const rw_heading headings[] = {{"round", "round", RW_SHOW_PLAIN},
                                          {"seconds", "wall time", RW_SHOW_SECONDS},
                                          {"gvt", "GVT", RW_SHOW_PLAIN}};
    const size_t rows = gvt->point_count < GVT_ROWS ? gvt->point_count : GVT_ROWS;
    rw_table *table = rw_output_table(output, "gvt_progress", rows ? "Progress of GVT" : NULL,
                                      headings, RW_LENGTH(headings));
    for (size_t row = 1; row <= rows; row++) {
        const rw_gvt_point *point = &gvt->points[row * gvt->point_count / rows - 1];
        rw_table_tally(table, point->round);
        rw_table_real(table, point->seconds);
        rw_table_real(table, point->vtime);
    }
}

static void write_lacks(const rw_summary *summary, const rw_trace *trace, rw_output *output) {
    const bool optimistic = rw_trace_kind_of(trace)->optimistic;
    const struct {
        bool lacking;
        const char *what;
    } parts[] = {
        {isnan(summary->all.committed), "executions"},
        {optimistic && isnan(summary->all.rolled_back), "undone events"},
        {!rw_trace_about(trace)->ranks, "ranks"},
        {isnan(summary->seconds), "wall times"},
        {isnan(summary->all.total_seconds), "time shares"},
        {isnan(summary->messages), "messages"},
        {isnan(summary->bytes), "message sizes"},
        {optimistic && !rw_trace_has(trace, RW_COLUMN(RW_EXEC_SITE)) && summary->all.committed > 0,
         "the lines that sent events"},
        {optimistic && isnan(summary->antimessages), "antimessages"},
        {optimistic && isnan(summary->rollbacks.count), "rollbacks"},
        {optimistic && isnan(summary->gvt.rounds), "GVT rounds"}};
    json_t *list = json_array();
    char line[256] = "";
    for (size_t i = 0; i < RW_LENGTH(parts); i++)
        if (parts[i].lacking) {
            json_array_append_new(list, json_string(parts[i].what));
            rw_append(line, sizeof line, "%s%s", line[0] ? ", " : "", parts[i].what);
        }
    rw_output_value(output, "lacks", NULL, list);
    if (line[0])
        rw_output_sentence(output, "note", false, "This trace does not record: %s.", line);
}

void rw_summary_write(const rw_summary *summary, const rw_loads *loads, const rw_trace *trace,
                      size_t rows, rw_output *output) {
    rw_output_prefer_fields(output);
    rw_summary_say(summary, loads, trace, output);
    rw_output_detail(output, true);
    write_run(trace, output);
    const bool optimistic = rw_trace_kind_of(trace)->optimistic;
    write_events(summary, optimistic, output);
    write_rollbacks(&summary->rollbacks, optimistic, output);
    write_gvt(&summary->gvt, output);
    write_balance(summary, optimistic, output);
    write_senders(loads, output);
    const bool replayed = rw_trace_is_replayed(trace);
    rw_output_value(output, "replayed", replayed ? "replayed, not measured" : NULL,
                    json_boolean(replayed));
    rw_output_detail(output, !optimistic && !loads->imposed);
    write_ranks(summary, loads, trace, output);
    write_loads(&rw_loads_by_type, loads->types, loads, trace, rows, output);
    rw_output_detail(output, loads->types > 1);
    write_loads(&rw_loads_by_lp, loads->lps, loads, trace, rows, output);
    rw_output_detail(output, true);
    write_lengths(&summary->rollbacks, output);
    write_progress(&summary->gvt, output);
    rw_output_detail(output, false);
    write_lacks(summary, trace, output);
    const bool parallel = optimistic && summary->ranks > 1 && !loads->imposed;
    rw_output_suggest(output, trace,
                      (parallel && summary->rollbacks.count > 0 ? RW_SUGGEST_BLAME : 0) |
                          (parallel && summary->has_graph ? RW_SUGGEST_TUNE : 0));
}
