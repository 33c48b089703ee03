/* The report's section on how the run would scale to other numbers of ranks. */
#include "analyze/report/budget.h"

#include "analyze/words.h"
#include "replay/scaling/scaling.h"
#include "replay/whatif/doubt.h"

#include <math.h>

enum { REPLICATIONS = 3 };

static void stretch(rw_scaling *scaling, double factor) {
    scaling->critical_seconds *= factor;
    for (size_t i = 0; i < scaling->runs.count; i++) {
        rw_estimate *run = &scaling->runs.items[i];
        run->sequential_seconds *= factor;
        run->seconds = (rw_range){factor * run->seconds.low, factor * run->seconds.median,
                                  factor * run->seconds.high};
    }
}

static void draw_scaling(const rw_scaling *scaling, rw_page *page) {
    enum { RANKS, PLAIN, LOW, HIGH, FASTEST, CONSERVATIVE, IDEAL, SERIES };
    double values[SERIES][RW_MAX_ALTERNATIVES], highest = 1;
    bool any_conservative = false, any_faster = false;
    const size_t count = scaling->count;
    for (size_t i = 0; i < count; i++) {
        const rw_scaling_point *point = &scaling->points[i];
        const rw_estimate *plain = point->plain;
        values[RANKS][i] = plain->ranks;
        values[PLAIN][i] = rw_sequential_speedup(plain);
        /* An error in the costs is in the sequential time too, so only the reach counts here. */
        rw_estimate compared = *plain;
        rw_estimate_compare(&compared, scaling->points->plain);
        const rw_range range = rw_estimate_ranges(&compared).speedup;
        values[LOW][i] = values[PLAIN][i] * range.low / range.median;
        values[HIGH][i] = values[PLAIN][i] * range.high / range.median;
        values[FASTEST][i] = rw_sequential_speedup(point->fastest);
        values[CONSERVATIVE][i] =
            point->conservative ? rw_sequential_speedup(point->conservative) : NAN;
        highest = fmax(highest, values[FASTEST][i]);
        any_conservative |= point->conservative != NULL;
        any_faster |= point->fastest != plain;
    }
    /* The ideal is cut off where it would dwarf the others. */
    for (size_t i = 0; i < count; i++)
        values[IDEAL][i] = values[RANKS][i] <= 2 * highest ? values[RANKS][i] : NAN;
    const double *x = values[RANKS];
    rw_page_plot(page,
                 &(rw_plot){.title = "Speed-up over the sequential run",
                            .x = {.label = "ranks", .log = true},
                            .y = {.label = "speed-up", .show = RW_SHOW_FACTOR, .from_zero = true}});
    rw_page_curve(page, &(rw_curve){"as set up", RW_LINE, count, x, .y = values[PLAIN]});
    if (any_faster)
        rw_page_curve(page, &(rw_curve){"fastest tried", RW_LINE, count, x, .y = values[FASTEST]});
    if (any_conservative)
        rw_page_curve(page,
                      &(rw_curve){"conservative", RW_CROSSES, count, x, .y = values[CONSERVATIVE]});
    rw_page_curve(page,
                  &(rw_curve){"range, with the doubt", RW_BAND, count, x, .y_low = values[LOW],
                              .y_high = values[HIGH], .reference = true});
    rw_page_curve(page, &(rw_curve){"ideal", RW_LINE, count, x, values[IDEAL], .reference = true});
}

static bool show_scaling(const rw_subject *subject, const rw_study *study, rw_scaling *scaling,
                         rw_page *page, rw_error *error) {
    const uint32_t whole = subject->workload.graph.count, part = study->graph->count;
    rw_output *result = rw_output_new();
    char verdict[RW_SCALING_VERDICT_TEXT];
    stretch(scaling, (double)whole / part);
    rw_scaling_output(result, scaling, study->platform);
    rw_page_text(page,
                 "Estimates from replays of %s events%s, without a throttle, on the platform '%s'. "
                 "'rewarp-replay whatif --ranks 1/2/4' takes any counts, and the whole run.",
                 rw_say_count(part).text,
                 part < whole ? " from the middle of the run, scaled to its full length" : "",
                 study->platform->name);
    draw_scaling(scaling, page);
    rw_page_result(page, result, "scaling", "Each number of ranks");
    if (part == whole || rw_is_deep_enough(study->graph))
        rw_page_remark(page, RW_ADVICE, "On scaling, from the replays: %s",
                       rw_scaling_verdict(scaling, study->platform, verdict));
    const bool ok = rw_output_json(result) || rw_fail(error, "out of memory");
    rw_output_free(result);
    return ok;
}

bool rw_report_scaling(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!subject->workload.mapping.ranks || subject->workload.graph.lps < 2)
        return true;
    rw_graph slice;
    if (!rw_graph_middle(&slice, &subject->workload.graph, rw_replay_ceiling(subject), error))
        return false;
    rw_study study = rw_subject_study(subject);
    study.graph = slice.count ? &slice : study.graph;
    study.replications = REPLICATIONS;
    rw_plan plan = {0};
    rw_scaling scaling = {0};
    rw_page_section(page, "Scaling");
    const bool ok = rw_scaling_budget(subject, &study, &plan.ranks, error) &&
                    rw_scaling_run(&scaling, &study, &plan, error) &&
                    show_scaling(subject, &study, &scaling, page, error);
    rw_scaling_free(&scaling);
    rw_graph_free(&slice);
    return ok;
}
