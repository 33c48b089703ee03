/* From a trace's messages to its streams. */
#include "replay/scoring/streams.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/sort.h"
#include "formats/lineage.h"
#include "replay/graph/mapping.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double timestamp;
    double wall; /* of the arrival, or else of the sending; NaN where neither is known */
    rw_vtime sent;
    size_t stream;
} message;

typedef struct {
    double order, timestamp;
    rw_vtime sent;
    size_t row;
} arrival;

typedef struct {
    uint64_t pair; /* source << 32 | destination */
    size_t messages;
    size_t id, first;
} channel;

typedef struct {
    const uint32_t *lp_rank; /* NULL for streams between LPs */
    rw_lineage lineage;
    uint64_t thinning; /* one receiver in so many is kept; a power of two */
    bool by_wall_time, with_times;
    message *messages;
    size_t count, capacity;
    uint64_t untimed, without_wall, without_sent;
    rw_keyed by_pair; /* the channels while they are gathered */
    channel *channels;
    size_t channel_count;
} gathering;

static bool keep(gathering *self, uint64_t pair, message item, rw_error *error) {
    channel *slot = rw_keyed_at(&self->by_pair, pair, error);
    if (!slot || !RW_RESERVE(self->messages, self->capacity, self->count + 1, error))
        return false;
    if (!slot->messages++) {
        slot->pair = pair;
        slot->id = self->by_pair.count - 1;
    }
    item.stream = slot->id;
    self->messages[self->count++] = item;
    self->without_wall += isnan(item.wall) != 0;
    self->without_sent += isnan(item.sent) != 0;
    return true;
}

static bool gather(const rw_block *block, void *context, rw_error *error) {
    gathering *self = context;
    const uint32_t *sources = block->column[RW_MSG_SOURCE];
    const uint32_t *destinations = block->column[RW_MSG_DESTINATION];
    const uint32_t *branches = block->column[RW_MSG_BRANCH];
    const rw_vtime *sent = block->column[RW_MSG_SEND_VTIME];
    const rw_vtime *due = block->column[RW_MSG_RECEIVE_VTIME];
    const rw_wall *left = block->column[RW_MSG_WALL_SEND];
    const rw_wall *came = block->column[RW_MSG_WALL_ARRIVAL];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    for (size_t i = 0; i < block->rows; i++) {
        if (anti[i] || sources[i] == RW_NO_INDEX || destinations[i] == RW_NO_INDEX)
            continue;
        const uint64_t from = self->lp_rank ? self->lp_rank[sources[i]] : sources[i];
        const uint64_t to = self->lp_rank ? self->lp_rank[destinations[i]] : destinations[i];
        if (from == to || (rw_mix(to) & (self->thinning - 1)) ||
            !rw_lineage_holds(&self->lineage, branches[i]))
            continue;
        const rw_wall known = came[i] != RW_NO_WALL ? came[i] : left[i];
        const double wall = known != RW_NO_WALL ? (double)known : NAN;
        const message item = {self->by_wall_time ? wall : due[i], wall, sent[i], 0};
        /* Doubled, so that the difference of any two timestamps is finite too. */
        if (!isfinite(2 * item.timestamp))
            self->untimed++;
        else if (!keep(self, from << 32 | to, item, error))
            return false;
    }
    return true;
}

static int by_pair(const void *a, const void *b) {
    const channel *x = a, *y = b;
    return RW_ORDER(x->pair, y->pair);
}

static int by_order(const void *a, const void *b) {
    const arrival *x = a, *y = b;
    if (x->order != y->order)
        return x->order < y->order ? -1 : 1;
    return (x->row > y->row) - (x->row < y->row);
}

/* Turns the map into a sorted list, and gives each channel its range among the arrivals. */
static void list_channels(gathering *self) {
    self->channels = rw_keyed_release(&self->by_pair, &self->channel_count);
    qsort(self->channels, self->channel_count, sizeof *self->channels, by_pair);
    for (size_t i = 0, first = 0; i < self->channel_count; first += self->channels[i++].messages)
        self->channels[i].first = first;
}

/* One clock must order all messages: wall time, or else the sender's, or else the file's order. */
static arrival *group_by_channel(const gathering *self, rw_error *error) {
    size_t *next = rw_alloc(self->channel_count, sizeof *next, error);
    arrival *arrivals = next ? rw_alloc(self->count, sizeof *arrivals, error) : NULL;
    for (size_t i = 0; arrivals && i < self->channel_count; i++)
        next[self->channels[i].id] = self->channels[i].first;
    for (size_t row = 0; arrivals && row < self->count; row++) {
        const message *item = &self->messages[row];
        const double order = !self->without_wall   ? item->wall
                             : !self->without_sent ? item->sent
                                                   : 0;
        arrivals[next[item->stream]++] = (arrival){order, item->timestamp, item->sent, row};
    }
    free(next);
    return arrivals;
}

static void take_increments(arrival *arrivals, size_t count, double per_unit, double *increments) {
    size_t in_order = 1;
    while (in_order < count && arrivals[in_order - 1].order <= arrivals[in_order].order)
        in_order++;
    if (in_order < count)
        qsort(arrivals, count, sizeof *arrivals, by_order);
    for (size_t t = 1; t < count; t++)
        increments[t - 1] = (arrivals[t].timestamp - arrivals[t - 1].timestamp) / per_unit;
}

static void take_times(rw_streams *streams, rw_stream *stream, const arrival *arrivals,
                       size_t first, double per_unit) {
    stream->timestamps = streams->timestamps + first;
    stream->sent = streams->sent ? streams->sent + first : NULL;
    for (size_t t = first; t <= first + stream->count; t++) {
        streams->timestamps[t] = arrivals[t].timestamp / per_unit;
        if (streams->sent)
            streams->sent[t] = arrivals[t].sent;
    }
}

static bool make_storage(rw_streams *streams, const gathering *self, rw_error *error) {
    const bool with_sent = self->with_times && !self->without_sent && !self->by_wall_time;
    return (streams->storage = rw_alloc(self->count, sizeof(double), error)) &&
           (streams->items = rw_alloc(self->channel_count, sizeof(rw_stream), error)) &&
           (!self->with_times ||
            (streams->timestamps = rw_alloc(self->count, sizeof(double), error))) &&
           (!with_sent || (streams->sent = rw_alloc(self->count, sizeof(double), error)));
}

static bool make_streams(rw_streams *streams, gathering *self, rw_error *error) {
    list_channels(self);
    arrival *arrivals = group_by_channel(self, error);
    free(self->messages);
    self->messages = NULL;
    const bool ok = arrivals && make_storage(streams, self, error);
    const double per_unit = self->by_wall_time ? 1e9 : 1;
    streams->count = ok ? self->channel_count : 0;
    for (size_t i = 0; i < streams->count; i++) {
        const channel *from = &self->channels[i];
        double *increments = streams->storage + from->first;
        take_increments(arrivals + from->first, from->messages, per_unit, increments);
        streams->items[i] = (rw_stream){.source = (uint32_t)(from->pair >> 32),
                                        .destination = (uint32_t)from->pair,
                                        .increments = increments,
                                        .count = from->messages - 1};
        if (self->with_times)
            take_times(streams, &streams->items[i], arrivals, from->first, per_unit);
    }
    free(arrivals);
    return ok;
}

static bool copy_names(rw_streams *streams, const rw_trace_info *about, rw_error *error) {
    if (streams->kind != RW_STREAMS_BY_LP || !about->lp_names)
        return true;
    if (!(streams->lp_names = rw_alloc(about->lps, sizeof *streams->lp_names, error)))
        return false;
    streams->lps = about->lps;
    for (uint32_t lp = 0; lp < about->lps; lp++)
        if (!(streams->lp_names[lp] = rw_strdup(about->lp_names[lp], error)))
            return false;
    return true;
}

static bool has_messages(rw_trace *trace, bool by_wall_time, rw_error *error) {
    if (!rw_trace_has(trace, RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION)) ||
        !rw_trace_rows(trace, RW_MESSAGES))
        return rw_fail(error,
                       "%s: the trace holds no messages, so it has no streams; record a run "
                       "that sends some",
                       rw_trace_path(trace));
    return by_wall_time || rw_trace_has(trace, RW_COLUMN(RW_MSG_RECEIVE_VTIME)) ||
           rw_fail(error, "%s: its messages have no timestamps; record receive_vtime",
                   rw_trace_path(trace));
}

/* A run on one rank has no streams of its own, so its LPs are spread over two. */
static bool map_lps(rw_mapping *mapping, rw_trace *trace, const rw_stream_options *options,
                    rw_error *error) {
    const rw_trace_info *about = rw_trace_about(trace);
    const bool own_map = !rw_mapping_is_file(options->mapping);
    uint32_t ranks = options->ranks;
    if (!ranks && own_map && about->ranks == 1 && about->lps > 1) {
        ranks = 2;
        rw_note(rw_trace_notes(trace), "the run had one rank; taking 2 (set --ranks)");
    }
    return rw_mapping_make(mapping, trace, ranks, options->mapping, error);
}

static bool report_gathering(const gathering *self, rw_trace *trace, rw_error *error) {
    rw_notes *notes = rw_trace_notes(trace);
    if (self->untimed)
        rw_note(notes, "%" PRIu64 " messages have no finite timestamp, and are left out",
                self->untimed);
    if (!self->count)
        return rw_fail(error, "%s: no message passes between two %s", rw_trace_path(trace),
                       self->lp_rank ? "ranks; try more --ranks, or --streams lp"
                                     : "LPs, so there are no streams");
    if (self->by_wall_time)
        rw_note(notes, "a plain MPI trace has no timestamps: wall time stands in for them");
    else if (self->without_wall && self->without_wall < self->count)
        rw_note(notes, "only some messages have wall times, so all are taken in order of sending");
    if (strcmp(rw_trace_text(trace, "kind", ""), "stragglers") == 0)
        rw_note(notes, "the trace holds only stragglers, so its streams lack all other messages");
    return true;
}

bool rw_streams_of_trace(rw_streams *streams, rw_trace *trace, const rw_stream_options *options,
                         rw_error *error) {
    const rw_column_set columns = RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) |
                                  RW_COLUMN(RW_MSG_BRANCH) | RW_COLUMN(RW_MSG_SEND_VTIME) |
                                  RW_COLUMN(RW_MSG_RECEIVE_VTIME) | RW_COLUMN(RW_MSG_WALL_SEND) |
                                  RW_COLUMN(RW_MSG_WALL_ARRIVAL) | RW_COLUMN(RW_MSG_ANTI);
    const char *kind = rw_trace_text(trace, "kind", "");
    gathering self = {.by_pair.item_size = sizeof(channel),
                      .by_wall_time = strcmp(kind, "mpi") == 0,
                      .with_times = options->with_times};
    *streams = (rw_streams){.kind = options->kind, .in_seconds = self.by_wall_time};
    rw_mapping mapping = {0};
    bool ok = has_messages(trace, self.by_wall_time, error) &&
              (options->kind == RW_STREAMS_BY_LP || map_lps(&mapping, trace, options, error)) &&
              rw_lineage_open(&self.lineage, trace,
                              options->has_branch ? options->branch : RW_NO_INDEX, error);
    self.lp_rank = mapping.lp_rank;
    for (self.thinning = 1;
         options->most_receivers && mapping.ranks / self.thinning > options->most_receivers;)
        self.thinning *= 2;
    ok = ok && rw_trace_scan(trace, RW_MESSAGES, columns, gather, &self, error);
    const bool assumed = !options->ranks && !options->mapping && rw_trace_about(trace)->ranks < 2;
    if (ok && !self.count && self.lp_rank && assumed) {
        rw_note(rw_trace_notes(trace), "no message passes between those two ranks; taking the "
                                       "streams between LPs (--streams lp)");
        streams->kind = RW_STREAMS_BY_LP;
        self.lp_rank = NULL;
        ok = rw_trace_scan(trace, RW_MESSAGES, columns, gather, &self, error);
    }
    ok = ok && report_gathering(&self, trace, error) && make_streams(streams, &self, error) &&
         copy_names(streams, rw_trace_about(trace), error);
    rw_lineage_close(&self.lineage);
    rw_mapping_free(&mapping);
    free(self.messages);
    rw_keyed_free(&self.by_pair);
    free(self.channels);
    if (!ok)
        rw_streams_free(streams);
    return ok;
}
