/* Parsing the command line of every program, and running its command. */
#ifndef RW_COMMON_CLI_H
#define RW_COMMON_CLI_H

#include "common/command.h"

#include <stdint.h>

/* Parses, runs the command, prints its error, and returns the exit status. */
int rw_cli_main(const rw_program *program, int argc, char **argv);

/* Options by name. Where one is repeated, the last counts. */
bool rw_args_has(const rw_args *args, const char *name);
const char *rw_args_text(const rw_args *args, const char *name, const char *fallback);
uint64_t rw_args_count(const rw_args *args, const char *name, uint64_t fallback);
double rw_args_real(const rw_args *args, const char *name, double fallback);

/* The value of a repeated option's n-th use, from 0; NULL past the last. */
const char *rw_args_nth(const rw_args *args, const char *name, size_t n);

/* For commands: notes to the user, on standard error. */
void rw_cli_note(const char *format, ...) RW_PRINTF(1);
void rw_cli_notes(const rw_notes *notes);

#endif
