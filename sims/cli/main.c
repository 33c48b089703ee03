/* rewarp-sim: its table of commands. */
#include "common/cli.h"

extern const rw_command rw_timewarp_command;
extern const rw_command rw_branch_command;
extern const rw_command rw_arm_command;
extern const rw_command rw_check_command;

int main(int argc, char **argv) {
    static const rw_command *const commands[] = {
        &rw_timewarp_command,
        &rw_branch_command,
        &rw_arm_command,
        &rw_check_command,
    };
    static const rw_program program = {"rewarp-sim", "Run a simulator, alone or under mpirun.",
                                       commands, RW_LENGTH(commands)};
    return rw_cli_main(&program, argc, argv);
}
