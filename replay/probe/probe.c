/* Which ranks take part in each measurement. MPI's default error handler ends the whole job, so
 * return codes need no check. */
#include "replay/probe/timing.h"

#include <math.h>
#include <unistd.h>

/* Of the whole time: for the processor, and for one trial on a job of one node. */
static const double noise_share = 0.3, trial_share = 1.0 / 150;

typedef struct {
    int node, nodes;       /* numbered by their first ranks */
    int local, neighbours; /* this rank's number on its node, and all ranks there */
} place;

static place find_place(void) {
    place p;
    MPI_Comm node;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &p.local);
    MPI_Comm_size(node, &p.neighbours);
    const int leads = p.local == 0;
    MPI_Scan(&leads, &p.node, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(&leads, &p.nodes, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    p.node--;
    MPI_Bcast(&p.node, 1, MPI_INT, 0, node);
    MPI_Comm_free(&node);
    return p;
}

static uint32_t greatest(long own) {
    MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
    return (uint32_t)own;
}

/* Replaces a structure of doubles by its mean over the ranks that count. */
static void average(void *numbers, size_t bytes, bool counts) {
    double *values = numbers, ranks = counts;
    const size_t count = bytes / sizeof *values;
    for (size_t i = 0; i < count; i++)
        values[i] = counts ? values[i] : 0;
    MPI_Allreduce(MPI_IN_PLACE, &ranks, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    for (size_t i = 0; i < count; i++)
        values[i] /= fmax(ranks, 1);
}

/* The ranks that give the same colour; MPI_COMM_NULL for a rank that is left alone. */
static MPI_Comm join(int colour, int order) {
    MPI_Comm ranks;
    int count;
    MPI_Comm_split(MPI_COMM_WORLD, colour, order, &ranks);
    MPI_Comm_size(ranks, &count);
    if (count == 1)
        MPI_Comm_free(&ranks);
    return ranks;
}

static void leave(MPI_Comm ranks) {
    if (ranks != MPI_COMM_NULL)
        MPI_Comm_free(&ranks);
}

/* One number for the i-th of the first half and the i-th of the second, which lie far apart. */
static int fold(int index, int count) {
    return index % ((count + 1) / 2);
}

static void measure_messages(rw_timing timing, MPI_Comm pair,
                             rw_probed_message sizes[RW_PROBED_SIZES]) {
    timing.ranks = pair;
    if (pair != MPI_COMM_NULL)
        rw_time_messages(&timing, sizes);
    average(sizes, RW_PROBED_SIZES * sizeof *sizes, pair != MPI_COMM_NULL);
}

/* A link carries the streams of all ranks of its node. */
static double measure_link(const rw_timing *timing, MPI_Comm pair, const place *p, bool large) {
    const double each_ns = rw_time_stream(timing, pair, large);
    double ns = each_ns / p->neighbours;
    average(&ns, sizeof ns, each_ns > 0);
    return ns;
}

static void measure_pairs(rw_probe *probe, const rw_timing *timing, const place *p) {
    const int most = (int)probe->ranks_per_node;
    MPI_Comm pair = join(p->node * most + fold(p->local, p->neighbours), 0);
    measure_messages(*timing, pair, probe->within_node);
    leave(pair);
    if (p->nodes == 1)
        return;
    pair = join(fold(p->node, p->nodes) * most + p->local, p->node);
    measure_messages(*timing, pair, probe->between_nodes);
    probe->link_packet_ns = measure_link(timing, pair, p, false);
    probe->link_byte_ns = measure_link(timing, pair, p, true) / RW_LARGE_STREAMED;
    leave(pair);
}

/* Over the first so many ranks on each of the first so many nodes. */
static void measure_reduction(rw_probe *probe, rw_timing timing, const place *p, uint32_t ranks,
                              uint32_t nodes) {
    rw_probed_reduction result = {0};
    const bool joins = p->local < (int)ranks && p->node < (int)nodes;
    MPI_Comm_split(MPI_COMM_WORLD, joins ? 0 : MPI_UNDEFINED, 0, &timing.ranks);
    if (joins) {
        int count;
        MPI_Comm_size(timing.ranks, &count);
        result = rw_time_reductions(&timing);
        result.ranks = count;
        result.nodes = nodes;
    }
    leave(timing.ranks);
    average(&result, sizeof result, joins);
    if (result.ranks > 1)
        probe->reductions[probe->reduction_count++] = result;
}

/* 2, 4, 8, ..., `all`, and then 0. */
static uint32_t next_count(uint32_t count, uint32_t all) {
    return count == all ? 0 : 2 * count < all ? 2 * count : all;
}

static void measure_reductions(rw_probe *probe, const rw_timing *timing, const place *p) {
    for (uint32_t ranks = 1; (ranks = next_count(ranks, probe->ranks_per_node));)
        measure_reduction(probe, *timing, p, ranks, 1);
    for (uint32_t nodes = 1; (nodes = next_count(nodes, probe->nodes));)
        measure_reduction(probe, *timing, p, probe->ranks_per_node, nodes);
}

void rw_probe_measure(rw_probe *probe, double seconds) {
    const place p = find_place();
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    *probe = (rw_probe){.ranks = (uint32_t)ranks, .nodes = (uint32_t)p.nodes};
    probe->ranks_per_node = greatest(p.neighbours);
    probe->cores = greatest(sysconf(_SC_NPROCESSORS_ONLN));
    rw_reference_work work = {0};
    probe->processor = rw_time_processor(&work, noise_share * 1e9 * seconds);
    average(&probe->processor, sizeof probe->processor, true);

    /* A larger job has more to measure. */
    const double shrink = 1 + log2(ranks / 2.0) / 4;
    rw_timing timing = {MPI_COMM_WORLD, trial_share * 1e9 * seconds / shrink, .work = &work};
    probe->poll_ns = timing.poll_ns = rw_time_polls(&timing);
    average(&probe->poll_ns, sizeof probe->poll_ns, true);
    measure_pairs(probe, &timing, &p);
    measure_reductions(probe, &timing, &p);
}
