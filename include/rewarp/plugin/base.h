/* What every forecaster, policy and model is made of, whether built in or a plug-in: a name with
 * parameters, errors, and the two kinds of time. The headers of this folder are C11, and a plug-in
 * links to no library of Rewarp's. docs/plugins.md is the guide. */
#ifndef REWARP_PLUGIN_BASE_H
#define REWARP_PLUGIN_BASE_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef double rw_vtime; /* virtual time, in the model's units */
typedef int64_t rw_wall; /* wall time or duration, in nanoseconds */

#define RW_PRINTF(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))
#define RW_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* The values are the programs' exit statuses. */
typedef enum { RW_OK = 0, RW_FAILED = 1, RW_USAGE = 2, RW_CHECK_FAILED = 3 } rw_status;

typedef struct {
    rw_status status;
    bool silent;        /* another rank prints this error */
    char message[1024]; /* one line: the file, the place and the mend */
} rw_error;

RW_PRINTF(3)
static inline void rw_error_set(rw_error *error, rw_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
    error->silent = false;
}

static inline bool rw_failed(void) {
    return false;
}

/* Both give false, so that `return rw_fail(error, ...)` ends a function. */
#define rw_fail(error, ...) (rw_error_set((error), RW_FAILED, __VA_ARGS__), rw_failed())
#define rw_fail_usage(error, ...) (rw_error_set((error), RW_USAGE, __VA_ARGS__), rw_failed())

enum { RW_MAX_PARAMS = 12 };

typedef enum { RW_PARAM_REAL, RW_PARAM_INTEGER, RW_PARAM_CHOICE } rw_param_type;

typedef struct {
    const char *name;
    rw_param_type type;
    double fallback;     /* the default; NaN where it is derived at run time, as `help` says */
    double min, max;     /* inclusive; not used for a choice */
    const char *choices; /* "a|b|c"; the value is the position in this list */
    const char *help;
    /* The tuner searches this range, geometrically where tune_min > 0, and leaves the parameter
     * alone where both are 0. With `in_vtime`, the range is in mean event delays of the trace. */
    double tune_min, tune_max;
    bool in_vtime;
} rw_param;

/* The first member of every descriptor, so that a spec's `kind` can be cast to the descriptor. */
typedef struct {
    const char *name;
    const char *help;
    const rw_param *params;
    size_t param_count;
} rw_kind;

/* A plain value: copy it freely. `value` is in the order of the kind's parameters. */
typedef struct {
    const rw_kind *kind;
    double value[RW_MAX_PARAMS];
    uint32_t given; /* bit i: parameter i was set, not defaulted */
} rw_spec;

/* Raise it with any change to a type or call in this folder. */
#define RW_PLUGIN_VERSION 1

/* What a plug-in exports, by the macro of its header. `version` stays first in every release. */
typedef struct {
    uint32_t version;
    const char *interface; /* such as "forecaster" */
    const rw_kind *kind;
} rw_plugin;

#define RW_PLUGIN(interface, type, descriptor)                                                     \
    __attribute__((visibility("default"))) const rw_plugin rewarp_plugin = {                       \
        RW_PLUGIN_VERSION, interface, _Generic(&(descriptor), const type *: &(descriptor).kind)}

#endif
