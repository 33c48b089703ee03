/* The text of --help, from the tables of commands and options. */
#ifndef RW_COMMON_HELP_H
#define RW_COMMON_HELP_H

#include "common/command.h"

void rw_help_program(const rw_program *program, FILE *stream);
void rw_help_command(const rw_program *program, const rw_command *command, FILE *stream);

#endif
