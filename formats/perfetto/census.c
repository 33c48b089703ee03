#include "formats/perfetto/census.h"

#include <math.h>

enum { CELLS = RW_CENSUS_POWERS * RW_CENSUS_PARTS };

void rw_census_add(rw_census *census, double since_ns, unsigned entries) {
    const uint64_t ns = since_ns < 1 ? 1 : since_ns < 0x1p63 ? (uint64_t)since_ns : UINT64_MAX;
    const unsigned zeros = (unsigned)__builtin_clzll(ns), power = RW_CENSUS_POWERS - 1 - zeros;
    const uint64_t part = (ns << zeros << 1) / (UINT64_MAX / RW_CENSUS_PARTS + 1);
    census->entries[(uint64_t)power * RW_CENSUS_PARTS + part] += entries;
    census->total += entries;
}

double rw_census_reach(const rw_census *census, uint64_t most) {
    int cell = 0;
    for (uint64_t sum = 0; cell < CELLS && (sum == 0 || sum + census->entries[cell] <= most);)
        sum += census->entries[cell++];
    return ldexp(1 + (double)(cell % RW_CENSUS_PARTS) / RW_CENSUS_PARTS, cell / RW_CENSUS_PARTS) -
           0.5;
}
