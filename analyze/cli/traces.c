#include "analyze/cli/traces.h"

#include "common/memory.h"

#include <stdlib.h>

rw_trace **rw_open_operands(const rw_args *args, rw_error *error) {
    rw_trace **traces = rw_alloc(args->operand_count, sizeof(rw_trace *), error);
    for (size_t i = 0; traces && i < args->operand_count; i++) {
        traces[i] = rw_trace_open(args->operands[i], error);
        if (!traces[i]) {
            rw_close_operands(args, traces);
            return NULL;
        }
    }
    return traces;
}

void rw_close_operands(const rw_args *args, rw_trace **traces) {
    for (size_t i = 0; i < args->operand_count && traces[i]; i++) {
        rw_cli_notes(rw_trace_notes(traces[i]));
        rw_trace_close(traces[i]);
    }
    free(traces);
}

bool rw_run_analysis(const rw_args *args, rw_analysis analyse, rw_error *error) {
    rw_trace **traces = rw_open_operands(args, error);
    if (!traces)
        return false;
    rw_output *output = rw_output_new();
    const bool ok = analyse(traces, args, output, error);
    rw_close_operands(args, traces);
    if (ok)
        return rw_output_finish(output, args, error);
    rw_output_free(output);
    return false;
}

bool rw_wants_data(const rw_args *args) {
    return rw_args_has(args, "json") || rw_args_has(args, "csv") || rw_args_has(args, "table");
}

size_t rw_top_rows(const rw_args *args) {
    return rw_args_count(args, "top", rw_wants_data(args) ? 10000 : 10);
}
