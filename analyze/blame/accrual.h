/* A quantity that builds up over wall time at a rate which changes in steps. Blame spreads waste
 * and waiting over the time in which they arose, and then asks how much falls to each execution. */
#ifndef RW_ANALYZE_BLAME_ACCRUAL_H
#define RW_ANALYZE_BLAME_ACCRUAL_H

#include <stddef.h>

typedef struct {
    double wall_ns;
    double rate; /* a nanosecond, from here on */
    double sum;  /* up to here */
} rw_corner;

/* The corners are borrowed. A zeroed value stays at 0. */
typedef struct {
    rw_corner *corners;
    size_t count;
    size_t hint; /* the corner that the latest search found */
} rw_accrual;

/* Adds a stretch in which the rate is higher by `rate`; there must be room for two corners. */
void rw_accrual_add(rw_accrual *accrual, double from_ns, double to_ns, double rate);

/* Once all stretches are added. `reshape`, which may be NULL, turns the sum of the rates at an
 * instant into the rate that counts. */
void rw_accrual_finish(rw_accrual *accrual, double (*reshape)(double rate, double argument),
                       double argument);

/* What builds up between two wall times. Fastest where calls come nearly in order. */
double rw_accrual_between(rw_accrual *accrual, double from_ns, double to_ns);

#endif
