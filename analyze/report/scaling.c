/* The report's section on how the run would scale to other numbers of ranks. */
#include "analyze/report/sections.h"

#include "analyze/words.h"
#include "common/text.h"
#include "replay/output/scaling.h"
#include "replay/study/errors.h"

#include <math.h>

enum { REPLICATIONS = 3 };

static void scale_times(rw_scaling *scaling, double factor) {
    scaling->critical_seconds *= factor;
    for (size_t i = 0; i < scaling->runs.count; i++) {
        rw_estimate *run = &scaling->runs.items[i];
        run->sequential_seconds *= factor;
        run->seconds = (rw_range){factor * run->seconds.low, factor * run->seconds.median,
                                  factor * run->seconds.high};
    }
}

static void draw_scaling(const rw_scaling *scaling, const rw_study *study, rw_page *page) {
    enum { RANKS, PLAIN, LOW, HIGH, FASTEST, CONSERVATIVE, IDEAL, SERIES };
    double values[SERIES][RW_MAX_ALTERNATIVES], highest = 1;
    bool any_conservative = false, any_faster = false;
    const size_t count = scaling->count;
    for (size_t i = 0; i < count; i++) {
        const rw_scaling_point *point = &scaling->points[i];
        const rw_estimate *plain = point->plain;
        values[RANKS][i] = plain->ranks;
        values[PLAIN][i] = rw_sequential_speedup(plain);
        const double error =
            plain->ranks > 1 ? rw_speedup_error(study, plain->ranks, values[PLAIN][i]) : 1;
        values[LOW][i] = values[PLAIN][i] / error;
        values[HIGH][i] = values[PLAIN][i] * error;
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
    rw_page_curve(page, &(rw_curve){"its range", RW_BAND, count, x, .y_low = values[LOW],
                                    .y_high = values[HIGH], .reference = true});
    rw_page_curve(page, &(rw_curve){"ideal", RW_LINE, count, x, values[IDEAL], .reference = true});
}

static void suggest_whole_run(const rw_subject *subject, const rw_scaling *scaling, rw_page *page) {
    char ranks[12 * RW_MAX_ALTERNATIVES] = "";
    for (size_t i = 0; i < scaling->count; i++)
        rw_append(ranks, sizeof ranks, "%s%u", i ? "/" : "", scaling->points[i].mapping.ranks);
    rw_report_suggest(subject, page, RW_IN_SECTION, "With the whole run:", "rewarp-replay whatif",
                      " --ranks %s%s", ranks, subject->options->replay_words);
}

static bool show_scaling(const rw_subject *subject, const rw_study *study, rw_scaling *scaling,
                         rw_page *page, rw_error *error) {
    const uint32_t whole = subject->workload.graph.count, part = study->graph->count;
    rw_output *result = rw_output_new();
    char verdict[RW_SCALING_VERDICT_TEXT];
    char basis[2 * sizeof(rw_words)] = "";
    if (part < whole) {
        /* So that the page has one time for the sequential run. */
        scale_times(scaling, subject->advice->recommendation.advice.from.sequential_seconds /
                                 scaling->runs.items->sequential_seconds);
        snprintf(basis, sizeof basis, ", from a sample of %s events scaled to the whole run",
                 rw_say_count(part).text);
    }
    rw_show_scaling(result, scaling, study);
    rw_page_text(page, "Replays without a throttle on the platform '%s'%s.", study->platform->name,
                 basis);
    draw_scaling(scaling, study, page);
    rw_page_result(page, result, "scaling", "Each number of ranks");
    rw_page_remark(page, RW_FINDING, "Scaling without a throttle%s: %s", basis,
                   rw_scaling_verdict(scaling, study->platform, verdict));
    if (part < whole && !subject->options->replay.mapping)
        suggest_whole_run(subject, scaling, page);
    const bool ok = rw_output_json(result) || rw_fail(error, "out of memory");
    rw_output_free(result);
    return ok;
}

bool rw_report_scaling(const rw_subject *subject, rw_page *page, rw_error *error) {
    if (!subject->advice || subject->workload.graph.lps < 2)
        return true;
    rw_study study = *subject->advice->study;
    const rw_sampling sampling = rw_sampling_for(study.graph, RW_MOST_UNLISTED_RANKS);
    const uint32_t events = (uint32_t)fmax(rw_replay_ceiling(subject), sampling.events);
    rw_graph sample = {0};
    if (events < study.graph->count / 2 &&
        !rw_sample_take(&sample, study.graph, sampling, false, events, error))
        return false;
    study.graph = sample.count ? &sample : study.graph;
    study.replications = REPLICATIONS;
    study.seed = 1;
    rw_scaling scaling = {0};
    rw_page_section(page, "Scaling");
    const bool ok = rw_scaling_run(&scaling, &study, &(rw_plan){0}, error) &&
                    show_scaling(subject, &study, &scaling, page, error);
    rw_scaling_free(&scaling);
    rw_graph_free(&sample);
    return ok;
}
