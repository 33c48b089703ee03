/* Files that lie beside a trace and are easily taken for it. Opening one says what it is. */
#include "formats/format.h"
#include "formats/omnet.h"
#include "formats/ross_stats/stats.h"

#include <endian.h>
#include <string.h>

/* ROSS begins each sample with its kind, its size and two times. */
enum { SAMPLE_HEAD = 24, SAMPLE_KINDS = 4, MODEL_SAMPLE = 3 };

static uint32_t word_at(const rw_source *source, size_t at) {
    uint32_t word;
    memcpy(&word, source->head + at, sizeof word);
    return le32toh(word);
}

static bool is_named_as_samples(const char *path) {
    static const char *const endings[] = {"-gvt.bin", "-rt.bin", "-analysis-lps.bin", "-model.bin"};
    const char *name = strrchr(path, '/') ? strrchr(path, '/') : path;
    for (size_t i = 0; i < RW_LENGTH(endings); i++)
        if (strstr(name, endings[i]))
            return true;
    return false;
}

/* The engine's samples have one size for each kind, and so are told by content. A model's samples
 * have any size, so their file's name must help. */
static bool holds_samples(const rw_source *source) {
    uint32_t sizes[SAMPLE_KINDS] = {0};
    size_t at = 0, count = 0;
    for (; at + SAMPLE_HEAD <= source->head_size && count < 16; count++) {
        const uint32_t kind = word_at(source, at), size = word_at(source, at + 4);
        if (kind >= SAMPLE_KINDS || size < 8 || size > 1 << 20)
            return false;
        if (is_named_as_samples(source->path))
            return true;
        if (kind == MODEL_SAMPLE || size % 4 != 0 || (sizes[kind] && sizes[kind] != size))
            return false;
        sizes[kind] = size;
        at += SAMPLE_HEAD + size;
    }
    return count == 16 || (count > 1 && at == source->head_size);
}

static bool holds_net(const rw_source *source) {
    const unsigned char *mark = memchr(source->head, '<', source->head_size < 8 ? 0 : 8);
    return mark && memmem(mark, source->head_size - (size_t)(mark - source->head), "<pnml", 5);
}

static bool holds_event_log(const rw_source *source) {
    return rw_omnet_kind_of(source) == RW_OMNET_EVENT_LOG;
}

static bool holds_results(const rw_source *source) {
    return rw_omnet_kind_of(source) > RW_OMNET_EVENT_LOG;
}

/* pcap in either byte order, or lines such as "+ 2 /NodeList/0/DeviceList/...". */
static bool holds_packets(const rw_source *source) {
    enum { FIRST_LINE = 64 };
    return source->head_size >= FIRST_LINE &&
           (word_at(source, 0) == 0xa1b2c3d4 || word_at(source, 0) == 0xd4c3b2a1 ||
            (source->head[1] == ' ' && memmem(source->head, FIRST_LINE, " /NodeList/", 11)));
}

static const struct {
    bool (*is)(const rw_source *source);
    const char *what;
} kinds[] = {
    {holds_samples,
     "ROSS's samples of its statistics (--engine-stats or --model-stats), and no events; give the "
     "*-evtrace.bin that ROSS writes under --event-trace=3, or 1 if the run is sequential"},
    {rw_is_ross_stats,
     "the statistics that ROSS prints or writes to ross.csv, and no events; give the run's "
     "*-evtrace.bin as the trace, and this file to 'rewarp-replay calibrate --ross-stats'"},
    {holds_net, "a Petri net, and no events; record a run of it with 'rewarp-sim timewarp --net "
                "FILE --trace RUN.h5'"},
    {holds_event_log,
     "an OMNeT++ event log; write its E lines as CSV with the columns source, destination, "
     "send_time and receive_time, as the awk command in docs/input.md does"},
    {holds_results, "OMNeT++ results, and no events; give the run's .vec file to a command that "
                    "takes a series, or record an event log with --record-eventlog=true"},
    {holds_packets, "a trace of packets, and no events; configure ns-3 with --enable-des-metrics, "
                    "and give the JSON file that a run then writes"}};

static const char *content_of(const rw_source *source) {
    for (size_t i = 0; i < RW_LENGTH(kinds); i++)
        if (kinds[i].is(source))
            return kinds[i].what;
    return NULL;
}

static bool recognise(const rw_source *source) {
    return content_of(source) != NULL;
}

static bool refuse(rw_trace *trace, rw_source *source, rw_error *error) {
    return rw_fail(error, "%s is not a trace: it holds %s", trace->path, content_of(source));
}

const rw_format rw_mistaken_format = {.name = "no trace", .recognise = recognise, .open = refuse};
