/* Streams as users meet them: read from a file, chosen by options, and named. */
#include "replay/scoring/streams.h"

#include "common/memory.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool rw_stream_options_parse(rw_stream_options *options, const rw_args *args, rw_error *error) {
    const char *kind = rw_args_text(args, "streams", "rank");
    const bool by_lp = strcasecmp(kind, "lp") == 0;
    *options = (rw_stream_options){.kind = by_lp ? RW_STREAMS_BY_LP : RW_STREAMS_BY_RANK,
                                   .ranks = (uint32_t)rw_args_count(args, "ranks", 0),
                                   .mapping = rw_args_text(args, "mapping", NULL),
                                   .has_branch = rw_args_has(args, "branch"),
                                   .branch = (uint32_t)rw_args_count(args, "branch", 0),
                                   .column = rw_args_text(args, "column", NULL)};
    return by_lp || strcasecmp(kind, "rank") == 0 ||
           rw_fail_usage(error, "--streams must be rank or lp, not '%s'", kind);
}

/* Takes over the series' values. */
static bool stream_of_series(rw_streams *streams, rw_series *series, rw_error *error) {
    rw_stream *stream = rw_alloc(1, sizeof *stream, error);
    if (!stream)
        return false;
    *stream = (rw_stream){.increments = series->values, .count = series->count};
    *streams = (rw_streams){
        .kind = RW_STREAMS_OF_SERIES, .items = stream, .count = 1, .storage = series->values};
    series->values = NULL;
    return true;
}

/* The timestamps of a series are its running sums. */
static bool add_up_series(rw_streams *streams, const char *path, rw_error *error) {
    rw_stream *stream = streams->items;
    double *sums = streams->timestamps = rw_alloc(stream->count + 1, sizeof *sums, error);
    if (!sums)
        return false;
    stream->timestamps = sums;
    for (size_t t = 0; t < stream->count; t++) {
        sums[t + 1] = sums[t] + stream->increments[t];
        if (!isfinite(2 * sums[t + 1]))
            return rw_fail(error, "%s: the increments are too large to add up to timestamps", path);
    }
    return true;
}

bool rw_streams_read(rw_streams *streams, const char *path, const rw_stream_options *options,
                     rw_notes *notes, rw_error *error) {
    *streams = (rw_streams){0};
    rw_series series = {0};
    rw_trace *trace = NULL;
    if (!rw_series_or_trace(path, options->column, &series, &trace, notes, error))
        return false;
    if (!trace) {
        if (options->kind == RW_STREAMS_BY_LP || options->ranks || options->mapping ||
            options->has_branch)
            rw_note(notes, "%s is a series, so the options that choose streams do nothing", path);
        const bool ok = stream_of_series(streams, &series, error) &&
                        (!options->with_times || add_up_series(streams, path, error));
        rw_series_free(&series);
        return ok;
    }
    const bool ok = rw_streams_of_trace(streams, trace, options, error);
    rw_notes_add(notes, rw_trace_notes(trace));
    rw_trace_close(trace);
    return ok;
}

static bool read_operand(rw_streams *streams, const rw_args *args, bool with_times,
                         rw_error *error) {
    *streams = (rw_streams){0};
    rw_stream_options options;
    if (!rw_stream_options_parse(&options, args, error))
        return false;
    options.with_times = with_times;
    rw_notes notes = {0};
    const bool ok = rw_streams_read(streams, args->operands[0], &options, &notes, error);
    rw_cli_notes(&notes);
    rw_notes_free(&notes);
    return ok;
}

bool rw_streams_of_command(rw_streams *streams, const rw_args *args, rw_error *error) {
    return read_operand(streams, args, false, error);
}

bool rw_streams_to_score(rw_streams *streams, const rw_args *args, bool with_times,
                         rw_error *error) {
    const char *name = rw_args_text(args, "stream", NULL);
    if (!read_operand(streams, args, with_times, error))
        return false;
    if (!name)
        return true;
    const rw_stream *stream = rw_streams_find(streams, name, error);
    if (stream) {
        streams->items[0] = *stream;
        streams->count = 1;
    }
    return stream != NULL;
}

void rw_streams_free(rw_streams *streams) {
    for (uint32_t lp = 0; streams->lp_names && lp < streams->lps; lp++)
        free(streams->lp_names[lp]);
    free(streams->lp_names);
    free(streams->items);
    free(streams->storage);
    free(streams->timestamps);
    free(streams->sent);
    *streams = (rw_streams){0};
}

const char *rw_streams_unit(const rw_streams *streams) {
    if (streams->kind == RW_STREAMS_OF_SERIES)
        return "the series' units";
    return streams->in_seconds ? "seconds of wall time" : "virtual time";
}

const char *rw_stream_name(const rw_streams *streams, const rw_stream *stream,
                           char buffer[RW_STREAM_NAME]) {
    if (streams->kind == RW_STREAMS_OF_SERIES)
        snprintf(buffer, RW_STREAM_NAME, "series");
    else if (streams->lp_names)
        snprintf(buffer, RW_STREAM_NAME, "%.127s:%.127s", streams->lp_names[stream->source],
                 streams->lp_names[stream->destination]);
    else
        snprintf(buffer, RW_STREAM_NAME, "%u:%u", stream->source, stream->destination);
    return buffer;
}

const rw_stream *rw_streams_next_longest(const rw_streams *streams, const rw_stream *previous) {
    const rw_stream *best = NULL;
    for (const rw_stream *at = streams->items; at < streams->items + streams->count; at++) {
        const bool after = !previous || at->count < previous->count ||
                           (at->count == previous->count && at > previous);
        if (after && (!best || at->count > best->count))
            best = at;
    }
    return best;
}

const rw_stream *rw_streams_find(const rw_streams *streams, const char *name, rw_error *error) {
    enum { SUGGESTIONS = 5 };
    if (!name)
        return rw_streams_next_longest(streams, NULL);
    char buffer[RW_STREAM_NAME], longest[512] = "";
    for (size_t i = 0; i < streams->count; i++)
        if (strcmp(rw_stream_name(streams, &streams->items[i], buffer), name) == 0)
            return &streams->items[i];
    const rw_stream *stream = NULL;
    for (size_t i = 0; i < SUGGESTIONS && (stream = rw_streams_next_longest(streams, stream)); i++)
        rw_append(longest, sizeof longest, "%s%s", i ? ", " : "",
                  rw_stream_name(streams, stream, buffer));
    rw_error_set(error, RW_USAGE, "there is no stream '%s'; %s: %s", name,
                 streams->count > SUGGESTIONS ? "the longest are" : "choose from", longest);
    return NULL;
}
