/* The one sentence with which a what-if ends. */
#include "common/text.h"
#include "replay/throttle/throttle.h"
#include "replay/whatif/findings.h"
#include "replay/whatif/plan.h"

#include <math.h>

const char *rw_estimate_flags(const rw_estimate *estimate, const rw_estimate *baseline,
                              const rw_platform *platform, char buffer[RW_SETTING_TEXT]) {
    const rw_simulator_type *simulator = platform->simulator.type;
    rw_config config = estimate->config;
    rw_platform mode = *platform;
    char own[RW_SETTING_TEXT] = "", others[RW_SETTING_TEXT], number[RW_REAL_TEXT];
    if (estimate->synchronisation == RW_SEQUENTIAL) {
        snprintf(buffer, RW_SETTING_TEXT, "%s", simulator->sequential_flag);
        return buffer;
    }
    if (estimate->conservative_scheduler) {
        rw_append(own, sizeof own, "%s%s", simulator->conservative_flags,
                  rw_format_real(config.policy.value[0], number));
        config.policy = rw_spec_named(&rw_policies, "none");
        mode = rw_platform_conservative(platform, config.gvt_interval);
    }
    rw_config_flags(&config, baseline ? &baseline->config : NULL, &mode, others);
    buffer[0] = '\0';
    rw_append(buffer, RW_SETTING_TEXT, "%s%s%s", own, *own && *others ? " " : "", others);
    return buffer;
}

bool rw_estimate_pays(const rw_estimate *estimate) {
    const double baseline_seconds = estimate->speedup.median * estimate->seconds.median;
    return estimate->speedup.median >= RW_LEAST_SPEEDUP &&
           estimate->slow_seconds < baseline_seconds;
}

typedef struct {
    const rw_estimate *best, *best_offered, *oracle;
    size_t tried;
} shortlist;

static const rw_estimate *faster(const rw_estimate *so_far, const rw_estimate *other) {
    return !so_far || other->seconds.median < so_far->seconds.median ? other : so_far;
}

const rw_estimate *rw_beats_oracle(const rw_estimate *estimates, size_t count, double factor) {
    const rw_estimate *oracle = NULL, *other = NULL;
    for (const rw_estimate *estimate = estimates; estimate < estimates + count; estimate++) {
        if (rw_policy_needs_future(&estimate->config.policy))
            oracle = faster(oracle, estimate);
        else
            other = faster(other, estimate);
    }
    return oracle && other && factor * other->seconds.median < oracle->seconds.median ? other
                                                                                      : NULL;
}

static shortlist draw_up(const rw_platform *platform, const rw_estimate *estimates, size_t count) {
    shortlist list = {0};
    for (const rw_estimate *estimate = estimates + 1; estimate < estimates + count; estimate++) {
        if (rw_policy_needs_future(&estimate->config.policy)) {
            list.oracle = faster(list.oracle, estimate);
            continue;
        }
        list.tried++;
        if (estimate->stretch_events || !rw_estimate_pays(estimate))
            continue;
        list.best = faster(list.best, estimate);
        if (rw_is_offered_setting(platform, &estimate->config))
            list.best_offered = faster(list.best_offered, estimate);
    }
    if (rw_beats_oracle(estimates, count, 1))
        list.oracle = NULL;
    return list;
}

static double time_saved(const rw_estimate *estimate) {
    return 100 * (1 - 1 / estimate->speedup.median);
}

static void recommend(const shortlist *list, const rw_estimate *baseline,
                      const rw_platform *platform, char buffer[RW_ADVICE_TEXT]) {
    const rw_estimate *chosen = list->best_offered ? list->best_offered : list->best;
    const double savings = chosen->rollback_savings.median;
    char flags[RW_SETTING_TEXT];
    rw_config_flags(&chosen->config, &baseline->config, platform, flags);
    const char *simulator = platform->simulator.type->title;
    if (list->best_offered)
        rw_append(buffer, RW_ADVICE_TEXT, "Run with %s: that should take %.0f%% less time", flags,
                  time_saved(chosen));
    else
        rw_append(buffer, RW_ADVICE_TEXT,
                  "None of %s's own settings here pays, but %s would take %.0f%% less time",
                  simulator, flags, time_saved(chosen));
    if (isfinite(savings) && savings != 0)
        rw_append(buffer, RW_ADVICE_TEXT, ", with %.0f%% %s events rolled back",
                  100 * fabs(savings), savings > 0 ? "fewer" : "more");
    if (chosen != list->best && time_saved(list->best) > time_saved(chosen) + 3)
        rw_append(buffer, RW_ADVICE_TEXT, " (%s, which %s lacks, would save %.0f%%)",
                  rw_spec_format(&list->best->config.policy, flags), simulator,
                  time_saved(list->best));
}

static void decline(const shortlist *list, const rw_estimate *baseline,
                    char buffer[RW_ADVICE_TEXT]) {
    char share[RW_SHOWN_TEXT];
    rw_append(buffer, RW_ADVICE_TEXT, "%s: rollbacks take %s of the time",
              list->tried ? "No throttle that was tried pays here" : "No throttle was tried",
              rw_show_real(baseline->median.shares[RW_SHARE_ROLLBACK], RW_SHOW_PERCENT, share));
    if (list->oracle && list->oracle->speedup.median >= RW_LEAST_SPEEDUP)
        rw_append(buffer, RW_ADVICE_TEXT,
                  ", and avoiding them all would save %.0f%%, so try "
                  "'rewarp-replay tune'",
                  time_saved(list->oracle));
    else if (list->oracle)
        rw_append(buffer, RW_ADVICE_TEXT,
                  ", and even avoiding them all would gain little or nothing");
}

bool rw_advise_on_whole_spans(const rw_study *study, char buffer[RW_ADVICE_TEXT]) {
    const rw_simulator_type *simulator = study->platform->simulator.type;
    const rw_vtime delay = rw_graph_mean_delay(study->graph);
    if (!simulator->whole_spans || study->platform->simulator.relinked > 0 || delay >= 0.25)
        return false;
    rw_append(buffer, RW_ADVICE_TEXT,
              "%s%s's --max-opt-lookahead takes only a whole number, and the model's delays are "
              "about %.2g, so even 1 holds little or nothing back. Link your model to "
              "librewarp-ross, which takes any span; --set relinked=yes estimates the gain.",
              *buffer ? " " : "", simulator->title, delay);
    return true;
}

const char *rw_advice(const rw_study *study, const rw_estimate *estimates, size_t count,
                      char buffer[RW_ADVICE_TEXT]) {
    const shortlist list = draw_up(study->platform, estimates, count);
    buffer[0] = '\0';
    if (study->mapping->ranks == 1)
        rw_append(buffer, RW_ADVICE_TEXT,
                  "One rank never rolls back, so no throttle pays; give "
                  "--ranks to see how a parallel run would go");
    else if (list.best)
        recommend(&list, estimates, study->platform, buffer);
    else
        decline(&list, estimates, buffer);
    rw_append(buffer, RW_ADVICE_TEXT, ".");
    const rw_simulator_type *simulator = study->platform->simulator.type;
    if (study->mapping->ranks > 1 && rw_advise_on_whole_spans(study, buffer))
        return buffer;
    if (list.best && simulator->runs_relinked &&
        !rw_platform_offers(study->platform, &list.best->config.policy) &&
        simulator->runs_relinked(&list.best->config.policy))
        rw_append(buffer, RW_ADVICE_TEXT, " Link your model to librewarp-ross to run %s in %s.",
                  list.best->config.policy.kind->name, simulator->title);
    return buffer;
}
