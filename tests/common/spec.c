#include "common/spec.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

static const rw_param params[] = {{"size", RW_PARAM_REAL, NAN, 0, INFINITY, .help = ""},
                                  {"count", RW_PARAM_INTEGER, 3, 1, 9, .help = ""},
                                  {"mode", RW_PARAM_CHOICE, 1, .choices = "a|bee|c", .help = ""}};
static const rw_kind thing = {"thing", "", params, RW_LENGTH(params)}, bare = {"bare", "", NULL, 0};
static const rw_kind *const kinds[] = {&thing, &bare};
static const rw_catalog catalog = {"toy", kinds, .count = RW_LENGTH(kinds)};

Test(spec, parses_and_formats_back) {
    rw_spec spec;
    rw_error error;
    char text[RW_SPEC_TEXT];
    cr_assert(rw_spec_parse(&catalog, " Thing : mode=C, size = 0.1 ", &spec, &error));
    cr_expect(spec.value[0] == 0.1 && spec.value[1] == 3 && spec.value[2] == 2);
    cr_expect_str_eq(rw_spec_format(&spec, text), "thing:size=0.1,mode=c");
    cr_assert(rw_spec_parse(&catalog, "thing:size=auto", &spec, &error));
    const rw_spec plain = rw_spec_named(&catalog, "thing");
    cr_expect(rw_spec_equal(&spec, &plain));
}

Test(spec, expands_every_combination) {
    rw_spec_list list = {0};
    rw_error error;
    cr_assert(rw_spec_expand(&catalog, "thing:size=1/2,count=4/5/6", &list, &error));
    cr_assert_eq(list.count, 6);
    for (int i = 0; i < 6; i++)
        cr_expect(list.items[i].value[0] == 1 + i % 2 && (int)list.items[i].value[1] == 4 + i / 2);
    rw_spec_list_free(&list);
}

Test(spec, a_fault_is_named_with_what_is_valid) {
    static const char *const cases[][2] = {{"other", "choose from: thing, bare"},
                                           {"thing:sise=1", "size, count, mode"},
                                           {"bare:x=1", "takes none"},
                                           {"thing:count=2.5", "a whole number from 1 to 9"},
                                           {"thing:count=auto", "a whole number"},
                                           {"thing:size=nan", "at least 0"},
                                           {"thing:size=inf", "at least 0"},
                                           {"thing:size=", "at least 0"},
                                           {"thing:size", "size=VALUE"},
                                           {"thing:mode=b", "a|bee|c"},
                                           {"thing:size=1,size=2", "twice"},
                                           {"thing:size=1/2", "one value"}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_spec spec;
        rw_error error;
        cr_assert_not(rw_spec_parse(&catalog, cases[i][0], &spec, &error), "%s", cases[i][0]);
        cr_expect(error.status == RW_USAGE && strstr(error.message, cases[i][1]), "%s",
                  error.message);
    }
}
