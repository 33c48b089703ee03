#include "analyze/blame/accrual.h"

#include "common/sort.h"

/* Until it is finished, a corner's `rate` is the change of rate. */
void rw_accrual_add(rw_accrual *accrual, double from_ns, double to_ns, double rate) {
    accrual->corners[accrual->count++] = (rw_corner){from_ns, rate, 0};
    accrual->corners[accrual->count++] = (rw_corner){to_ns, -rate, 0};
}

static int by_wall(const void *left, const void *right) {
    return RW_ORDER(((const rw_corner *)left)->wall_ns, ((const rw_corner *)right)->wall_ns);
}

void rw_accrual_finish(rw_accrual *accrual, double (*reshape)(double rate, double argument),
                       double argument) {
    rw_sort(accrual->corners, accrual->count, sizeof(rw_corner), by_wall);
    long open = 0;
    double rate = 0;
    for (size_t i = 0; i < accrual->count; i++) {
        rw_corner *at = &accrual->corners[i];
        open += (at->rate > 0) - (at->rate < 0);
        /* Exactly level where no stretch is open, so that rounding does not build up. */
        rate = open ? rate + at->rate : 0;
        at->rate = reshape ? reshape(rate, argument) : rate;
        at->sum = i ? at[-1].sum + at[-1].rate * (at->wall_ns - at[-1].wall_ns) : 0;
    }
}

/* Gallops outwards from the latest answer. */
static double sum_until(rw_accrual *accrual, double wall_ns) {
    const rw_corner *corners = accrual->corners;
    if (accrual->count == 0 || wall_ns < corners->wall_ns)
        return 0;
    size_t low = accrual->hint, high = low + 1;
    for (size_t step = 1; corners[low].wall_ns > wall_ns; step *= 2) {
        high = low;
        low = low > step ? low - step : 0;
    }
    for (size_t step = 1; high < accrual->count && corners[high].wall_ns <= wall_ns; step *= 2) {
        low = high;
        high = accrual->count - high > step ? high + step : accrual->count;
    }
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(corners[middle].wall_ns <= wall_ns ? &low : &high) = middle;
    }
    accrual->hint = low;
    return corners[low].sum + corners[low].rate * (wall_ns - corners[low].wall_ns);
}

double rw_accrual_between(rw_accrual *accrual, double from_ns, double to_ns) {
    const double before = sum_until(accrual, from_ns);
    return sum_until(accrual, to_ns) - before;
}
