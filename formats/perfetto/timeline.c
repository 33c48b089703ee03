#include "formats/perfetto/timeline.h"

#include "common/memory.h"
#include "formats/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The inside of a JSON string. */
static void write_escaped(FILE *stream, const char *text) {
    while (*text) {
        const size_t length = rw_utf8_length(text);
        if (length == 0)
            fputs("\\ufffd", stream);
        else if ((unsigned char)*text < ' ' || strchr("\"\\<", *text))
            fprintf(stream, "\\u%04x", (unsigned)*text);
        else
            fwrite_unlocked(text, 1, length, stream);
        text += length ? length : 1;
    }
}

rw_timeline_location rw_timeline_at_lp(const rw_timeline *timeline, uint32_t lp, rw_track track) {
    const uint32_t *lp_rank = timeline->trace->info.lp_rank;
    return (rw_timeline_location){lp_rank ? lp_rank[lp] : 0, lp, track};
}

static size_t process_count(const rw_timeline *t) {
    return t->trace->info.ranks ? t->trace->info.ranks : 1;
}

static bool on_own_track(const rw_timeline *t, rw_timeline_location location) {
    return location.lp != RW_NO_INDEX && (!t->by_wall || t->trace->info.ranks == 0);
}

/* Viewers take a thread's number as unique in the whole file, and give 0 a meaning of its own. */
static size_t thread_of(const rw_timeline *t, rw_timeline_location location) {
    const size_t processes = process_count(t);
    return on_own_track(t, location) ? 1 + processes * RW_TRACK_COUNT + location.lp
                                     : 1 + processes * location.track + location.rank;
}

static void open_entry(rw_timeline *t, char phase, rw_timeline_location location,
                       const char *name) {
    fprintf(t->stream, "%s{\"ph\":\"%c\",\"pid\":%u,\"tid\":%zu,\"name\":\"",
            t->entries++ ? ",\n" : "", phase, location.rank + 1, thread_of(t, location));
    write_escaped(t->stream, name);
    fputc('"', t->stream);
}

static void name_process(rw_timeline *t, rw_timeline_location location) {
    const rw_trace_info *info = &t->trace->info;
    open_entry(t, 'M', location, "process_name");
    fprintf(t->stream, ",\"args\":{\"name\":\"");
    if (info->ranks)
        fprintf(t->stream, "rank %u", location.rank);
    else
        fputs("all LPs", t->stream);
    if (info->ranks && info->hosts && *info->hosts[location.rank]) {
        fputs(" on ", t->stream);
        write_escaped(t->stream, info->hosts[location.rank]);
    }
    if (!t->by_wall)
        fprintf(t->stream, " (virtual time: 1 ms is %g)", 1e6 / t->unit);
    fputs("\"}}", t->stream);
}

static void name_thread(rw_timeline *t, rw_timeline_location location) {
    static const char *const tracks[RW_TRACK_COUNT] = {
        "", "executions", "rollbacks", "GVT rounds", "waits", "messages", "marks"};
    const bool own = on_own_track(t, location);
    char buffer[RW_LP_NAME];
    open_entry(t, 'M', location, "thread_name");
    fprintf(t->stream, ",\"args\":{\"name\":\"%s", own && !t->trace->info.lp_names ? "LP " : "");
    write_escaped(t->stream,
                  own ? rw_trace_lp_name(t->trace, location.lp, buffer) : tracks[location.track]);
    fputs("\"}}", t->stream);
}

void rw_timeline_entry(rw_timeline *timeline, char phase, rw_timeline_location location,
                       double at_ns, const char *name) {
    bool *process = &timeline->named[1 + location.rank];
    bool *thread = &timeline->named[thread_of(timeline, location)];
    if (!*process)
        name_process(timeline, location);
    if (!*thread)
        name_thread(timeline, location);
    *process = *thread = true;
    open_entry(timeline, phase, location, name);
    fprintf(timeline->stream, ",\"ts\":%.3f", at_ns / 1000);
}

/* Identifiers are strings, because a viewer would round a 64-bit number. */
static bool is_json_number(const rw_block *block, rw_column_id id, size_t row) {
    const rw_cell_type type = rw_columns[id].type;
    if (type == RW_F64)
        return isfinite(((const double *)block->column[id])[row]);
    return type == RW_U64 ? rw_columns[id].absent.U64 == 0
                          : type != RW_U8 && !rw_column_holds_lps(id);
}

void rw_timeline_args(const rw_timeline *timeline, const rw_block *block, size_t row,
                      rw_column_set columns) {
    FILE *stream = timeline->stream;
    const char *separator = "";
    fputs(",\"args\":{", stream);
    for (rw_column_id id = 0; columns; id++, columns >>= 1) {
        char buffer[RW_REAL_TEXT];
        const char *text =
            columns & 1 ? rw_cell_text(timeline->trace, block, id, row, buffer) : NULL;
        if (!text)
            continue;
        const char *quote = is_json_number(block, id, row) ? "" : "\"";
        fprintf(stream, "%s\"%s\":%s", separator, rw_columns[id].name, quote);
        write_escaped(stream, text);
        fputs(quote, stream);
        separator = ",";
    }
    fputc('}', stream);
}

bool rw_timeline_begin(rw_timeline *timeline, rw_error *error) {
    const size_t threads = 1 + process_count(timeline) * RW_TRACK_COUNT + timeline->trace->info.lps;
    timeline->named = rw_alloc(threads, sizeof *timeline->named, error);
    fputs("{\"traceEvents\":[\n", timeline->stream);
    return timeline->named != NULL;
}

void rw_timeline_end(rw_timeline *timeline) {
    fputs("\n],\n\"displayTimeUnit\":\"ns\",\n\"otherData\":", timeline->stream);
    json_dumpf(timeline->trace->info.run, timeline->stream, JSON_COMPACT | JSON_ENSURE_ASCII);
    fputs("}\n", timeline->stream);
    free(timeline->named);
    timeline->named = NULL;
}
