#include "formats/memory_trace.h"
#include "replay/graph/mapping.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>

TestSuite(mapping_file, .init = scratch_begin, .fini = scratch_end);

Test(mapping_file, idle_lps_have_a_group_where_the_file_lists_only_strangers) {
    rw_error error;
    rw_mapping mapping;
    rw_trace *trace = rw_trace_new("idle", &(rw_trace_info){.lps = 4}, &error);
    const char *path = scratch_text("mapping.csv", "lp,rank,group\n9,1,2\n");
    cr_assert(rw_mapping_make(&mapping, trace, 0, path, &error), "%s", error.message);
    cr_expect_eq(mapping.groups, 1);
    cr_expect_eq(mapping.lp_group[3], 0);
    rw_mapping_free(&mapping);
    rw_trace_close(trace);
}
