#include "formats/conformance.h"

bool rw_checks_report(const rw_check *checks, const rw_checked *checked, const rw_args *args,
                      rw_error *error) {
    static const rw_heading headings[] = {{"result", "result", RW_SHOW_PLAIN},
                                          {"rule", "rule", RW_SHOW_PLAIN},
                                          {"reason", "reason", RW_SHOW_PLAIN}};
    if (!rw_output_check(args, error))
        return false;
    rw_output *output = rw_output_new();
    rw_table *table = rw_output_table(output, "checks", "", headings, RW_LENGTH(headings));
    size_t count = 0, broken = 0;
    for (; checks[count].rule; count++) {
        rw_error reason;
        const bool holds = rw_check_holds(&checks[count], checked, &reason);
        rw_table_text(table, holds ? "kept" : "broken");
        rw_table_text(table, checks[count].rule);
        rw_table_text(table, holds ? NULL : reason.message);
        broken += !holds;
    }
    return rw_output_finish(output, args, error) &&
           (broken == 0 || rw_fail(error, "%s breaks %zu of the %zu rules",
                                   checked->spec.kind->name, broken, count));
}
