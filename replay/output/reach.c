#include "common/text.h"
#include "replay/output/runs.h"

#include <math.h>
#include <string.h>

static double differ(double doublings, const char *what, char *text) {
    if (doublings > 0)
        rw_append(text, RW_REACH_TEXT, "%s%s", *text ? ", " : "", what);
    return doublings;
}

/* A value of 0 is a kind of its own, one doubling from any other. */
static double apart(double a, double b, const char *noun, char *text) {
    char what[64];
    const double factor = fmax(a / b, b / a);
    if (!isfinite(factor))
        snprintf(what, sizeof what, "other %s", noun);
    else
        snprintf(what, sizeof what, a > b ? "%.3gx %s" : "1/%.3g %s", factor, noun);
    return differ(a == b ? 0 : isfinite(factor) ? log2(factor) : 1, what, text);
}

static double distance(const rw_platform *platform, const rw_real_run *run,
                       const rw_estimate *estimate, char *text) {
    const rw_config *own = &estimate->config, measured = rw_setting_of_run(run, platform).config;
    const char *mapping = *platform->fitted_to.mapping ? platform->fitted_to.mapping : "block";
    double sum = 3 * apart(estimate->ranks, run->ranks, "ranks", text);
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++)
        sum += apart(rw_config_get(own, key), rw_config_get(&measured, key),
                     rw_config_params[key].name, text);
    sum += differ(2 * (strcmp(estimate->mapping_name, mapping) != 0 &&
                       strcmp(estimate->mapping_name, "recorded") != 0),
                  "another mapping", text);
    sum += differ((own->policy.kind != measured.policy.kind) +
                      !rw_spec_equal(&own->policy, &measured.policy),
                  "another policy", text);
    sum += differ(4 * platform->is_of_other_model, "another model", text);
    return sum + differ(2 * !platform->has_real_run, "other figures", text);
}

double rw_reach_of(const rw_platform *platform, const rw_estimate *estimate,
                   char text[RW_REACH_TEXT]) {
    double least = INFINITY;
    snprintf(text, RW_REACH_TEXT, "no such run measured");
    for (size_t i = 0; i < rw_platform_run_count(platform); i++) {
        const rw_real_run *run = rw_platform_run(platform, i);
        char own[RW_REACH_TEXT] = "";
        const double doublings = distance(platform, run, estimate, own);
        if (doublings < least && (run->ranks > 1 || estimate->ranks == 1)) {
            least = doublings;
            snprintf(text, RW_REACH_TEXT, "%s", *own ? own : "a measured setting");
        }
    }
    return least;
}
