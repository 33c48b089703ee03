/* `rewarp-sim timewarp`, with two more options that give the simulated cluster its costs. */
#include "sims/timewarp/command/command.h"
#include "tests/smpi/smpi.h"

#include <string.h>

enum { MOST_OPTIONS = 64 };

rw_platform rw_smpi_platform;

static bool choose_platform(const rw_args *args, rw_error *error) {
    const char *name = rw_args_text(args, "platform", "infiniband"), *changes;
    if (!rw_platform_load(&rw_smpi_platform, name, error))
        return false;
    for (size_t n = 0; (changes = rw_args_nth(args, "set", n)); n++)
        if (!rw_platform_change(&rw_smpi_platform, changes, error))
            return false;
    if (rw_smpi_cost(RW_CHECKPOINT_INTERVAL) > 1)
        return rw_fail_usage(error, "the kernel saves state at every event; only the replay has "
                                    "a checkpoint_interval");
    return (rw_smpi_cost(RW_POLL_NS) >= 1 && rw_smpi_cost(RW_LATENCY_NS) >= 1) ||
           rw_fail_usage(error, "poll_ns and latency_ns must be 1 or more, or no wait would end");
}

static bool run(const rw_args *args, rw_error *error) {
    error->silent = rw_smpi_rank() > 0;
    if (!choose_platform(args, error))
        return false;
    rw_smpi_start_clock();
    rw_smpi_start_network();
    return rw_tw_command(args, error);
}

/* See run.sh. */
static void restore_spaces(char **words) {
    for (; *words; words++)
        for (char *at = *words; (at = strchr(at, '\037'));)
            *at = ' ';
}

int main(int argc, char **argv) {
    restore_spaces(argv);
    rw_option options[MOST_OPTIONS + 1] = {
        {"platform", RW_OPTION_TEXT, "NAME|FILE", .help = "whose costs (default infiniband)"},
        {"set", RW_OPTION_TEXT, "KEY=VALUE", .help = "change one of them"}};
    for (size_t from = 0, to = 2; rw_tw_options[from].name && to < MOST_OPTIONS;)
        options[to++] = rw_tw_options[from++];
    const rw_command command = {.operands = "",
                                .summary = "run a model by Time Warp on a simulated cluster",
                                .options = options,
                                .run = run};
    const rw_command *const commands[] = {&command};
    const rw_program program = {"rewarp-smpi", "Time Warp under smpirun.", commands, 1};
    return rw_cli_main(&program, argc, argv);
}
