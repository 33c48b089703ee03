/* A summary in plain words: what the run did, and what cost it time. */
#include "analyze/summary/loads.h"

#include "analyze/kinds.h"
#include "analyze/ratio.h"
#include "analyze/words.h"
#include "common/text.h"

/* From these on, a share of the time or an imbalance is worth a remark. */
#define MENTIONED_SHARE 0.05
#define NOTABLE_SHARE 0.1
#define LARGE_SHARE 0.25
#define NOTABLE_IMBALANCE 1.2

enum { SENTENCE = 1024 };

#define SAY(text, ...) rw_append((text), SENTENCE, __VA_ARGS__)
#define ADVISE(output, ...) rw_output_sentence((output), "advice", true, __VA_ARGS__)

static double activity_share(const rw_summary *summary, rw_activity activity) {
    return fmax(rw_ratio(summary->all.activity[activity].seconds, summary->all.total_seconds), 0);
}

static void remark(const char *what, double share, double notable, rw_output *output) {
    if (share >= notable)
        ADVISE(output, "%s %s of the ranks' time.", what, rw_say_percent(share).text);
}

static void remark_on_balance(const rw_summary *summary, bool measured, rw_output *output) {
    const bool timed = !isnan(summary->work_imbalance);
    const double imbalance = timed ? summary->work_imbalance : summary->imbalance;
    const double idle = activity_share(summary, RW_IDLE);
    if (imbalance >= NOTABLE_IMBALANCE)
        ADVISE(output, "Rank %u has %.0f%% more %s than the mean rank.", summary->busiest_rank,
               100 * (imbalance - 1), timed ? "useful work" : "events");
    else if (idle >= LARGE_SHARE)
        ADVISE(output, "The ranks' work is even, yet they are idle for %s of their time.%s",
               rw_say_percent(idle).text, measured ? " They may have shared cores." : "");
}

void rw_summary_advise(const rw_summary *summary, const rw_trace *trace, bool replayed,
                       rw_output *output) {
    const double useful = summary->all.seconds[RW_USE_SIMULATION];
    if (!rw_trace_kind_of(trace)->optimistic || summary->ranks < 2)
        return;
    remark_on_balance(summary, !rw_trace_is_replayed(trace), output);
    if (!replayed) {
        remark("Rollbacks take", rw_summary_share(&summary->all, RW_USE_ROLLBACK), NOTABLE_SHARE,
               output);
        remark("Polling for messages takes", activity_share(summary, RW_POLLING), LARGE_SHARE,
               output);
    }
    remark("GVT rounds take", activity_share(summary, RW_REDUCING), NOTABLE_SHARE, output);
    remark("Sending and receiving take",
           activity_share(summary, RW_SENDING) + activity_share(summary, RW_RECEIVING), LARGE_SHARE,
           output);
    remark("Waiting for memory takes", activity_share(summary, RW_SHORT_OF_MEMORY), NOTABLE_SHARE,
           output);
    if (useful > 0 && useful < rw_summary_net_seconds(summary))
        ADVISE(output,
               "The useful work of all ranks adds up to only %s, which is less than the run took.",
               rw_say_seconds(useful).text);
}

static void say_totals(char *text, const rw_summary *summary, const rw_trace *trace) {
    const rw_trace_info *info = rw_trace_about(trace);
    const rw_rank_summary *all = &summary->all;
    SAY(text, "The %s has %s LPs", rw_trace_is_replayed(trace) ? "replayed run" : "run",
        rw_say_count(info->lps).text);
    if (info->ranks)
        SAY(text, " on %s rank%s", rw_say_count(info->ranks).text, info->ranks > 1 ? "s" : "");
    if (!isnan(summary->seconds))
        SAY(text, ", and took %s", rw_say_seconds(summary->seconds).text);
    if (all->committed > 0)
        SAY(text, ". It committed %s events", rw_say_count(all->committed).text);
    else if (summary->messages > 0)
        SAY(text, ". Its trace holds %s messages", rw_say_count(summary->messages).text);
    if (all->committed > 0 && all->rolled_back > 0 && rw_trace_kind_of(trace)->optimistic)
        SAY(text, " and rolled back %s, an efficiency of %s", rw_say_count(all->rolled_back).text,
            rw_say_percent(summary->efficiency).text);
    SAY(text, ".");
}

static void say_shares(char *text, const rw_summary *summary) {
    static const char *const uses[RW_USE_COUNT] = {"useful work",      "communication", "rollbacks",
                                                   "waiting",          "forecasting",   "recording",
                                                   "not accounted for"};
    size_t said = 0;
    for (rw_time_use use = 0; use < RW_USE_COUNT; use++) {
        const double share = rw_summary_share(&summary->all, use);
        if (share >= MENTIONED_SHARE)
            SAY(text, "%s%s %s", said++ ? ", " : " Where the ranks' time went: ", uses[use],
                rw_say_percent(share).text);
    }
    if (said)
        SAY(text, ".");
}

static void say_mapping(const rw_loads *loads, rw_output *output) {
    char text[SENTENCE] = "";
    SAY(text, "Mapped to %s ranks, the busiest would have %s the mean rank's events",
        rw_say_count(loads->ranks).text, rw_say(rw_loads_imbalance(loads), RW_SHOW_FACTOR).text);
    if (!isnan(loads->all.remote))
        SAY(text, ", and %s of the events would come from another rank",
            rw_say_percent(rw_ratio(loads->all.remote, loads->all.committed)).text);
    rw_output_sentence(
        output, "mapping_note", false,
        "%s. The run did not use these ranks: its times and rollbacks stay as recorded.", text);
}

void rw_summary_say(const rw_summary *summary, const rw_loads *loads, const rw_trace *trace,
                    rw_output *output) {
    char text[SENTENCE] = "";
    say_totals(text, summary, trace);
    say_shares(text, summary);
    rw_output_sentence(output, "findings", true, "%s", text);
    if (loads->imposed)
        say_mapping(loads, output);
    rw_output_detail(output, loads->imposed);
    rw_summary_advise(summary, trace, false, output);
}
