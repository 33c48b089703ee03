/* A series of numbers in memory. */
#ifndef RW_FORMATS_VALUES_H
#define RW_FORMATS_VALUES_H

#include "common/error.h"

enum { RW_MAX_SERIES = 1 << 28 };

typedef struct {
    double *values; /* finite */
    size_t count;   /* at least 1 */
    char *name;     /* the column's heading, or NULL */
} rw_series;

#endif
