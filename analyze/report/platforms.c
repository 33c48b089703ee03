/* The report's section on the predictions for several platforms. */
#include "analyze/report/sections.h"

#include "analyze/words.h"

static void draw_platforms(const rw_output *result, rw_page *page) {
    static const char *const keys[] = {"simulation_share", "communication_share", "rollback_share",
                                       "blocking_share"};
    const json_t *rows = json_object_get(rw_output_json(result), "platforms");
    double shares[RW_MAX_PLATFORMS][RW_LENGTH(keys)];
    const char *names[RW_MAX_PLATFORMS];
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        names[i] = json_string_value(json_object_get(row, "name"));
        for (size_t use = 0; use < RW_LENGTH(keys); use++)
            shares[i][use] = json_number_value(json_object_get(row, keys[use]));
    }
    rw_page_bars(page, &(rw_bars){"Predicted time shares",
                                  NULL,
                                  {"share of wall time", RW_SHOW_PERCENT, false, true},
                                  names,
                                  json_array_size(rows),
                                  rw_time_use_names,
                                  RW_LENGTH(keys),
                                  shares[0],
                                  false});
}

bool rw_report_platforms(const rw_subject *subject, rw_page *page, rw_error *error) {
    rw_platform_comparison request = subject->options->replay;
    if (request.count < 2 || !subject->workload.mapping.ranks)
        return true;
    request.replications = 5;
    request.most_events = rw_replay_ceiling(subject);
    rw_output *result = rw_output_new();
    const bool ok = rw_compare_platforms(subject->trace, &request, result, error);
    if (ok) {
        rw_page_section(page, "On other platforms");
        char start[2 * sizeof(rw_words)] = "";
        if (request.most_events < subject->workload.graph.count)
            snprintf(start, sizeof start,
                     "For a sample of %s events: ", rw_say_count(request.most_events).text);
        rw_page_text(page, "All times are those of replays of %s of the %s events.",
                     rw_say_count(request.most_events).text,
                     rw_say_count(subject->workload.graph.count).text);
        rw_report_findings(page, RW_FINDING, start, result);
        rw_page_result(page, result, "platforms", "Predictions, without a throttle");
        draw_platforms(result, page);
        rw_page_result(page, result, "costs", "Costs on each platform");
        rw_page_result(page, result, "explanations",
                       "What explains the run time, against the first");
    }
    rw_output_free(result);
    return ok;
}
