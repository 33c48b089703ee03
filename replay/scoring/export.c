#include "replay/scoring/exchange.h"

#include "common/text.h"

#include <math.h>

bool rw_step_of_message(rw_target target, const rw_stream *stream, size_t message, size_t *step) {
    *step = message - rw_message_of_step(target, 0);
    return message >= rw_message_of_step(target, rw_target_first(target)) &&
           *step < rw_target_steps(target, stream);
}

/* NaN leaves the cell empty. */
static void write_cell(double value, FILE *file) {
    char text[RW_REAL_TEXT] = "";
    if (!isnan(value))
        rw_format_real(value, text);
    fputs(text, file);
    fputc(',', file);
}

static bool write_row(const rw_stream *stream, rw_target target, size_t message, FILE *file) {
    size_t step;
    const bool scored = rw_step_of_message(target, stream, message, &step);
    fprintf(file, "%u,%u,%zu,", stream->source, stream->destination, message);
    if (stream->sent)
        write_cell(stream->sent[message], file);
    write_cell(stream->timestamps[message], file);
    write_cell(message ? stream->increments[message - 1] : NAN, file);
    if (rw_is_horizon(target))
        write_cell(scored ? rw_target_actual(target, stream, step) : NAN, file);
    fputs(scored ? "1\n" : "0\n", file);
    return scored;
}

uint64_t rw_export_streams(const rw_streams *streams, rw_target target, FILE *file) {
    fprintf(file, "source,destination,message,%stimestamp,increment,%sscored\n",
            streams->sent ? "send_time," : "", rw_is_horizon(target) ? "horizon," : "");
    uint64_t scored = 0;
    for (const rw_stream *at = streams->items; at < streams->items + streams->count; at++)
        for (size_t message = 0; message <= at->count && !ferror(file); message++)
            scored += write_row(at, target, message, file);
    return scored;
}
