/* libFuzzer target: any bytes as a spec. One that is accepted can be printed and parsed again. */
#include "common/spec.h"
#include "tests/fuzz/input.h"

#include <math.h>

static const rw_param params[] = {
    {.name = "r", .type = RW_PARAM_REAL, .fallback = NAN, .min = -1, .max = INFINITY},
    {.name = "n", .type = RW_PARAM_INTEGER, .fallback = 1, .min = 0, .max = 1e15},
    {.name = "c", .type = RW_PARAM_CHOICE, .choices = "x|y|xy"}};
static const rw_kind with_params = {"a", "", params, RW_LENGTH(params)},
                     without = {"b", "", NULL, 0};
static const rw_kind *const kinds[] = {&with_params, &without};
static const rw_catalog catalog = {"kind", kinds, .count = RW_LENGTH(kinds)};

static void check_round_trip(const rw_spec *spec) {
    char text[RW_SPEC_TEXT];
    rw_spec again;
    rw_error error;
    require(rw_spec_parse(&catalog, rw_spec_format(spec, text), &again, &error));
    require(again.kind == spec->kind && again.given == spec->given);
    for (size_t i = 0; i < spec->kind->param_count; i++)
        require(isnan(spec->value[i]) ? isnan(again.value[i]) : again.value[i] == spec->value[i]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size);
    rw_spec spec;
    rw_spec_list list = {0};
    rw_error error;
    if (rw_spec_parse(&catalog, text, &spec, &error))
        check_round_trip(&spec);
    if (rw_spec_expand(&catalog, text, &list, &error))
        for (size_t i = 0; i < list.count; i++)
            check_round_trip(&list.items[i]);
    rw_spec_list_free(&list);
    free(text);
    return 0;
}
