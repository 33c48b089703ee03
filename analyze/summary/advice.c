/* The advice that follows from where a run's time went. */
#include "analyze/summary/summary.h"

#include "analyze/kinds.h"
#include "analyze/ratio.h"
#include "analyze/words.h"

#include <math.h>

/* From these on, a share of the time or an imbalance is worth a remark. */
#define NOTABLE_SHARE 0.1
#define LARGE_SHARE 0.25
#define NOTABLE_IMBALANCE 1.2

#define ADVISE(output, ...) rw_output_sentence((output), "advice", true, __VA_ARGS__)

static double activity_share(const rw_summary *summary, rw_activity activity) {
    return fmax(rw_ratio(summary->all.activity[activity].seconds, summary->all.total_seconds), 0);
}

static void advise_on_communication(const rw_summary *summary, rw_output *output) {
    const double reducing = activity_share(summary, RW_REDUCING);
    const double messages =
        activity_share(summary, RW_SENDING) + activity_share(summary, RW_RECEIVING);
    if (reducing >= NOTABLE_SHARE)
        ADVISE(output, "Compute GVT less often: its rounds take %s of the time.",
               rw_say_percent(reducing).text);
    if (messages >= LARGE_SHARE)
        ADVISE(output,
               "Put LPs that talk to each other on one rank: sending and "
               "receiving take %s of the time.",
               rw_say_percent(messages).text);
}

static void advise_on_balance(const rw_summary *summary, bool measured, rw_output *output) {
    const bool timed = !isnan(summary->work_imbalance);
    const double imbalance = timed ? summary->work_imbalance : summary->imbalance;
    const double idle = activity_share(summary, RW_IDLE);
    if (imbalance >= NOTABLE_IMBALANCE)
        ADVISE(output, "Move work off rank %u: it has %.0f%% more %s than the mean rank.",
               summary->busiest_rank, 100 * (imbalance - 1), timed ? "useful work" : "events");
    else if (idle >= LARGE_SHARE)
        ADVISE(output, "%s: their work is even, yet they are idle %s of the time.",
               measured ? "Check that each rank has a core of its own, or use fewer"
                        : "Use fewer ranks",
               rw_say_percent(idle).text);
}

/* What a replay would tell better. */
static void advise_without_replay(const rw_summary *summary, rw_output *output) {
    const double polling = activity_share(summary, RW_POLLING);
    const double rollback = rw_summary_share(&summary->all, RW_USE_ROLLBACK);
    if (rollback >= NOTABLE_SHARE)
        ADVISE(output,
               "Rollbacks take %s of the time: 'rewarp-analyze blame' says who causes them, and "
               "'rewarp-replay tune' whether a throttle or a smaller batch pays.",
               rw_say_percent(rollback).text);
    else if (polling >= LARGE_SHARE)
        ADVISE(output,
               "Execute more events between polls (a larger batch): polling takes %s of the time.",
               rw_say_percent(polling).text);
}

void rw_summary_advise(const rw_summary *summary, const rw_trace *trace, bool replayed,
                       rw_output *output) {
    const double useful = summary->all.seconds[RW_USE_SIMULATION];
    const double short_of_memory = activity_share(summary, RW_SHORT_OF_MEMORY);
    if (!rw_trace_kind_of(trace)->optimistic || summary->ranks < 2)
        return;
    if (!replayed)
        advise_without_replay(summary, output);
    advise_on_balance(summary, !rw_trace_is_replayed(trace), output);
    advise_on_communication(summary, output);
    if (short_of_memory >= NOTABLE_SHARE)
        ADVISE(output, "Raise the memory limit: ranks wait for memory %s of the time.",
               rw_say_percent(short_of_memory).text);
    if (useful > 0 && useful < rw_summary_net_seconds(summary))
        ADVISE(output,
               "Try another number of ranks: all the useful work adds up to %s, so one rank would "
               "beat this run.",
               rw_say_seconds(useful).text);
}
