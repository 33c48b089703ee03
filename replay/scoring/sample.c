#include "replay/scoring/sample.h"

#include "common/memory.h"

size_t rw_count_increments(const rw_streams *streams) {
    size_t total = 0;
    for (size_t i = 0; i < streams->count; i++)
        total += streams->items[i].count;
    return total;
}

static rw_stream piece_of(rw_stream stream, size_t piece, size_t pieces) {
    const size_t first = piece * stream.count / pieces;
    stream.count = (piece + 1) * stream.count / pieces - first;
    stream.increments += first;
    stream.timestamps = stream.timestamps ? stream.timestamps + first : NULL;
    stream.sent = stream.sent ? stream.sent + first : NULL;
    return stream;
}

/* Every piece has the same chance, whatever its length, so the sample has the streams' mix. */
bool rw_sample_streams(rw_streams *sample, const rw_streams *streams, size_t wanted, size_t longest,
                       rw_error *error) {
    const size_t total = rw_count_increments(streams);
    const double share = total > wanted ? (double)wanted / (double)total : 1;
    *sample = *streams;
    sample->count = 0;
    sample->items = rw_alloc(streams->count + total / longest, sizeof *sample->items, error);
    double owed = 0.5;
    for (size_t i = 0; sample->items && i < streams->count; i++) {
        const size_t pieces = share < 1 ? (streams->items[i].count + longest - 1) / longest : 1;
        for (size_t piece = 0; piece < pieces; piece++) {
            owed += share;
            if (owed >= 1) {
                owed -= 1;
                sample->items[sample->count++] = piece_of(streams->items[i], piece, pieces);
            }
        }
    }
    return sample->items != NULL;
}
