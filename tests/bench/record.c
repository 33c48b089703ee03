/* What recording costs: a stand-in for a simulator, with and without a recorder, on all ranks.
 * Usage: record TRACE|- EVENTS WORK_STEPS. Rank 0 prints its times as JSON. */
#include "common/random.h"
#include "common/units.h"
#include "record/cluster.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { LPS = 8192, STATE_WORDS = 1 << 16, SLOW_CALL = 500000 };

typedef struct {
    uint64_t state[STATE_WORDS]; /* half a megabyte, which the recorder's buffers compete with */
    uint64_t slow_calls;
} simulator;

/* The columns that Time Warp sets, with two readings of the clock. As there, events have hashes
 * for identifiers, and virtual times use all their digits. */
static void record(rewarp_recorder *recorder, uint64_t id, uint64_t bits, int64_t start,
                   simulator *sim) {
    rewarp_execution execution = rewarp_new_execution();
    execution.id = id;
    execution.event = bits;
    execution.parent = ~bits;
    execution.lp = bits % LPS;
    execution.vtime = ((double)id + (double)(bits >> 12) * 0x1p-52) / LPS;
    execution.wall_start = start;
    execution.wall_duration = rewarp_record_now(recorder) - start;
    execution.rollback = id % 64 ? REWARP_NO_ID : id;
    rewarp_message message = rewarp_new_message();
    message.event = bits;
    message.sender = id;
    message.source = execution.lp;
    message.destination = (bits >> 32) % LPS;
    message.send_vtime = execution.vtime;
    message.receive_vtime = execution.vtime + (double)(uint32_t)bits * 0x1p-31;
    message.wall_send = message.wall_arrival = start;
    message.bytes = 48;
    message.rollback = execution.rollback;
    const int64_t spent = rewarp_record_spent(recorder);
    rewarp_record_execution(recorder, &execution);
    rewarp_record_message(recorder, &message);
    sim->slow_calls += rewarp_record_spent(recorder) - spent > SLOW_CALL;
}

static void simulate(simulator *sim, rewarp_recorder *recorder, uint64_t events, uint64_t steps) {
    uint64_t bits = 1;
    for (uint64_t id = 0; id < events; id++) {
        const int64_t start = recorder ? rewarp_record_now(recorder) : 0;
        for (uint64_t step = 0; step < steps; step++)
            bits = sim->state[bits % STATE_WORDS] += rw_mix(bits + id);
        if (recorder)
            record(recorder, id, bits, start, sim);
    }
}

static bool measure(const rw_cluster *cluster, char **argv, simulator *sim, rw_error *error) {
    uint32_t lp_rank[LPS];
    for (uint32_t lp = 0; lp < LPS; lp++)
        lp_rank[lp] = lp % cluster->ranks;
    rewarp_record_options options = rewarp_new_record_options();
    options.lps = LPS;
    options.lp_rank = lp_rank;
    const bool records = strcmp(argv[1], "-") != 0;
    rw_cluster_agree(cluster, true, error);
    const rw_wall start = rw_wall_now();
    rewarp_recorder *recorder = records ? rw_record_open(cluster, argv[1], &options, error) : NULL;
    if (records && !recorder)
        return false;
    simulate(sim, recorder, strtoull(argv[2], NULL, 10), strtoull(argv[3], NULL, 10));
    rw_cluster_agree(cluster, true, error);
    const rw_wall ran = rw_wall_now();
    if (!rw_record_close(cluster, recorder, error))
        return false;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    if (cluster->rank == 0)
        printf("{\"seconds\": %f, \"closing\": %f, \"slow_calls\": %lu, \"peak_kib\": %ld}\n",
               rw_seconds(rw_wall_now() - start), rw_seconds(rw_wall_now() - ran),
               (unsigned long)sim->slow_calls, usage.ru_maxrss);
    return true;
}

int main(int argc, char **argv) {
    rw_cluster cluster;
    rw_error error;
    if (argc != 4 || !rw_cluster_start(&cluster, &error))
        return RW_USAGE;
    simulator *sim = calloc(1, sizeof *sim);
    const bool ok = sim && measure(&cluster, argv, sim, &error);
    if (sim && !ok)
        fprintf(stderr, "%s\n", error.message);
    free(sim);
    rw_cluster_stop(&cluster);
    return !ok;
}
