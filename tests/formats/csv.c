/* Event lists in text. */
#include "formats/writer.h"
#include "tests/formats/sample.h"

#include <stdlib.h>

#define GRAPH_COLUMNS                                                                              \
    (RW_COLUMN(RW_EXEC_EVENT) | RW_COLUMN(RW_EXEC_PARENT) | RW_COLUMN(RW_EXEC_LP) |                \
     RW_COLUMN(RW_EXEC_VTIME) | RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_SEND_VTIME))

TestSuite(csv, .init = scratch_begin, .fini = scratch_end);

/* lp2 starts at 1.5, and sends to lp10, which answers. */
static void expect_the_exchange(const char *path, const char *label) {
    rw_trace *trace = require_trace(path);
    rw_error error;
    uint64_t *parent = rw_trace_load(trace, RW_EXEC_PARENT, &error);
    uint32_t *lp = rw_trace_load(trace, RW_EXEC_LP, &error);
    rw_vtime *vtime = rw_trace_load(trace, RW_EXEC_VTIME, &error);
    cr_assert(rw_trace_rows(trace, RW_EXECUTIONS) == 3 && rw_trace_about(trace)->lps == 2, "%s",
              label);
    cr_assert(parent[0] == RW_NO_ID && parent[1] == 0 && parent[2] == 1, "%s", label);
    cr_assert(lp[0] == 0 && lp[1] == 1 && lp[2] == 0, "%s", label);
    cr_assert(vtime[0] == 1.5 && vtime[1] == 2 && vtime[2] == 1000.25, "%s", label);
    free(parent);
    free(lp);
    free(vtime);
    rw_trace_close(trace);
}

Test(csv, every_dialect_gives_the_same_graph) {
    static const char *const forms[] = {
        "lp2,0,lp2,1.5\nlp2,1.5,lp10,2\nlp10,2,lp2,1000.25\n",
        "1, 0, 1, 1.5, 8\n1.0, 1.5, 2, 2, 8\n2, 2, 1, 1000.25, 8\n",
        "sLP,sTS,rLP,rTS\nlp10,2,lp2,1000.25\n,0,lp2,1.5\nlp2,1.5,lp10,2",
        "# Source,Destination,Send Time,Receive Time,Event Size\nLP 2,LP 2,0,1.5,8\nLP 2,LP "
        "10,1.5,2,8\nLP 10,LP 2,2,1000.25,8\n",
        "# Source Destination Send Time Receive Time Event Size\na a 0 1.5 8\na b 1.5 2 8\nb a 2 "
        "1000.25 8\n",
        "Run 7;;;;\r\nRTS;note;SLP;RLP;STS\r\ns;;;;s\r\n1,5;;a;a;0\r\n2;x, "
        "y;a;b;1,5\r\n1.000,25;;b;a;2\r\n",
        "parent\tevent\treceive_time (s)\tsend_time "
        "(s)\tdestination\tsource\n1\t2\t1000.25\t2\ta\tb\n\t0\t1.5\t0\ta\ta\n0\t1\t2\t1.5\tb\ta\n",
        "sLP,sTS,rLP,rTS\na,0,a,1.5\na,1.5,b,2\nb,2,a,1000.25\na,1000.2"};
    for (size_t i = 0; i < RW_LENGTH(forms); i++)
        expect_the_exchange(scratch_text("t.csv", forms[i]), forms[i]);
}

Test(csv, a_descriptor_orders_the_columns) {
    scratch_text("list.csv", "1.5,a,a,0\n2,b,a,1.5\n1000.25,a,b,2\n");
    const char *path = scratch_text(
        "model.json",
        "{\"model_name\": \"m\", \"event_data\": {\"file_name\": "
        "\"/elsewhere/list.csv.bz2\", \"format\": [\"rTS\", \"rLP\", \"sLP\", \"sTS\"]}}");
    expect_the_exchange(path, "descriptor");
    rw_trace *trace = require_trace(path);
    rw_error error;
    cr_assert_str_eq(rw_trace_text(trace, "model", ""), "m");
    cr_assert(!rw_trace_write(trace, scratch_path("list.csv"), (rw_write_options){.replace = true},
                              &error));
    cr_assert(strstr(error.message, "replace the input"));
    rw_trace_close(trace);
}

Test(csv, faults_are_named_with_their_line) {
    static const char *const cases[][2] = {
        {"sLP,sTS,rLP,rTS\na,0,a,1\na,3,b,2\n", "line 3: the event is received at 2"},
        {"a,0,a,1\na,1,b,inf\n", "line 2, column 4"},
        {"sLP,sTS,rLP\na,0,a\n", "Receive Time"},
        {"sLP,sTS,rLP,rTS\n", "no events"},
        {"sLP,sTS,rLP,rTS,eSize\na,0,a,1,-4\n", "not a size"},
        {"sLP,source,sTS,rLP,rTS\na,a,0,a,1\n", "mean the same"},
        {"sLP,sTS,rLP,rTS,event,parent\na,0,a,1,1.23457E+18,\n", "spreadsheet"},
        {"w,x,y,z\n1,2,3,4\n", "not a trace"},
        {"1\n2\n", "a series"},
        {"{\"a\": 1}", "desMetrics"},
        {"{\"event_data\": {\"file_name\": \"gone.csv\"}}", "cannot open"}};
    for (size_t i = 0; i < RW_LENGTH(cases); i++)
        sample_refused(scratch_text("t.csv", cases[i][0]), cases[i][1]);
}

Test(csv, the_export_reads_back_with_awkward_names) {
    static char *names[] = {" a ",  "#1",   "%x",         "-1",    "<b>",
                            "=1+1", "a\nb", "a \"q\", b", "p|q;r", "\u00fc"};
    enum { COUNT = RW_LENGTH(names) };
    rw_error error;
    rw_trace *trace = rw_trace_new("t", &(rw_trace_info){.lps = COUNT, .lp_names = names}, &error);
    for (uint32_t i = 0; i < COUNT; i++) {
        const uint64_t event = UINT64_MAX - 1 - i;
        cr_assert(RW_ADD_ROW(trace, &error, RW_FIELD(RW_EXEC_EVENT, event), RW_FIELD(RW_EXEC_LP, i),
                             RW_FIELD(RW_EXEC_PARENT, event + 1),
                             RW_FIELD(RW_EXEC_VTIME, (i + 1) / 3.0)));
        cr_assert(RW_ADD_ROW(trace, &error, RW_FIELD(RW_MSG_SOURCE, i ? i - 1 : 0),
                             RW_FIELD(RW_MSG_SEND_VTIME, i / 3.0)));
    }
    cr_assert(rw_trace_write(trace, scratch_path("t.csv"), (rw_write_options){0}, &error));
    rw_trace *back = require_trace(scratch_path("t.csv"));
    sample_same_columns(back, trace, GRAPH_COLUMNS);
    for (size_t i = 0; i < COUNT; i++)
        cr_assert_str_eq(rw_trace_about(back)->lp_names[i], names[i]);
    rw_trace_close(back);
    rw_trace_close(trace);
}
