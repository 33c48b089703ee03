#include "formats/perfetto/timeline.h"

#include "common/memory.h"
#include "formats/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The inside of a JSON string. */
static void write_escaped(rw_printer *out, const char *text) {
    while (*text) {
        const unsigned char c = (unsigned char)*text;
        const size_t length = c < 0x80 ? 1 : rw_utf8_length(text);
        if (length == 0 || c < ' ' || c == '"' || c == '\\' || c == '<') {
            char escape[8];
            snprintf(escape, sizeof escape, "\\u%04x", length ? c : 0xfffdU);
            rw_print_text(out, escape);
            text++;
            continue;
        }
        for (size_t i = 0; i < length; i++)
            rw_print_char(out, *text++);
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
    rw_printer *out = &t->out;
    if (t->entries++)
        rw_print_text(out, ",\n");
    rw_print_text(out, "{\"ph\":\"");
    rw_print_char(out, phase);
    rw_print_text(out, "\",\"pid\":");
    rw_print_count(out, location.rank + 1);
    rw_print_text(out, ",\"tid\":");
    rw_print_count(out, thread_of(t, location));
    rw_print_text(out, ",\"name\":\"");
    rw_print_text(out, name);
    rw_print_char(out, '"');
}

static void name_process(rw_timeline *t, rw_timeline_location location) {
    const rw_trace_info *info = &t->trace->info;
    char text[64] = "all LPs";
    open_entry(t, 'M', location, "process_name");
    rw_print_text(&t->out, ",\"args\":{\"name\":\"");
    if (info->ranks)
        snprintf(text, sizeof text, "rank %u", location.rank);
    rw_print_text(&t->out, text);
    if (info->ranks && info->hosts && *info->hosts[location.rank]) {
        rw_print_text(&t->out, " on ");
        write_escaped(&t->out, info->hosts[location.rank]);
    }
    snprintf(text, sizeof text, " (virtual time: 1 ms is %g)", 1e6 / t->unit);
    rw_print_text(&t->out, t->by_wall ? "" : text);
    rw_print_text(&t->out, "\"}}");
}

static void name_thread(rw_timeline *t, rw_timeline_location location) {
    static const char *const tracks[RW_TRACK_COUNT] = {
        "", "executions", "rollbacks", "GVT rounds", "waits", "messages", "marks"};
    const bool own = on_own_track(t, location);
    char buffer[RW_LP_NAME];
    open_entry(t, 'M', location, "thread_name");
    rw_print_text(&t->out, ",\"args\":{\"name\":\"");
    rw_print_text(&t->out, own && !t->trace->info.lp_names ? "LP " : "");
    write_escaped(&t->out,
                  own ? rw_trace_lp_name(t->trace, location.lp, buffer) : tracks[location.track]);
    rw_print_text(&t->out, "\"}}");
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
    rw_print_text(&timeline->out, ",\"ts\":");
    rw_timeline_span(timeline, at_ns);
}

void rw_timeline_span(rw_timeline *timeline, double ns) {
    const uint64_t whole = (uint64_t)(fabs(ns) < 0x1p63 ? fabs(ns) + 0.5 : 0x1p63);
    if (ns < 0)
        rw_print_char(&timeline->out, '-');
    rw_print_count(&timeline->out, whole / 1000);
    rw_print_char(&timeline->out, '.');
    rw_print_char(&timeline->out, (char)('0' + whole / 100 % 10));
    rw_print_char(&timeline->out, (char)('0' + whole / 10 % 10));
    rw_print_char(&timeline->out, (char)('0' + whole % 10));
}

/* Identifiers are strings, because a viewer would round a 64-bit number. */
static bool is_json_number(const rw_block *block, rw_column_id id, size_t row) {
    const rw_cell_type type = rw_columns[id].type;
    if (type == RW_F64)
        return isfinite(((const double *)block->column[id])[row]);
    return type == RW_U64 ? rw_columns[id].absent.U64 == 0
                          : type != RW_U8 && !rw_column_holds_lps(id);
}

static void write_arg(rw_timeline *timeline, const rw_block *block, rw_column_id id, size_t row,
                      const char *text) {
    rw_printer *out = &timeline->out;
    const bool quoted = !is_json_number(block, id, row);
    rw_print_char(out, '"');
    rw_print_text(out, rw_columns[id].name);
    rw_print_text(out, "\":");
    if (quoted)
        rw_print_char(out, '"');
    if (timeline->trace->info.lp_names && rw_column_holds_lps(id))
        write_escaped(out, text);
    else
        rw_print_text(out, text);
    if (quoted)
        rw_print_char(out, '"');
}

void rw_timeline_args(rw_timeline *timeline, const rw_block *block, size_t row,
                      const rw_column_id *columns, size_t count) {
    rw_print_text(&timeline->out, ",\"args\":{");
    for (size_t i = 0, written = 0; i < count; i++) {
        char buffer[RW_REAL_TEXT];
        const char *text = rw_cell_text(timeline->trace, block, columns[i], row, buffer);
        if (text && written++)
            rw_print_char(&timeline->out, ',');
        if (text)
            write_arg(timeline, block, columns[i], row, text);
    }
    rw_print_char(&timeline->out, '}');
}

bool rw_timeline_begin(rw_timeline *timeline, rw_error *error) {
    const size_t threads = 1 + process_count(timeline) * RW_TRACK_COUNT + timeline->trace->info.lps;
    timeline->named = rw_alloc(threads, sizeof *timeline->named, error);
    fputs("{\"traceEvents\":[\n", timeline->out.stream);
    return timeline->named != NULL;
}

void rw_timeline_end(rw_timeline *timeline) {
    rw_printer_flush(&timeline->out);
    fputs("\n],\n\"displayTimeUnit\":\"ns\",\n\"otherData\":", timeline->out.stream);
    json_dumpf(timeline->trace->info.run, timeline->out.stream, JSON_COMPACT | JSON_ENSURE_ASCII);
    fputs("}\n", timeline->out.stream);
    free(timeline->named);
    timeline->named = NULL;
}
