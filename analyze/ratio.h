/* Division for figures that a trace may not have. */
#ifndef RW_ANALYZE_RATIO_H
#define RW_ANALYZE_RATIO_H

#include <math.h>

/* NaN where the divisor is not positive. */
static inline double rw_ratio(double dividend, double divisor) {
    return divisor > 0 ? dividend / divisor : NAN;
}

#endif
