#include "analyze/fields.h"

#include "analyze/words.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void rw_output_known(rw_output *output, const char *key, const char *label, rw_show show,
                     double value) {
    rw_output_real(output, key, isnan(value) ? NULL : label, show, value);
}

json_t *rw_json_tally(double count) {
    return fabs(count) < 0x1p62 ? json_integer((json_int_t)count) : rw_json_real(count);
}

void rw_output_tally(rw_output *output, const char *key, const char *label, double count) {
    rw_output_value(output, key, isnan(count) ? NULL : label, rw_json_tally(count));
}

void rw_table_tally(rw_table *table, double count) {
    rw_table_value(table, rw_json_tally(count));
}

void rw_table_lp(rw_table *table, const rw_trace *trace, uint32_t lp) {
    char buffer[RW_LP_NAME];
    rw_table_text(table, lp == RW_NO_INDEX ? NULL : rw_trace_lp_name(trace, lp, buffer));
}

json_t *rw_json_type_of(const rw_trace *trace, uint32_t lp) {
    const uint32_t *types = rw_trace_about(trace)->lp_type;
    char buffer[RW_LP_NAME];
    return rw_json_text(types ? rw_trace_type_name(trace, types[lp], buffer) : NULL);
}

void rw_output_suggest(rw_output *output, const rw_trace *trace, unsigned suggestions) {
    static const rw_heading headings[] = {{"purpose", "to learn", RW_SHOW_PLAIN},
                                          {"command", "run", RW_SHOW_PLAIN}};
    static const struct {
        const char *purpose, *start, *rest;
    } commands[] = {{"who causes rollbacks and waits", "rewarp-analyze blame", ""},
                    {"which change to the model pays", "rewarp-replay profile", ""},
                    {"which settings pay", "rewarp-replay tune", " -o config.json"}};
    if (strcmp(rw_trace_path(trace), "-") == 0) /* standard input cannot be read again */
        suggestions = 0;
    rw_table *table =
        rw_output_table(output, "commands", suggestions ? "" : NULL, headings, RW_LENGTH(headings));
    for (size_t i = 0; i < RW_LENGTH(commands); i++) {
        if (!(suggestions >> i & 1))
            continue;
        char *command = rw_say_command(commands[i].start, trace, commands[i].rest);
        rw_table_text(table, commands[i].purpose);
        rw_table_text(table, command);
        free(command);
    }
}
