/* rewarp-replay probe */
#include "formats/settings.h"
#include "replay/probe/fit.h"

enum { USUAL_SECONDS = 10 };

static void show_messages(rw_table *table, const char *link, const rw_probed_message *sizes) {
    for (size_t i = 0; i < RW_PROBED_SIZES && sizes[i].bytes > 0; i++) {
        rw_table_text(table, link);
        rw_table_count(table, (uint64_t)sizes[i].bytes);
        rw_table_real(table, 1e-9 * sizes[i].send_ns);
        rw_table_real(table, 1e-9 * sizes[i].receive_ns);
        rw_table_real(table, 1e-9 * sizes[i].transit_ns);
    }
}

static void show_network(rw_output *output, const rw_probe *probe) {
    static const rw_heading messages[] = {{"link", "link", RW_SHOW_PLAIN},
                                          {"bytes", "bytes", RW_SHOW_PLAIN},
                                          {"send_seconds", "sending", RW_SHOW_SECONDS},
                                          {"receive_seconds", "receiving", RW_SHOW_SECONDS},
                                          {"transit_seconds", "end to end", RW_SHOW_SECONDS}},
                            reductions[] = {
                                {"ranks", "ranks", RW_SHOW_PLAIN},
                                {"nodes", "nodes", RW_SHOW_PLAIN},
                                {"blocking_seconds", "blocking", RW_SHOW_SECONDS},
                                {"nonblocking_seconds", "non-blocking", RW_SHOW_SECONDS},
                                {"work_seconds", "its processor time", RW_SHOW_SECONDS}};
    rw_table *table =
        rw_output_table(output, "messages", "Messages", messages, RW_LENGTH(messages));
    show_messages(table, "within a node", probe->within_node);
    show_messages(table, "between nodes", probe->between_nodes);
    table = rw_output_table(output, "reductions", "Reductions", reductions, RW_LENGTH(reductions));
    for (uint32_t i = 0; i < probe->reduction_count; i++) {
        const rw_probed_reduction *reduction = &probe->reductions[i];
        rw_table_count(table, (uint64_t)reduction->ranks);
        rw_table_count(table, (uint64_t)reduction->nodes);
        rw_table_real(table, 1e-9 * reduction->blocking_ns);
        rw_table_real(table, 1e-9 * reduction->nonblocking_ns);
        rw_table_real(table, 1e-9 * reduction->work_ns);
    }
}

static rw_output *show(const rw_probe *probe) {
    const rw_probed_processor *processor = &probe->processor;
    rw_output *output = rw_output_new();
    rw_output_count(output, "nodes", "Nodes", probe->nodes);
    rw_output_count(output, "cores", "Cores of a node", probe->cores);
    rw_output_count(output, "ranks_per_node", "Ranks on a node", probe->ranks_per_node);
    rw_output_real(output, "reference_seconds", "A step of fixed work", RW_SHOW_SECONDS,
                   1e-9 * processor->reference_ns);
    rw_output_real(output, "jitter", "Its speed varies by", RW_SHOW_PERCENT, processor->jitter);
    rw_output_real(output, "stalled", "Time lost to stalls", RW_SHOW_PERCENT,
                   processor->stall_ns / (processor->stall_ns + processor->stall_interval_ns));
    rw_output_real(output, "poll_seconds", "An empty poll", RW_SHOW_SECONDS, 1e-9 * probe->poll_ns);
    if (probe->nodes > 1)
        rw_output_real(output, "link_megabytes_per_second", "A node's link, in MB/s", RW_SHOW_PLAIN,
                       1e3 / probe->link_byte_ns);
    show_network(output, probe);
    return output;
}

static bool report(const rw_probe *probe, const rw_args *args, rw_error *error) {
    if (probe->ranks_per_node > probe->cores)
        rw_cli_note("warning: %u ranks shared %u cores, so the figures are those of ranks that "
                    "wait for a core; start no more ranks than your runs will have",
                    probe->ranks_per_node, probe->cores);
    const rw_platform machine = rw_probe_fit(probe);
    rw_output *output = show(probe);
    if (rw_settings_write(rw_machine_file(&machine, json_deep_copy(rw_output_json(output))),
                          rw_args_text(args, "output", NULL), error))
        return rw_output_finish(output, args, error);
    rw_output_free(output);
    return false;
}

static bool measure(const rw_cluster *cluster, const rw_args *args, rw_error *error) {
    if (cluster->ranks < 2)
        return rw_fail_usage(error, "the probe needs two ranks or more; start it as you start "
                                    "your runs, as in 'mpirun -n 64 rewarp-replay probe'");
    const bool leads = cluster->rank == 0;
    if (!rw_cluster_agree(cluster,
                          !leads || rw_settings_may_replace(rw_args_text(args, "output", NULL),
                                                            RW_PLATFORM_FORMAT,
                                                            rw_args_has(args, "force"), error),
                          error))
        return false;
    rw_probe probe;
    rw_probe_measure(&probe, rw_args_real(args, "seconds", USUAL_SECONDS));
    return !leads || report(&probe, args, error);
}

static bool run(const rw_args *args, rw_error *error) {
    if (!rw_args_has(args, "output"))
        return rw_fail_usage(error, "name the machine file to write with -o");
    rw_cluster cluster;
    if (!rw_output_check(args, error) || !rw_cluster_start(&cluster, error))
        return false;
    const bool ok = measure(&cluster, args, error);
    rw_cluster_stop(&cluster);
    return ok;
}

static const rw_option options[] = {
    {"output", RW_OPTION_TEXT, "MACHINE.json", "the file to write, for --platform", .letter = 'o'},
    {"seconds", RW_OPTION_REAL, "S", "measure for about so long (default: 10)", .min = 0.01,
     .max = 3600},
    {.name = "force", .help = "replace a file that is no platform"},
    RW_OUTPUT_OPTIONS,
    {0}};

const rw_command rw_probe_command = {
    "probe", "", "Measure the machine that mpirun or srun starts this on.", 0, 0, options,
    NULL,    run};
