#include "formats/output.h"
#include "formats/output_parts.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

static rw_output *example(void) {
    static const rw_heading headings[] = {{.key = "name", .label = "name"},
                                          {"share", "share", RW_SHOW_PERCENT},
                                          {.key = "unknown", .label = "unknown"},
                                          {.label = "bar"}};
    static const char *const names[] = {"=1+1", "a,\"b\"\033"};
    rw_output *output = rw_output_new();
    rw_output_count(output, "events", "Events", 1234567);
    rw_output_real(output, "seconds", "Run time", RW_SHOW_SECONDS, 0.01234);
    rw_table *table = rw_output_table(output, "lps", "LPs", headings, RW_LENGTH(headings));
    for (size_t i = 0; i < RW_LENGTH(names); i++) {
        rw_table_text(table, names[i]);
        rw_table_real(table, i ? -0.25 : NAN);
        rw_table_real(table, NAN);
        rw_table_text(table, "#");
    }
    return output;
}

static void expect_written(bool csv, const char *key, const char *expected) {
    char text[512] = "";
    rw_error error;
    rw_output *output = example();
    FILE *stream = fmemopen(text, sizeof text, "w");
    cr_assert(csv ? rw_output_write_csv(output, key, stream, &error)
                  : rw_output_write_text(output, stream, &error));
    fclose(stream);
    cr_expect_str_eq(text, expected);
    rw_output_free(output);
}

Test(output, text_is_aligned_and_leaves_out_what_is_unknown) {
    expect_written(false, NULL,
                   "Events    1,234,567\n"
                   "Run time  12.3 ms\n\n"
                   "LPs\n"
                   "name        share  bar\n"
                   "=1+1            -  #\n"
                   "a,\"b\"\\x1b  -25.0%  #\n");
}

Test(output, details_leave_the_text_and_stay_in_json) {
    char text[512] = "";
    rw_error error;
    rw_output *output = example();
    rw_table_brief(output->parts[2].table, "names share");
    rw_output_detail(output, true);
    rw_output_count(output, "threads", "Threads", 2);
    rw_output_drop_details(output);
    FILE *stream = fmemopen(text, sizeof text, "w");
    cr_assert(rw_output_write_text(output, stream, &error));
    fclose(stream);
    cr_expect_str_eq(text,
                     "Events    1,234,567\nRun time  12.3 ms\n\nLPs\n share\n     -\n-25.0%\n");
    cr_expect_not_null(json_object_get(rw_output_json(output), "threads"));
    rw_output_free(output);
}

Test(output, csv_holds_plain_numbers_and_no_formula) {
    expect_written(true, NULL, "name,share,unknown\n\"'=1+1\",,\n\"a,\"\"b\"\"\033\",-0.25,\n");
    expect_written(true, "fields", "events,seconds\n1234567,0.01234\n");
}

Test(output, json_has_null_for_the_unknown_and_valid_text) {
    rw_output *output = example();
    rw_output_text(output, "host", NULL, "caf\xe9");
    const json_t *root = rw_output_json(output);
    char *row = json_dumps(json_array_get(json_object_get(root, "lps"), 0), JSON_COMPACT);
    cr_expect_str_eq(row, "{\"name\":\"=1+1\",\"share\":null,\"unknown\":null}");
    cr_expect_str_eq(json_string_value(json_object_get(root, "host")), "caf\xef\xbf\xbd");
    free(row);
    rw_output_free(output);
}
