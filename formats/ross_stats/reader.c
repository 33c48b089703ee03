#include "formats/ross_stats/reader.h"

#include "common/memory.h"
#include "formats/trace.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

rw_ross_stats rw_ross_stats_blank(const char *path, uint64_t line) {
    rw_ross_stats stats = {.path = path, .line = line};
    for (int i = 0; i < RW_ROSS_STAT_COUNT; i++)
        stats.value[i] = NAN;
    return stats;
}

rw_ross_mapping rw_ross_mapping_named(const char *text) {
    return strcasestr(text, "model defined") ? RW_ROSS_MODEL_DEFINED
           : strcasestr(text, "round robin") ? RW_ROSS_ROUND_ROBIN
           : strcasestr(text, "linear")      ? RW_ROSS_LINEAR
                                             : RW_ROSS_MAPPING_UNKNOWN;
}

bool rw_ross_reader_add(rw_ross_reader *reader, rw_ross_stats *stats, const char *missing,
                        rw_error *error) {
    rw_ross_runs *runs = reader->runs;
    const double ranks = stats->value[RW_ROSS_RANKS];
    if (missing) {
        reader->unfinished++;
        rw_error_set(&reader->why_unfinished, RW_FAILED,
                     "the run at line %" PRIu64 " has no line or column '%.*s'", stats->line,
                     (int)strcspn(missing, "=") - (strchr(missing, '=') != NULL), missing);
        return true;
    }
    if (ranks < 1 || ranks > RW_MAX_RANKS || ranks != floor(ranks))
        return rw_fail(error, "%s: the run at line %" PRIu64 " has %g ranks; give what ROSS wrote",
                       reader->path, stats->line, ranks);
    if (!stats->synch && ranks == 1)
        stats->synch = RW_ROSS_SEQUENTIAL;
    if (!RW_RESERVE(runs->items, runs->capacity, runs->count + 1, error))
        return false;
    runs->items[runs->count++] = *stats;
    return true;
}
