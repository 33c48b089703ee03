/* rewarp-replay: its table of commands. */
#include "common/cli.h"
#include "common/memory.h"

extern const rw_command rw_score_command;
extern const rw_command rw_whatif_command;
extern const rw_command rw_calibrate_command;
extern const rw_command rw_tune_command;
extern const rw_command rw_partition_command;
extern const rw_command rw_profile_command;
extern const rw_command rw_tune_forecasters_command;
extern const rw_command rw_probe_command;
extern const rw_command rw_list_command;
extern const rw_command rw_check_command;

int main(int argc, char **argv) {
    static const rw_command *const commands[] = {
        &rw_score_command,     &rw_tune_forecasters_command,
        &rw_whatif_command,    &rw_calibrate_command,
        &rw_tune_command,      &rw_profile_command,
        &rw_partition_command, &rw_probe_command,
        &rw_list_command,      &rw_check_command,
    };
    static const rw_program program = {"rewarp-replay",
                                       "Replay a trace through forecasters and throttle policies.",
                                       commands, RW_LENGTH(commands)};
    rw_return_large_blocks();
    return rw_cli_main(&program, argc, argv);
}
