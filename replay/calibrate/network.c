#include "replay/calibrate/network.h"

#include "common/memory.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_SAMPLES = 200000 };

typedef struct {
    rw_network *network;
    const uint32_t *lp_rank;
    rw_wall *last_send; /* of the latest message that each rank took in */
    double *transits;
    size_t transit_count;
} survey;

static bool survey_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    survey *s = context;
    const uint32_t *source = block->column[RW_MSG_SOURCE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const rw_wall *sent = block->column[RW_MSG_WALL_SEND];
    const rw_wall *arrived = block->column[RW_MSG_WALL_ARRIVAL];
    const uint64_t *bytes = block->column[RW_MSG_BYTES];
    for (size_t row = 0; row < block->rows; row++) {
        if (source[row] == RW_NO_INDEX || destination[row] == RW_NO_INDEX)
            continue;
        const uint32_t receiver = s->lp_rank[destination[row]];
        if (s->lp_rank[source[row]] == receiver)
            continue;
        s->network->messages++;
        s->network->bytes += (double)bytes[row];
        if (sent[row] == s->last_send[receiver] && sent[row] != RW_NO_WALL)
            continue;
        s->last_send[receiver] = sent[row];
        s->network->packets++;
        if (sent[row] >= 0 && arrived[row] >= sent[row] && s->transit_count < MOST_SAMPLES)
            s->transits[s->transit_count++] = (double)(arrived[row] - sent[row]);
    }
    return true;
}

bool rw_network_measure(rw_network *network, rw_trace *trace, rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    *network = (rw_network){.transit_ns = NAN};
    if (info->ranks < 2)
        return true;
    survey s = {network, info->lp_rank, .last_send = rw_alloc(info->ranks, sizeof(rw_wall), error),
                .transits = rw_alloc(MOST_SAMPLES, sizeof(double), error)};
    const rw_column_set columns = RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_DESTINATION) |
                                  RW_COLUMN(RW_MSG_WALL_SEND) | RW_COLUMN(RW_MSG_WALL_ARRIVAL) |
                                  RW_COLUMN(RW_MSG_BYTES);
    const bool ok = s.last_send && s.transits &&
                    rw_trace_scan(trace, RW_MESSAGES, columns, survey_messages, &s, error);
    /* An arrival is stamped when the receiver gets round to it, so only the quickest packets, here
     * the first percentile, show the network's own delay. */
    if (ok && s.transit_count)
        network->transit_ns =
            gsl_stats_select(s.transits, 1, s.transit_count, s.transit_count / 100);
    free(s.last_send);
    free(s.transits);
    return ok;
}
