/* What another batch size would save. Polling sooner stops vain executions earlier, and polling
 * later saves polls; either often pays more than any throttle. */
#include "analyze/report/sections.h"

#include "replay/whatif/findings.h"

#include <math.h>

/* The platform's own batch first. */
static bool list_settings(const rw_platform *platform, rw_estimates *settings, rw_error *error) {
    static const double factors[] = {1, 1.0 / 16, 1.0 / 4, 4};
    bool ok = true;
    for (size_t i = 0; ok && i < RW_LENGTH(factors); i++) {
        rw_estimate setting = rw_baseline(platform);
        setting.config.batch =
            (uint32_t)fmin(ceil(factors[i] * setting.config.batch), RW_MAX_BATCH);
        ok = rw_estimates_add(settings, &setting, error);
    }
    return ok;
}

static void advise(const rw_estimates *ranked, const rw_platform *platform, rw_page *page) {
    const rw_estimate *own = ranked->items, *best = own + 1;
    while (best < own + ranked->count && !rw_estimate_pays(best))
        best++;
    if (best == own + ranked->count)
        return;
    char flags[RW_SETTING_TEXT];
    rw_page_remark(page, RW_ADVICE,
                   "Poll %s often: with no throttle, %s should take %.0f%% less time than a batch "
                   "of %u. 'rewarp-replay tune' chooses batch and throttle together.",
                   best->config.batch < own->config.batch ? "more" : "less",
                   rw_config_flags(&best->config, &own->config, platform, flags),
                   100 * (1 - 1 / best->speedup.median), own->config.batch);
}

bool rw_report_batches(const rw_study *study, rw_page *page, rw_error *error) {
    static const rw_heading headings[] = {{"batch", "events between polls", RW_SHOW_PLAIN},
                                          RW_ESTIMATE_HEADINGS};
    rw_estimates estimates = {0};
    const bool ok = list_settings(study->platform, &estimates, error) &&
                    rw_study_run(study, estimates.items, estimates.count, error);
    if (ok) {
        rw_rank_estimates(estimates.items, estimates.count);
        rw_table *table =
            rw_page_table(page, "Batch sizes, without a throttle", headings, RW_LENGTH(headings));
        for (size_t i = 0; i < estimates.count; i++) {
            rw_table_count(table, estimates.items[i].config.batch);
            rw_estimate_cells(table, &estimates.items[i]);
        }
        advise(&estimates, study->platform, page);
    }
    rw_estimates_free(&estimates);
    return ok;
}
