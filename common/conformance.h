/* The rules that the type of a descriptor cannot enforce, as checks. The tests run them on the
 * built-in kinds, and the `check` commands on a user's plug-in. */
#ifndef RW_COMMON_CONFORMANCE_H
#define RW_COMMON_CONFORMANCE_H

#include "common/spec.h"

typedef struct {
    rw_spec spec;
    rw_vtime end; /* of a model's runs; NaN for its default */
} rw_checked;

typedef struct {
    const char *rule; /* NULL ends a table */
    bool (*holds)(const rw_checked *checked, rw_error *error);
} rw_check;

/* With the spec as it is, and with each parameter that a tuner may set at either end of its range.
 * The error says how the rule was broken. */
bool rw_check_holds(const rw_check *check, const rw_checked *checked, rw_error *error);

#endif
