#include "analyze/report/page.h"

#include "analyze/report/envelope.h"
#include "analyze/words.h"
#include "common/text.h"
#include "tests/analyze/fixture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const hostile = "</script><img src=x>\"'&\x1b\xff";

static char *text_of(rw_page *page) {
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    cr_assert(rw_page_write(page, stream, &(rw_error){0}));
    fclose(stream);
    rw_page_free(page);
    return text;
}

static void add_plots(rw_page *page) {
    const rw_axis axis = {.label = hostile};
    const double one = 1;
    rw_page_plot(page, &(rw_plot){hostile, axis, axis, false});
    rw_page_curve(page, &(rw_curve){hostile, RW_DOTS, 1, &one, &(double){NAN}, .labels = &hostile});
    rw_page_point_details(page, hostile);
    rw_page_bars(page, &(rw_bars){hostile, hostile, axis, &hostile, 1, &hostile, 1, &one, false});
    rw_page_matrix(page, &(rw_matrix){hostile, hostile, hostile, axis, &hostile, 1, &one, false});
    rw_page_tree(page, &(rw_tree){hostile, axis, 1, &(uint32_t){UINT32_MAX}, &one, &hostile, NULL,
                                  &hostile, 1});
}

Test(page, every_string_stays_text) {
    rw_page *page = rw_page_new(hostile, &(rw_error){0});
    rw_page_chapter(page, hostile);
    rw_page_section(page, hostile);
    rw_page_remark(page, RW_ADVICE, "%s", hostile);
    rw_page_line(page, RW_ADVICE, hostile, hostile);
    rw_page_file(page, RW_IN_SECTION, hostile, hostile);
    rw_page_text(page, "%s", hostile);
    rw_page_missing(page, "%s", hostile);
    rw_page_headline(page, hostile, RW_SHOW_PLAIN, 1);
    rw_table_text(rw_page_table(page, hostile, &(rw_heading){"k", hostile, RW_SHOW_PLAIN}, 1),
                  hostile);
    add_plots(page);
    char *text = text_of(page);
    cr_expect(!strstr(text, "<img") && !strchr(text, '\x1b') && !strchr(text, '\xff'));
    cr_expect(
        strstr(text, "<td class=\"text\">&#60;/script&#62;&#60;img src=x&#62;&#34;&#39;&#38;"));
    const char *start = strchr(strstr(text, "id=\"plots\""), '>') + 1;
    json_t *plots = json_loadb(start, strstr(start, "</script>") - start, 0, NULL);
    cr_assert_eq(json_array_size(plots), 6);
    const json_t *names = json_object_get(json_array_get(plots, 4), "names");
    cr_expect(strncmp(json_string_value(json_array_get(names, 0)), hostile, strlen(hostile) - 1) ==
              0);
    json_decref(plots);
    free(text);
}

Test(page, remarks_come_first_and_empty_columns_go) {
    static const rw_heading headings[] = {{"a", "Known", RW_SHOW_PERCENT},
                                          {"b", "Never", RW_SHOW_PLAIN}};
    rw_page *page = rw_page_new("title", &(rw_error){0});
    rw_page_section(page, "section");
    rw_table *table = rw_page_table(page, "table", headings, 2);
    rw_table_real(table, 0.5);
    rw_table_real(table, NAN);
    rw_page_remark(page, RW_FINDING, "added last");
    char *text = text_of(page);
    cr_assert(strstr(text, "added last") && strstr(text, "50.0%"));
    cr_expect_lt(strstr(text, "added last"), strstr(text, "<h2>section"));
    cr_expect(strstr(text, ">Known<") && !strstr(text, ">Never<"));
    free(text);
}

Test(page, a_long_name_is_cut_between_characters) {
    char name[400] = "x";
    for (int i = 0; i < 100; i++)
        rw_append(name, sizeof name, "\xe2\x82\xac");
    const rw_words cut = rw_say_name(name);
    cr_expect_str_eq(cut.text + strlen(cut.text) - 6, "\xe2\x82\xac...");
}

Test(page, thinning_keeps_a_lone_rollback) {
    rw_trace *trace = fixture_trace(2, 2, NULL, "{}");
    for (int i = 0; i <= 1000; i++)
        ROW(trace, F(RW_EXEC_LP, 1), F(RW_EXEC_WALL_START, i),
            F(RW_EXEC_VTIME, i == 555 ? 3.0 : i));
    rw_envelope *envelope = calloc(1, sizeof *envelope);
    envelope->bins = 10;
    envelope->lane_rank[envelope->lanes++] = 1;
    rw_error error;
    cr_assert(rw_execution_span(trace, &envelope->from_seconds, &envelope->to_seconds, &error));
    cr_assert(rw_envelope_fill(envelope, trace, &error));
    cr_expect(envelope->lane[0].bin[5].low.vtime == 3 &&
              envelope->lane[0].bin[9].high.vtime == 1000);
    cr_expect_float_eq(envelope->lane[0].bin[5].low.seconds, 555e-9, 1e-15);
    cr_expect(!rw_line_is_whole(envelope, &envelope->lane[0]));
    free(envelope);
    rw_trace_close(trace);
}
