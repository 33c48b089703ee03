/* The tables of commands and options that describe a program. They carry their own help. */
#ifndef RW_COMMON_COMMAND_H
#define RW_COMMON_COMMAND_H

#include "common/error.h"

#include <stdio.h>

typedef enum {
    RW_OPTION_FLAG,
    RW_OPTION_TEXT,  /* may be repeated: see rw_args_nth */
    RW_OPTION_COUNT, /* a whole number from `min` to `max` */
    RW_OPTION_REAL   /* a finite number from `min` to `max` */
} rw_option_type;

typedef struct {
    const char *name; /* without the dashes; NULL ends a table */
    rw_option_type type;
    const char *value_name; /* "FILE", for the help */
    const char *help;
    double min, max;
    char letter; /* the short form, or 0 */
} rw_option;

typedef struct {
    const rw_option *option;
    const char *value;
} rw_argument;

/* A parsed command line. Its strings live as long as the program. */
typedef struct {
    char **operands;
    size_t operand_count;
    rw_argument *given;
    size_t given_count;
} rw_args;

typedef struct {
    const char *name;     /* NULL for the only command of a program */
    const char *operands; /* "TRACE...", for the help */
    const char *summary;
    size_t min_operands, max_operands;
    const rw_option *options;
    void (*more_help)(FILE *stream); /* may be NULL */
    bool (*run)(const rw_args *args, rw_error *error);
} rw_command;

typedef struct {
    const char *name;
    const char *summary;
    const rw_command *const *commands;
    size_t command_count;
} rw_program;

#endif
