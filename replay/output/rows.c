/* Which rows of a what-if the text shows, and what it says of the others. */
#include "common/text.h"
#include "replay/output/runs.h"
#include "replay/search/goal.h"
#include "replay/throttle/throttle.h"

#include <math.h>

enum {
    RARE = 1000,
    NAMES_TEXT = 1024
}; /* committed events for each time that an idle policy acts */

/* A few long waits are no idleness, so the run time must also be near the baseline's. */
static bool is_idle(const rw_estimate *row) {
    return !row->dropped && rw_policy_why_idle(&row->config.policy) &&
           (row->median.interventions == 0 ||
            (row->median.interventions < row->median.committed / RARE &&
             fabs(row->speedup.median - 1) < RW_LEAST_GAIN));
}

static bool has_better(const rw_plan *plan, const rw_estimates *runs, const rw_estimate *row) {
    const rw_config *own = &row->config;
    for (const rw_estimate *faster = runs->items + 1; faster < row; faster++)
        if (plan->policies.count
                ? !plan->forecasters.count && rw_same_but_forecaster(&faster->config, own)
                : faster->config.policy.kind == own->policy.kind &&
                      !rw_policy_is_none(&own->policy))
            return true;
    return false;
}

bool rw_row_is_folded(const rw_plan *plan, const rw_estimates *runs, const rw_estimate *row) {
    return row > runs->items && (has_better(plan, runs, row) ||
                                 (!plan->policies.count && (row->dropped || is_idle(row))));
}

static bool is_dropped(const rw_estimate *row) {
    return row->dropped;
}

/* Names the policies whose best row is left out for this reason. */
static void name_policies(rw_output *output, const rw_plan *plan, const rw_estimates *runs,
                          bool (*reason)(const rw_estimate *), const char *lead) {
    char names[NAMES_TEXT] = "";
    for (const rw_estimate *row = runs->items + 1;
         !plan->policies.count && row < runs->items + runs->count; row++)
        if (reason(row) && !has_better(plan, runs, row) && !rw_policy_is_none(&row->config.policy))
            rw_append(names, sizeof names, "%s%s", *names ? ", " : "",
                      row->config.policy.kind->name);
    if (*names)
        rw_output_sentence(output, "notes", true, "%s: %s.", lead, names);
}

void rw_show_row_notes(rw_output *output, const rw_plan *plan, const rw_estimates *runs) {
    const rw_estimate *oracle = NULL, *other = runs->items;
    name_policies(output, plan, runs, is_idle,
                  "These policies never or almost never acted, so they run like none");
    name_policies(output, plan, runs, is_dropped,
                  "Dropped in a race on a sample, and replayed only by --policy or --exhaustive");
    for (const rw_estimate *row = runs->items + runs->count; --row > runs->items;) {
        if (!row->dropped && rw_policy_needs_future(&row->config.policy))
            oracle = row;
        else if (!row->dropped && row->seconds.median < other->seconds.median)
            other = row;
    }
    if (oracle && (1 + RW_TIE) * other->seconds.median < oracle->seconds.median)
        rw_output_sentence(output, "notes", true,
                           "oracle is slower than %s here, so it does not show the most that can "
                           "be gained: it avoids every rollback, but not the waiting.",
                           other->config.policy.kind->name);
}
