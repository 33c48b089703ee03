#include "analyze/compare/checks.h"

#define FAIL_CHECK(error, ...) (rw_error_set((error), RW_CHECK_FAILED, __VA_ARGS__), false)

bool rw_check_results(const json_t *result, rw_error *error) {
    const json_t *same = json_object_get(result, "same_events");
    if (json_is_false(same))
        return FAIL_CHECK(error, "check failed: the runs did not commit the same events");
    if (json_is_false(json_object_get(result, "same_digests")))
        return FAIL_CHECK(error, "check failed: the runs' digests differ");
    if (json_array_size(json_object_get(result, "unrestored")) > 0)
        return FAIL_CHECK(error, "check failed: a reverse handler does not restore its LP");
    return json_is_true(same) ||
           rw_fail(error, "--check needs traces that record their committed events, with parents");
}

bool rw_check_slowdown(const json_t *result, double most, rw_error *error) {
    const json_t *groups = json_object_get(result, "groups");
    for (size_t i = 1; i < json_array_size(groups); i++) {
        const json_t *group = json_array_get(groups, i),
                     *low = json_object_get(group, "change_low");
        if (!json_is_number(low))
            return rw_fail(error, "--max-slowdown needs traces that record their run times");
        if (json_number_value(low) > most)
            return FAIL_CHECK(error,
                              "check failed: %s is at least %.1f%% slower, and %g%% is allowed",
                              json_string_value(json_object_get(group, "name")),
                              100 * json_number_value(low), 100 * most);
    }
    return true;
}
