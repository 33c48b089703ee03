/* Series as people save them; through them, the decoding and splitting of all text tables. */
#include "formats/series.h"
#include "common/random.h"
#include "formats/text/json.h"
#include "formats/text/numbers.h"
#include "tests/formats/sample.h"

#include <stdio.h>
#include <stdlib.h>

TestSuite(series, .init = scratch_begin, .fini = scratch_end);

static void expect_values(const char *path, const char *column, const char *label) {
    rw_series series;
    rw_error error = {0};
    cr_assert(rw_series_read(path, column, &series, NULL, &error), "%s: %s", label, error.message);
    cr_assert(series.count == 3 && series.values[0] == 1.5 && series.values[1] == -2.25 &&
                  series.values[2] == 1234,
              "misread: %s", label);
    rw_series_free(&series);
}

Test(series, every_ordinary_form_gives_the_same_values) {
    static const char *const forms[] = {
        "1.5\n-2.25\n1234\n",
        "1.5\r-2.25\r1234",
        "\xef\xbb\xbf+15e-1\r\n\r\n\u22122.25\r\n1.234E3\r\n\x1a",
        "1,5\n-2,25\n1234\n",
        "delay\n1,5\n-2,25\n1234,0\n",
        "1,50\n-2,25\n1234,00\n",
        "Verz\xf6gerung\n1,5\n-2,25\n1.234\n",
        "\"1.5\"\n\" -2.25 \"\n\"1,234\"\n",
        "1.5\n-2.25\n1\u00a0234\n",
        "1.5 -2.25 1234\n",
        "1.5, -2.25, 1234",
        "# comment\n1.5  # first\n% 9\n-2.25\n// 9\n1234\n",
        "Run 3 of 2024\n\nyear;flow\n1871;1,5\n1872;-2,25\n1873;1234\n;\n",
        "Flows,,\nseed,42\nday,at,flow\n1 May,\"a, b\",1.5\n2 May,\"c\nd\",-2.25\nx,y,1234\n",
        "sep=|\nn|x\n1|1.5\n2|-2.25\n3|1234\n",
        "  1   1,5\n  2  -2,25\n  3  1234\n",
        "t\tmean delay\n0.1\t1.5\n0.2\t-2.25\nt\tmean delay\n0.3\t1234\n",
        "1.5 ms\n-2.25 ms\n1,234.0 ms\n",
        "delay\n1,5 ms\n-2,25 ms\n1234,0 ms\n",
        "1,50 ms\n-2,25 ms\n1234,00 ms\n",
        "Run 3, Monday\n1 1,5\n2 -2,25\n3 1234,0\n",
        ",0\n0,1.5\n1,-2.25\n2,1234\n",
        "\"x\"\n\"1\" 1.5\n\"2\" -2.25\n\"3\" 1234\n",
        "```csv\n1.5,\n-2.25,\n1234,\n```\n"};
    for (size_t i = 0; i < RW_LENGTH(forms); i++)
        expect_values(scratch_text("s.txt", forms[i]), NULL, forms[i]);
}

Test(series, wide_encodings_are_read_by_their_mark) {
    static const char text[] = "x\r\n1.5\r\n-2.25\r\n1234\r\n";
    for (int form = 0; form < 4; form++) {
        const size_t unit = form & 1 ? 4 : 2;
        unsigned char bytes[4 * sizeof text] = {0};
        for (size_t i = 0; i < strlen(text) + 1; i++) {
            const uint32_t code = i == 0 ? 0xfeff : (uint32_t)text[i - 1];
            for (size_t b = 0; b < unit; b++)
                bytes[i * unit + (form & 2 ? unit - 1 - b : b)] = (unsigned char)(code >> 8 * b);
        }
        expect_values(scratch_file("s.txt", bytes, (strlen(text) + 1) * unit), "X", "wide");
    }
}

Test(series, a_heading_reads_the_same_in_utf8_and_windows_1252) {
    static const char *const headings[][2] = {{"\u00b5s", "\xb5s"},
                                              {"dur\u00e9"
                                               "e",
                                               "dur\xe9"
                                               "e"},
                                              {"\u20ac", "\x80"}};
    for (size_t i = 0; i < 2 * RW_LENGTH(headings); i++) {
        char text[64];
        snprintf(text, sizeof text, "%s\n1.5\n-2.25\n1234\n", headings[i / 2][i % 2]);
        expect_values(scratch_text("s.txt", text), headings[i / 2][0], text);
    }
}

Test(series, one_row_can_show_that_all_commas_are_decimal) {
    static const char *const forms[] = {"3,14\n9,5\n2,07\n", "3,14\n9,5\n-0,5\n", "3,14\n9,5\n2\n"};
    for (size_t i = 0; i < RW_LENGTH(forms); i++) {
        rw_series series;
        rw_error error = {0};
        cr_assert(rw_series_read(scratch_text("s.txt", forms[i]), NULL, &series, NULL, &error),
                  "%s: %s", forms[i], error.message);
        cr_assert(series.count == 3 && series.values[0] == 3.14, "%s", forms[i]);
        rw_series_free(&series);
    }
}

Test(series, the_header_says_whether_a_comma_beside_words_separates) {
    static const struct {
        const char *text;
        double first;
    } cases[] = {{"delay\n1,877.72 ms\n4,120.50 ms\n2,301.25 ms\n", 1877.72},
                 {"day,flow\nMay 1,877.72\nMay 2,120.50\nMay 3,301.25\n", 877.72},
                 {"day,count\n1 May 2024,12\n2 May 2024,7\n3 May 2024,31\n", 12}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_series series;
        rw_error error = {0};
        cr_assert(rw_series_read(scratch_text("s.txt", cases[i].text), NULL, &series, NULL, &error),
                  "%s: %s", cases[i].text, error.message);
        cr_assert(series.count == 3 && series.values[0] == cases[i].first, "%s", cases[i].text);
        rw_series_free(&series);
    }
}

Test(series, a_column_is_chosen_by_heading_or_number) {
    const char *path = scratch_text("s.csv", "a,Delay,c\n9,1.5,3\n2,-2.25,1\n7,1234,8\n");
    expect_values(path, "delay", "by heading");
    expect_values(path, "2", "by number");
    rw_series series;
    rw_error error;
    cr_assert(!rw_series_read(path, "d", &series, NULL, &error) && error.status == RW_USAGE);
    cr_assert(strstr(error.message, "1 (a), 2 (Delay), 3 (c)"), "%s", error.message);
}

Test(series, what_is_wrong_or_ambiguous_is_named) {
    static const char *const cases[][2] = {
        {"1\n2\nNaN\n", "line 3, column 1: 'NaN' is not a finite"},
        {"1\n#N/A\n3\n", "'#N/A'"},
        {"1\n1e999\n", "not a finite"},
        {"1.5x\n2\n3\n", "line 1"},
        {"x\n1\n\"\"\n3\n", "line 3, column 1: '' is empty"},
        {"n,x\n1,oops\n2,5\n3,1\n4,2\n", "line 2"},
        {"n,x\n1,4\n2,5\n3,1\nTotal,10\n", "'Total'"},
        {"n,x\n1,4\n2,5,5\n3,1\n4,2\n", "line 3 has 3 cells"},
        {"4,5\n1,2\n7,3\n", "commas could be decimal"},
        {"x\n\"1,234\"\n\"5,678\"\n", "ambiguous"},
        {"1,877.72 ms\n4,120.50 ms\n2,301.25 ms\n", "commas could be part of the numbers"},
        {"n,delay\n1,877.72 ms\n4,120.50 ms\n2,301.25 ms\n", "commas could be part"},
        {"Delays\n1,877.72 ms\n2,120.50 ms\n3,301.25 ms\n", "commas could be part"},
        {"May 1,87\nMay 4,12\nMay 9,30\n", "commas could be part"},
        {"n,delay\n1,87.7 ms\n2,1.5 ms\n3,30.25 ms\n", "column 2 has units"},
        {"day,n\nMay 1,\nMay 2,120.5\nMay 3,301.2\n", "line 2, column 2: '' is empty"},
        {"May 1,\nMay 2,120.5\nMay 3,301.2\n", "commas could be part"},
        {"day,n\nMay 1,4\nMay 2,5\nMay 3,1\nTotal,10\n", "line 5: 'Total'"},
        {"n,x\n1,4\n2,5\n3,1\nSum,10\n", "'Sum'"},
        {"day,n\nMon,1.5x\nTue,2\nWed,7\n", "line 2, column 2: '1.5x'"},
        {"900 ms\n950 ms\n1.2 s\n", "line 3 is in s, and those above it in ms"},
        {"a b\n1 5\n7 2\n3 9\n", "--column"},
        {"x\n1\n\"2\n3\n", "line 3: a quote"},
        {"only words\n", "no numbers"}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_series series;
        rw_error error = {0};
        cr_assert(!rw_series_read(scratch_text("s.txt", cases[i][0]), NULL, &series, NULL, &error),
                  "%s", cases[i][0]);
        cr_assert(strstr(error.message, cases[i][1]), "%s", error.message);
    }
}

Test(series, numbers_round_as_strtod_does) {
    rw_random random = rw_random_seed(1, 0);
    bool same = true;
    for (int i = 0; i < 20000; i++) {
        char text[64];
        snprintf(text, sizeof text, i % 2 ? "%.*f" : "%.*g", i % 18,
                 rw_random_normal(&random) * exp(5 * rw_random_normal(&random)));
        double value;
        same &= rw_read_number(text, &value) >= RW_WHOLE_NUMBER && value == strtod(text, NULL);
    }
    cr_assert(same);
}

Test(series, a_long_file_is_read_across_every_buffer_boundary) {
    enum { COUNT = 60000 };
    FILE *stream = fopen(scratch_path("s.txt"), "w");
    for (int i = 0; i < COUNT; i++)
        fprintf(stream, "%d\r\n", i * 7 % 1001);
    fputs("end", stream);
    fclose(stream);
    rw_series series;
    rw_error error;
    cr_assert(!rw_series_read(scratch_path("s.txt"), NULL, &series, NULL, &error));
    cr_assert(strstr(error.message, "line 60001,"), "%s", error.message);
}

Test(series, an_event_list_is_told_from_a_table_of_numbers) {
    static const struct {
        const char *text, *column;
        bool trace;
    } cases[] = {{"0,0,0,1\n0,1,1,2\n1,2,0,3\n", NULL, true},
                 {"0,0,0,1\n0,1,1,2\n1,2,0,3\n", "4", false},
                 {"sLP,sTS,rLP,rTS\na,0,b,1\n", NULL, true},
                 {"1 2 3 4\n", NULL, false},
                 {"1\n2\n", NULL, false}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++) {
        rw_series series;
        rw_trace *trace;
        rw_error error;
        cr_assert(rw_series_or_trace(scratch_text("s", cases[i].text), cases[i].column, &series,
                                     &trace, NULL, &error));
        cr_assert((trace != NULL) == cases[i].trace && (series.count == 0) == cases[i].trace);
        rw_series_free(&series);
        rw_trace_close(trace);
    }
}

Test(series, json_is_read_as_people_save_it) {
    rw_error error = {0};
    json_t *value = rw_json_read(
        scratch_text("a.json", "// note\r\n{\"a\": \"\xe9 // #,}\\\"\", /* 1 */ \"b\": [1,],\r\n}"),
        NULL, &error);
    cr_assert_str_eq(json_string_value(json_object_get(value, "a")), "\u00e9 // #,}\"");
    cr_assert_eq(json_array_size(json_object_get(value, "b")), 1);
    json_decref(value);
    cr_assert_null(rw_json_read(scratch_text("a.json", "{\"a\": 1,\r\"a\": 2}"), NULL, &error));
    cr_assert(strstr(error.message, "line 2"), "%s", error.message);
}
