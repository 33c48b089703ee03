#include "replay/probe/fit.h"

#include "formats/settings.h"

#include <gsl/gsl_fit.h>
#include <math.h>
#include <string.h>

typedef struct {
    double fixed_ns, byte_ns;
} line;

/* Of a member of the first of the messages. */
static line fit_line(const rw_probed_message *sizes, const double *member) {
    const size_t stride = sizeof *sizes / sizeof(double);
    line l;
    double unused;
    gsl_fit_linear(&sizes->bytes, stride, member, stride, RW_PROBED_SIZES, &l.fixed_ns, &l.byte_ns,
                   &unused, &unused, &unused, &unused);
    return l;
}

/* The latency of a reduction's step, by least squares over those of one node or of several. */
static double fit_step(const rw_probe *probe, bool between_nodes, double node_step_ns) {
    double products = 0, squares = 0;
    for (uint32_t i = 0; i < probe->reduction_count; i++) {
        const rw_probed_reduction *r = &probe->reductions[i];
        const double steps = ceil(log2(between_nodes ? r->nodes : r->ranks));
        if ((r->nodes > 1) != between_nodes)
            continue;
        products += steps * (r->blocking_ns - node_step_ns * ceil(log2(probe->ranks_per_node)));
        squares += steps * steps;
    }
    return products / squares;
}

/* A figure of 0 would stand for another link's, so each is at least this. */
static const double least_ns = 1e-3;

static rw_link fit_link(const rw_probed_message *sizes, double step_ns) {
    const line send = fit_line(sizes, &sizes->send_ns);
    const line receive = fit_line(sizes, &sizes->receive_ns);
    const double transit_ns = fit_line(sizes, &sizes->transit_ns).fixed_ns;
    /* A transit encloses the sending and the receiving. */
    const double latency_ns = fmax(transit_ns - send.fixed_ns - receive.fixed_ns, transit_ns / 10);
    return (rw_link){fmax(latency_ns, least_ns), fmax(send.fixed_ns, least_ns),
                     fmax(receive.fixed_ns, least_ns),
                     fmax((send.byte_ns + receive.byte_ns) / 2, least_ns), fmax(step_ns, least_ns)};
}

/* In the order of an rw_link. */
enum { LINK_FIGURES = 5 };
static const rw_figure plain[LINK_FIGURES] = {RW_LATENCY_NS, RW_PACKET_SEND_NS,
                                              RW_PACKET_RECEIVE_NS, RW_BYTE_NS, RW_REDUCE_NS},
                       in_node[LINK_FIGURES] = {RW_NODE_LATENCY_NS, RW_NODE_SEND_NS,
                                                RW_NODE_RECEIVE_NS, RW_NODE_BYTE_NS,
                                                RW_NODE_REDUCE_NS};

static void set_link(rw_platform *platform, const rw_figure *figures, rw_link link) {
    const double ns[] = {link.latency_ns, link.send_ns, link.receive_ns, link.byte_ns,
                         link.reduce_ns};
    for (size_t i = 0; i < LINK_FIGURES; i++)
        rw_platform_set(platform, figures[i], ns[i], RW_MEASURED);
}

static void take_links(rw_platform *platform, const rw_probe *probe) {
    const double node_step_ns = probe->ranks_per_node > 1 ? fit_step(probe, false, 0) : 0;
    if (probe->ranks_per_node > 1)
        set_link(platform, probe->nodes > 1 ? in_node : plain,
                 fit_link(probe->within_node, node_step_ns));
    if (probe->nodes > 1) {
        set_link(platform, plain,
                 fit_link(probe->between_nodes, fit_step(probe, true, node_step_ns)));
        rw_platform_set(platform, RW_LINK_PACKET_NS, probe->link_packet_ns, RW_MEASURED);
        rw_platform_set(platform, RW_LINK_BYTE_NS, probe->link_byte_ns, RW_MEASURED);
        rw_platform_set(platform, RW_RANKS_PER_NODE, probe->ranks_per_node, RW_MEASURED);
    }
}

rw_platform rw_probe_fit(const rw_probe *probe) {
    rw_platform platform;
    rw_platform_load(&platform, probe->nodes > 1 ? "infiniband" : "shared-memory", &(rw_error){0});
    for (rw_figure figure = 0; figure < RW_FIGURE_COUNT; figure++)
        platform.source[figure] = RW_ASSUMED;
    take_links(&platform, probe);
    const rw_probed_processor *processor = &probe->processor;
    const rw_probed_reduction *of_all = &probe->reductions[probe->reduction_count - 1];
    const rw_figure_value measured[] = {
        {RW_POLL_NS, probe->poll_ns, RW_MEASURED},
        {RW_GVT_NS, of_all->work_ns, RW_MEASURED},
        {RW_NONBLOCKING_FACTOR, (of_all->nonblocking_ns - of_all->work_ns) / of_all->blocking_ns,
         RW_MEASURED},
        {RW_CORES, probe->cores, RW_MEASURED},
        {RW_NODES, probe->nodes, RW_MEASURED},
        {RW_REFERENCE_NS, processor->reference_ns, RW_MEASURED},
        {RW_JITTER, processor->jitter, RW_MEASURED},
        {RW_JITTER_PERIOD_NS, processor->jitter_period_ns, RW_MEASURED},
        {RW_STALL_INTERVAL_NS, processor->stall_interval_ns, RW_MEASURED},
        {RW_STALL_NS, processor->stall_ns, RW_MEASURED}};
    rw_platform_set_all(&platform, (rw_figure_values)RW_FIGURE_VALUES(measured));
    return platform;
}

json_t *rw_machine_file(const rw_platform *platform, json_t *measurements) {
    json_t *root = rw_settings_new(RW_PLATFORM_FORMAT, RW_PLATFORM_VERSION);
    json_t *sources = json_object();
    json_object_set_new(root, "description", json_string("a probed machine"));
    for (rw_figure i = 0; i < RW_FIGURE_COUNT; i++) {
        /* Whether polls are late depends on how the simulator calls MPI. */
        if (strcmp(rw_figure_part(i), "machine") != 0 || i == RW_LATE_POLLS)
            continue;
        rw_settings_put(root, rw_figure_param(i), rw_platform_get(platform, i));
        json_object_set_new(sources, rw_figure_param(i)->name,
                            json_string(rw_provenance_names[platform->source[i]]));
    }
    json_object_set_new(root, "sources", sources);
    json_object_set_new(root, "probed", measurements);
    return root;
}
