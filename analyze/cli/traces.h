/* What the commands share: opening their traces, and printing the traces' notes and the result. */
#ifndef RW_ANALYZE_CLI_TRACES_H
#define RW_ANALYZE_CLI_TRACES_H

#include "formats/output.h"
#include "formats/trace.h"

/* One trace for each operand, or NULL. */
rw_trace **rw_open_operands(const rw_args *args, rw_error *error);

/* Prints the traces' notes. */
void rw_close_operands(const rw_args *args, rw_trace **traces);

typedef bool (*rw_analysis)(rw_trace *const *traces, const rw_args *args, rw_output *output,
                            rw_error *error);

/* A whole command: opens the operands, analyses them, and writes the result. */
bool rw_run_analysis(const rw_args *args, rw_analysis analyse, rw_error *error);

/* clang-format off */
#define RW_TOP_OPTION                                                                              \
    {.name = "top", .type = RW_OPTION_COUNT, .value_name = "N", .min = 1, .max = 0x1p53,           \
     .help = "rows of each ranking (default: 10 as text, 10000 as JSON or CSV)"}
/* clang-format on */

size_t rw_top_rows(const rw_args *args);

/* Whether the result is to be JSON or CSV, which hold all of it. */
bool rw_wants_data(const rw_args *args);

#endif
