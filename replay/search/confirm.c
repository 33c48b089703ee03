#include "replay/search/confirm.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

/* What the replay is taken to get wrong before any run, as standard deviations of logarithms: the
 * common scale, the share of a predicted change, and the effect of each part of a setting. The last
 * is the noise of a run until repeated runs show it. */
static const double scale_error = 1, change_error = 0.25, part_error = 0.03, usual_noise = 0.04;

bool rw_confirmation_start(rw_confirmation *confirmation, rw_search *search,
                           const rw_recommendation *recommendation, size_t budget,
                           rw_error *error) {
    rw_heat *heat = &search->race.heats[RW_CHOOSING];
    const rw_space space = rw_space_of(search->plan, &heat->study, &search->mappings, RW_BY_CONFIG);
    rw_estimate advised = recommendation->advice.to;
    rw_race_renew(&search->race);
    if (!rw_race_run(&search->race, RW_CHOOSING, NULL, &advised, 1, error))
        return false;
    *confirmation = (rw_confirmation){{{.setting = heat->baseline}, {.setting = advised}},
                                      .contender_count = 1 + (size_t)recommendation->pays,
                                      .budget = budget};
    rw_race_sort(&search->race, RW_CHOOSING, heat->replayed.items, heat->replayed.count);
    for (size_t i = 0;
         i < heat->replayed.count && confirmation->contender_count < RW_MOST_CONTENDERS; i++) {
        const rw_estimate *met = &heat->replayed.items[i];
        if (met->ranks == advised.ranks && rw_space_has(&space, met) &&
            !rw_same_setting(met, &advised) && !rw_same_setting(met, &heat->baseline))
            confirmation->contenders[confirmation->contender_count++].setting = *met;
    }
    return true;
}

void rw_confirmation_add(rw_confirmation *confirmation, size_t contender, double seconds) {
    confirmation->trials[confirmation->trial_count++] = (rw_trial){contender, seconds};
    confirmation->contenders[contender].runs++;
    confirmation->contenders[contender].failed |= isnan(seconds);
}

typedef struct {
    double count, mean, squares; /* of the logarithms of run times */
} tally;

/* `skipped` of the contender's first runs are left out. */
static tally tally_of(const rw_confirmation *c, size_t contender, size_t skipped) {
    tally sum = {0};
    for (const rw_trial *at = c->trials; at < c->trials + c->trial_count; at++) {
        if (at->contender != contender || isnan(at->seconds) || (skipped && skipped--))
            continue;
        const double step = log(at->seconds) - sum.mean;
        sum.mean += step / ++sum.count;
        sum.squares += step * (log(at->seconds) - sum.mean);
    }
    return sum;
}

/* Over all contenders; `count` is its degrees of freedom. */
static tally pooled_noise(const rw_confirmation *c) {
    tally noise = {0};
    for (size_t i = 0; i < c->contender_count; i++) {
        const tally own = tally_of(c, i, 0);
        noise.count += fmax(own.count - 1, 0);
        noise.squares += own.squares;
    }
    return noise;
}

/* The run by which a contender took the lead was likely a lucky one, and counts only if it must. */
rw_range rw_confirmation_gain(const rw_confirmation *c, size_t contender) {
    const tally before = tally_of(c, 0, 0),
                after = tally_of(c, contender, c->contenders[contender].runs > 2);
    const tally noise = pooled_noise(c);
    const double change = after.mean - before.mean;
    const double margin =
        noise.count < 1
            ? NAN
            : gsl_cdf_tdist_Pinv(0.975, noise.count) *
                  sqrt(noise.squares / noise.count * (1 / before.count + 1 / after.count));
    return (rw_range){1 - exp(change + margin), 1 - exp(change), 1 - exp(change - margin)};
}

static double predicted(const rw_confirmation *c, size_t contender) {
    return log(c->contenders[contender].setting.seconds.median /
               c->contenders->setting.seconds.median);
}

static double covariance(const rw_confirmation *c, size_t i, size_t j) {
    const rw_estimate *a = &c->contenders[i].setting, *b = &c->contenders[j].setting;
    double alike = (a->mapping == b->mapping) + (a->config.policy.kind == b->config.policy.kind);
    for (rw_config_key key = 0; key < RW_CONFIG_KEYS; key++) {
        const double x = rw_config_get(&a->config, key), y = rw_config_get(&b->config, key);
        alike += x == y ? 1 : x > 0 && y > 0 ? exp(-pow(log2(x / y), 2) / 8) : 0;
    }
    return pow(scale_error, 2) + pow(change_error, 2) * predicted(c, i) * predicted(c, j) +
           pow(part_error, 2) * alike;
}

/* The runs that succeeded, with the Cholesky factor of their covariances. */
typedef struct {
    size_t count, contender[RW_MOST_RUNS];
    double factor[RW_MOST_RUNS * RW_MOST_RUNS], weights[RW_MOST_RUNS];
} fit;

static void solve(const fit *f, double *values) {
    const gsl_matrix_const_view factor = gsl_matrix_const_view_array(f->factor, f->count, f->count);
    gsl_vector_view vector = gsl_vector_view_array(values, f->count);
    gsl_linalg_cholesky_svx(&factor.matrix, &vector.vector);
}

static void refit(fit *f, const rw_confirmation *c) {
    const tally noise = pooled_noise(c);
    const double variance = (noise.squares + pow(usual_noise, 2)) / (noise.count + 1),
                 start = tally_of(c, 0, 0).mean;
    f->count = 0;
    for (const rw_trial *at = c->trials; at < c->trials + c->trial_count; at++) {
        f->contender[f->count] = at->contender;
        f->weights[f->count] = log(at->seconds) - start - predicted(c, at->contender);
        f->count += isnan(at->seconds) ? 0 : 1;
    }
    for (size_t i = 0; i < f->count; i++)
        for (size_t j = 0; j < f->count; j++)
            f->factor[i * f->count + j] =
                covariance(c, f->contender[i], f->contender[j]) + (i == j ? variance : 0);
    gsl_matrix_view matrix = gsl_matrix_view_array(f->factor, f->count, f->count);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    solve(f, f->weights);
}

/* The logarithm of a's run time over b's, less so many standard deviations. */
static double corrected(const fit *f, const rw_confirmation *c, size_t a, size_t b,
                        double deviations) {
    double links[RW_MOST_RUNS], solved[RW_MOST_RUNS], mean = predicted(c, a) - predicted(c, b);
    double variance = covariance(c, a, a) + covariance(c, b, b) - 2 * covariance(c, a, b);
    for (size_t i = 0; i < f->count; i++)
        solved[i] = links[i] =
            covariance(c, a, f->contender[i]) - covariance(c, b, f->contender[i]);
    solve(f, solved);
    for (size_t i = 0; i < f->count; i++) {
        mean += links[i] * f->weights[i];
        variance -= links[i] * solved[i];
    }
    return mean - deviations * sqrt(fmax(variance, 0));
}

/* Among the contenders that have run, or those that have not. */
static size_t best_against(const fit *f, const rw_confirmation *c, size_t rival, bool has_run,
                           double to_beat) {
    size_t best = 0;
    for (size_t i = 1; i < c->contender_count; i++) {
        if (c->contenders[i].failed || (c->contenders[i].runs > 0) != has_run)
            continue;
        /* A leader that has run again is not given up for a tie. */
        const double value =
            corrected(f, c, i, rival, !has_run) - (c->contenders[i].runs > 1 ? RW_TIE : 0);
        best = value < to_beat ? i : best;
        to_beat = fmin(to_beat, value);
    }
    return best;
}

size_t rw_confirmation_leader(const rw_confirmation *c) {
    fit f;
    refit(&f, c);
    return best_against(&f, c, 0, true, INFINITY);
}

size_t rw_confirmation_next(const rw_confirmation *c) {
    if (c->trial_count >= c->budget || c->contender_count < 2 || c->trial_count < 2)
        return c->trial_count < 2 && c->contender_count > 1 ? c->trial_count : SIZE_MAX;
    fit f;
    refit(&f, c);
    const size_t leader = best_against(&f, c, 0, true, INFINITY);
    const size_t challenger =
        best_against(&f, c, leader, false, leader ? -RW_LEAST_GAIN : INFINITY);
    if (!leader ||
        (challenger && c->trial_count <= c->budget / 2 && c->budget - c->trial_count > 3))
        return challenger ? challenger : SIZE_MAX;
    const size_t own = c->contenders[leader].runs, baseline = c->contenders->runs;
    const rw_range gain = rw_confirmation_gain(c, leader);
    if (own > 2 && baseline > 1 && (gain.low > 0 || gain.high < RW_LEAST_GAIN))
        return SIZE_MAX;
    return baseline < own || (baseline == 1 && c->trial_count + 1 == c->budget) ? 0 : leader;
}
