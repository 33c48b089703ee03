#include "replay/whatif/fold.h"

#include "common/text.h"
#include "replay/throttle/throttle.h"
#include "replay/whatif/findings.h"

#include <string.h>

enum { RARE = 1000 }; /* committed events for each time that an idle policy acts */

/* A few long waits are no idleness, so the run time must also be near the baseline's. */
static bool is_idle(const rw_estimate *estimate) {
    const double speedup = estimate->speedup.median;
    return rw_policy_why_idle(&estimate->config.policy) &&
           (estimate->median.interventions == 0 ||
            (estimate->median.interventions < estimate->median.committed / RARE &&
             speedup < RW_LEAST_SPEEDUP && speedup > 1 / RW_LEAST_SPEEDUP));
}

static bool stands_for(const rw_plan *plan, const rw_config *a, const rw_config *b) {
    if (!plan->policies.count)
        return a->policy.kind == b->policy.kind && !rw_policy_is_none(&a->policy);
    return !plan->forecasters.count && rw_same_but_forecaster(a, b);
}

/* The advice goes by whole replays, so none of those hides behind an estimate from stretches. */
void rw_fold_estimates(const rw_plan *plan, rw_estimate *estimates, size_t count) {
    for (rw_estimate *row = estimates + 1; row < estimates + count; row++) {
        row->folded = !plan->policies.count && is_idle(row);
        for (const rw_estimate *faster = estimates + 1; !row->folded && faster < row; faster++)
            row->folded = stands_for(plan, &faster->config, &row->config) &&
                          (row->stretch_events || !faster->stretch_events);
    }
}

/* The fastest row of a policy, where it is folded because it is idle. */
static bool speaks_for_idle_policy(const rw_estimate *estimates, const rw_estimate *row) {
    const rw_estimate *first = estimates;
    while (first->config.policy.kind != row->config.policy.kind)
        first++;
    return first == row && row->folded;
}

static void note_idle(rw_output *output, const rw_estimate *estimates, size_t count) {
    const rw_estimate *const end = estimates + count;
    char text[RW_ADVICE_TEXT] = "", name[RW_SPEC_TEXT];
    bool from_stretches = false;
    for (const rw_estimate *row = estimates; row < end; row++) {
        const char *why = rw_policy_why_idle(&row->config.policy);
        if (!speaks_for_idle_policy(estimates, row) || strstr(text, why))
            continue;
        const char *separator = *text ? "; " : "";
        for (const rw_estimate *alike = row; alike < end; alike++) {
            if (speaks_for_idle_policy(estimates, alike) &&
                strcmp(rw_policy_why_idle(&alike->config.policy), why) == 0) {
                rw_append(text, sizeof text, "%s%s", separator,
                          rw_spec_format(&alike->config.policy, name));
                separator = ", ";
                from_stretches |= alike->stretch_events > 0;
            }
        }
        rw_append(text, sizeof text, " (%s)", why);
    }
    if (*text)
        rw_output_sentence(
            output, "notes", true,
            "At their best setting these policies never or almost never acted%s: %s.",
            from_stretches ? " on the stretches that they replayed, though they may elsewhere"
                           : ", so they run like none",
            text);
}

/* Only where the table shows it. */
static void note_beaten_oracle(rw_output *output, const rw_estimate *estimates, size_t count) {
    const rw_estimate *winner = rw_beats_oracle(estimates, count, 1.01);
    if (winner)
        rw_output_sentence(output, "notes", true,
                           "oracle is slower than %s here, so it does not show the most that can "
                           "be gained: it avoids every rollback, but not the waiting.",
                           winner->config.policy.kind->name);
}

void rw_findings_notes(rw_output *output, const rw_estimate *estimates, size_t count) {
    size_t folded = 0, whole = 0;
    for (size_t i = 0; i < count; i++) {
        folded += estimates[i].folded;
        whole += !estimates[i].stretch_events;
    }
    note_idle(output, estimates, count);
    if (folded)
        rw_output_sentence(output, "notes", true,
                           "The text shows each policy's best setting, %zu rows of %zu. --all, "
                           "--json and --csv have them all.",
                           count - folded, count);
    if (whole < count)
        rw_output_sentence(output, "notes", true,
                           "Rows marked ~ are estimates from stretches of the trace, on which they "
                           "dropped out of the race; their range is that of the stretches. %zu of "
                           "%zu settings replayed the whole trace, and --exhaustive replays all.",
                           whole, count);
    note_beaten_oracle(output, estimates, count);
}
