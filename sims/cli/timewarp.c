/* rewarp-sim timewarp */
#include "sims/timewarp/command/command.h"

const rw_command rw_timewarp_command = {
    .name = "timewarp",
    .operands = "",
    .summary = "Run a model or a timed Petri net by Time Warp.",
    .options = rw_tw_options,
    .more_help = rw_tw_command_help,
    .run = rw_tw_command,
};
