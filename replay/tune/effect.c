#include "replay/tune/effect.h"

#include "common/sort.h"
#include "replay/throttle/throttle.h"

#include <math.h>
#include <stdlib.h>

static int by_seconds(const void *left, const void *right) {
    const rw_estimate *a = left, *b = right;
    return RW_ORDER(a->seconds.median, b->seconds.median);
}

bool rw_forecaster_effect_measure(rw_forecaster_effect *effect, const rw_study *study,
                                  const rw_estimate *setting, const rw_spec_list *forecasters,
                                  rw_error *error) {
    *effect = (rw_forecaster_effect){.runs = {*setting}, .count = 1};
    for (size_t i = 0; i < forecasters->count && effect->count < RW_LENGTH(effect->runs); i++) {
        if (rw_spec_equal(&forecasters->items[i], &setting->config.forecaster))
            continue;
        effect->runs[effect->count] = *setting;
        effect->runs[effect->count++].config.forecaster = forecasters->items[i];
    }
    if (!rw_study_run(study, effect->runs, effect->count, error))
        return false;
    qsort(effect->runs, effect->count, sizeof *effect->runs, by_seconds);
    return true;
}

static void add_table(const rw_forecaster_effect *effect, rw_output *output) {
    static const rw_heading headings[] = {{.key = "name"},
                                          {.key = "policy"},
                                          {.key = "seconds"},
                                          {.key = "seconds_low"},
                                          {.key = "seconds_high"}};
    rw_table *table = rw_output_table(output, "forecasters", NULL, headings, RW_LENGTH(headings));
    for (const rw_estimate *run = effect->runs; run < effect->runs + effect->count; run++) {
        char text[RW_SPEC_TEXT];
        rw_table_text(table, rw_spec_format(&run->config.forecaster, text));
        rw_table_text(table, rw_spec_format(&run->config.policy, text));
        rw_table_real(table, run->seconds.median);
        rw_table_real(table, run->seconds.low);
        rw_table_real(table, run->seconds.high);
    }
}

void rw_forecaster_effect_output(const rw_forecaster_effect *effect, const rw_config *chosen,
                                 rw_output *output) {
    add_table(effect, output);
    if (effect->count < 2) {
        rw_output_real(output, "forecaster_effect", NULL, RW_SHOW_PERCENT, effect->count ? NAN : 0);
        rw_output_sentence(output, "forecaster_verdict", false, "%s",
                           effect->count ? "Only one forecaster was tried."
                                         : "The forecaster changes nothing: none of the policies "
                                           "that were tried uses one.");
        return;
    }
    const rw_estimate *best = effect->runs, *worst = best + effect->count - 1;
    const double slower = worst->seconds.median / best->seconds.median - 1;
    char policy[RW_SPEC_TEXT], fastest[RW_SPEC_TEXT], slowest[RW_SPEC_TEXT];
    const bool uses_one = rw_policy_forecasts(&chosen->policy);
    rw_output_real(output, "forecaster_effect", NULL, RW_SHOW_PERCENT, slower);
    rw_output_sentence(
        output, "forecaster_verdict", false,
        "%s %s, the slowest forecaster (%s) takes %.1f%% longer than the fastest (%s)%s.",
        uses_one ? "Under"
                 : "The advised setting uses no forecaster. Under the best policy that does,",
        rw_spec_format(&best->config.policy, policy),
        rw_spec_format(&worst->config.forecaster, slowest), 100 * slower,
        rw_spec_format(&best->config.forecaster, fastest),
        worst->seconds.low <= best->seconds.high ? ", which is within the replications' range"
                                                 : "");
}
