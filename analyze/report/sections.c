#include "analyze/report/sections.h"

#include "analyze/words.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void rw_report_findings(rw_page *page, rw_remark remark, const char *start,
                        const rw_output *result) {
    const json_t *findings = json_object_get(rw_output_json(result), "findings");
    for (size_t i = 0; i < json_array_size(findings); i++)
        rw_page_remark(page, remark, "%s%s", start, json_string_value(json_array_get(findings, i)));
}

void rw_report_suggest(const rw_subject *subject, rw_page *page, rw_remark remark,
                       const char *purpose, const char *start, const char *rest_format, ...) {
    if (subject->is_stand_in || strcmp(rw_trace_path(subject->trace), "-") == 0)
        return;
    char *rest;
    va_list arguments;
    va_start(arguments, rest_format);
    const int length = vasprintf(&rest, rest_format, arguments);
    va_end(arguments);
    if (length < 0)
        return;
    char *command = rw_say_command(start, subject->trace, rest);
    if (command)
        rw_page_line(page, remark, purpose, command);
    free(command);
    free(rest);
}

void rw_report_cut(const rw_subject *subject, rw_page *page, size_t listed, size_t all,
                   const char *start, const char *key) {
    if (all <= listed)
        return;
    rw_page_cut(page, listed, all);
    rw_report_suggest(subject, page, RW_IN_SECTION, "All rows:", start, " --top %zu --table %s",
                      all, key);
}

size_t rw_result_column(const rw_output *result, const char *table, const char *key, double *values,
                        size_t most) {
    const json_t *rows = json_object_get(rw_output_json(result), table);
    size_t count = 0;
    for (; count < most && count < json_array_size(rows); count++) {
        const json_t *cell = json_object_get(json_array_get(rows, count), key);
        values[count] = json_is_number(cell) ? json_number_value(cell) : NAN;
    }
    return count;
}

uint32_t rw_replay_ceiling(const rw_subject *subject) {
    const double usual = fmax(200000.0 / (double)subject->chapters, 20000), least = 500;
    return (uint32_t)fmin(fmax(usual * subject->options->effort, least),
                          subject->workload.graph.count);
}

size_t rw_report_rows(const rw_subject *subject) {
    return 100 / subject->chapters;
}

bool rw_subject_analyse(rw_subject *subject, const rw_graph *graph, rw_error *error) {
    if (!rw_loads_make(&subject->loads, subject->trace, subject->summary, NULL, graph, error))
        return false;
    if (rw_blame_obstacle(subject->trace))
        return true;
    const bool ok = rw_blame_make(&subject->blame, subject->trace, rw_report_rows(subject), error);
    /* So that all shares of the ranks' time on the page are of one total. */
    subject->blame.rank_seconds = subject->summary->all.total_seconds;
    return ok;
}
