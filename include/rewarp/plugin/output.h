/* A model's results, which rewarp-sim writes as text, CSV or JSON. `key` names a field in CSV and
 * JSON, and `label` in the text, which leaves it out where that is NULL. Strings are copied,
 * and NaN or a NULL text means "not known". */
#ifndef REWARP_PLUGIN_OUTPUT_H
#define REWARP_PLUGIN_OUTPUT_H

#include "base.h"

typedef struct rw_output rw_output;

void rw_output_count(rw_output *output, const char *key, const char *label, uint64_t value);
void rw_output_text(rw_output *output, const char *key, const char *label, const char *value);
void rw_output_reals(rw_output *output, const char *key, const char *label, const double *values,
                     size_t count);

#endif
