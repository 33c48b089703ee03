/* Keeps a command's outputs from replacing each other. */
#ifndef RW_COMMON_OUTPUTS_H
#define RW_COMMON_OUTPUTS_H

#include "common/command.h"

/* Refuses two options that write the same file, by whatever paths. Every command names such
 * options alike: output, mapping-output, trace, export and keep-graph. */
bool rw_check_outputs(const rw_args *args, rw_error *error);

#endif
