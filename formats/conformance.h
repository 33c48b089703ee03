/* The result of the `check` commands. */
#ifndef RW_FORMATS_CONFORMANCE_H
#define RW_FORMATS_CONFORMANCE_H

#include "common/conformance.h"
#include "formats/output.h"

/* Runs the checks and writes their results. It then fails unless all hold. */
bool rw_checks_report(const rw_check *checks, const rw_checked *checked, const rw_args *args,
                      rw_error *error);

#endif
