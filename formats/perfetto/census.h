/* How a timeline's entries are spread over time, to find where a viewer's limit is reached. */
#ifndef RW_FORMATS_PERFETTO_CENSUS_H
#define RW_FORMATS_PERFETTO_CENSUS_H

#include <stdint.h>

/* For each power of two of nanoseconds since the start, so many equal parts. */
enum { RW_CENSUS_POWERS = 64, RW_CENSUS_PARTS = 64 };

/* A zeroed value is empty. */
typedef struct {
    uint64_t entries[RW_CENSUS_POWERS * RW_CENSUS_PARTS];
    uint64_t total;
} rw_census;

void rw_census_add(rw_census *census, double since_ns, unsigned entries);

/* The nanoseconds within which there are at most so many entries, or the first part with any. */
double rw_census_reach(const rw_census *census, uint64_t most);

#endif
