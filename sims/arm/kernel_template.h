/* The screen of one row, with a vector of the search space in each lane. kernels.c includes this
 * once for each instruction set, having defined the macros that are undefined at the end. */

#define STEP TARGET static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

/* The transforms of the lanes, and their current powers. */
typedef struct {
    VECTOR *real, *imaginary, *power_real, *power_imaginary;
    size_t frequencies;
} KERNEL(powers);

/* The shapes that some lane may still need, and the sums of each shape. */
typedef struct {
    size_t count;
    uint32_t shapes[RW_ARM_MAX_STITCHES + 1];
    VECTOR sums[RW_ARM_MAX_STITCHES + 1];
} KERNEL(survivors);

STEP VECTOR KERNEL(load)(const float *from) {
    VECTOR lanes;
    memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

/* The last quantum is added to the transform of the others. */
STEP void KERNEL(start)(const rw_arm_screen *screen, const float *prefix, size_t first,
                        const KERNEL(powers) * z) {
    const float *last = screen->by_frequency + first;
    const size_t stride = screen->stride, half = screen->frequencies;
    UNROLLED for (size_t r = 0; r < z->frequencies; r++) {
        const VECTOR real = SPLAT(prefix[r]) + KERNEL(load)(last + r * stride);
        const VECTOR imaginary = SPLAT(prefix[half + r]) + KERNEL(load)(last + (half + r) * stride);
        z->real[r] = z->power_real[r] = real;
        z->imaginary[r] = z->power_imaginary[r] = imaginary;
    }
}

STEP void KERNEL(raise)(const KERNEL(powers) * z) {
    UNROLLED for (size_t r = 0; r < z->frequencies; r++) {
        const VECTOR a = z->power_real[r], b = z->power_imaginary[r];
        const VECTOR c = z->real[r], d = z->imaginary[r];
        z->power_real[r] = FMA(a, c, -(b * d));
        z->power_imaginary[r] = FMA(a, d, b * c);
    }
}

/* The autocorrelation less its target. Four sums hide the latency of one. */
STEP VECTOR KERNEL(miss)(const KERNEL(powers) * z, const float *gains, float target) {
    VECTOR sums[4] = {SPLAT(-target), SPLAT(0.0F), SPLAT(0.0F), SPLAT(0.0F)};
    if (z->frequencies == RW_ARM_COARSE) {
        UNROLLED for (size_t r = 0; r < RW_ARM_COARSE; r++) {
            sums[0] = FMA(SPLAT(gains[r]), z->power_real[r], sums[0]);
        }
        return sums[0];
    }
    for (size_t r = 0; r < z->frequencies; r += 4) {
        UNROLLED for (size_t i = 0; i < 4; i++) {
            sums[i] = FMA(SPLAT(gains[r + i]), z->power_real[r + i], sums[i]);
        }
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* Sums the lags from `start`, and drops each shape once all its lanes have passed the limit. */
STEP void KERNEL(sum_lags)(const rw_arm_screen *screen, const KERNEL(powers) * z, bool full,
                           VECTOR start, VECTOR limit, KERNEL(survivors) * alive) {
    const size_t lags = screen->lags, shapes = screen->shapes, stride = screen->frequencies;
    const float *gains = screen->gains;
    const rw_arm_tolerance *tolerances = screen->tolerances;
    size_t count = alive->count;
    for (size_t i = 0; i < count; i++)
        alive->sums[alive->shapes[i]] = start;
    for (size_t t = 0;; gains += shapes * stride, tolerances += shapes) {
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            const uint32_t shape = alive->shapes[i];
            const VECTOR miss = KERNEL(miss)(z, gains + shape * stride, tolerances[shape].target);
            const VECTOR slack = SPLAT(tolerances[shape].slack[full]);
            const VECTOR least = MAX(miss, -miss) - slack, sure = MAX(least, SPLAT(0.0F));
            const VECTOR sum = FMA(sure, sure, alive->sums[shape]);
            alive->sums[shape] = sum;
            alive->shapes[kept] = shape;
            kept += AT_MOST(sum, limit) != 0;
        }
        count = kept;
        if (!count || ++t == lags)
            break;
        KERNEL(raise)(z);
    }
    alive->count = count;
}

STEP size_t KERNEL(list_hits)(const KERNEL(survivors) * alive, size_t first, VECTOR limit,
                              rw_arm_hit *hits) {
    size_t count = 0;
    for (size_t i = 0; i < alive->count; i++) {
        const VECTOR *sum = &alive->sums[alive->shapes[i]];
        float least[LANES];
        memcpy(least, sum, sizeof least);
        for (unsigned lanes = AT_MOST(*sum, limit); lanes; lanes &= lanes - 1) {
            const unsigned lane = (unsigned)__builtin_ctz(lanes);
            hits[count++] = (rw_arm_hit){(uint32_t)first + lane, alive->shapes[i], least[lane]};
        }
    }
    return count;
}

/* Zero, but infinite in the lanes past the end of the row. */
STEP VECTOR KERNEL(first_sums)(size_t used) {
    static const float window[2 * RW_ARM_MAX_LANES] = {
        [RW_ARM_MAX_LANES... 2 * RW_ARM_MAX_LANES - 1] = INFINITY};
    return KERNEL(load)(window + RW_ARM_MAX_LANES - (used < LANES ? used : LANES));
}

TARGET static size_t KERNEL(row)(const rw_arm_screen *screen, const rw_arm_row *row) {
    const size_t all = screen->frequencies;
    VECTOR few[4][RW_ARM_COARSE], *many = row->scratch;
    const KERNEL(powers) coarse = {few[0], few[1], few[2], few[3], RW_ARM_COARSE};
    const KERNEL(powers) full = {many, many + all, many + 2 * all, many + 3 * all, all};
    const VECTOR limit = SPLAT(row->limit);
    KERNEL(survivors) alive;
    size_t hits = 0;
    for (size_t first = row->first; first < row->end; first += LANES) {
        const VECTOR start = KERNEL(first_sums)(row->end - first);
        for (alive.count = 0; alive.count < screen->shapes; alive.count++)
            alive.shapes[alive.count] = (uint32_t)alive.count;
        KERNEL(start)(screen, row->prefix, first, &coarse);
        KERNEL(sum_lags)(screen, &coarse, false, start, limit, &alive);
        if (!alive.count)
            continue;
        KERNEL(start)(screen, row->prefix, first, &full);
        KERNEL(sum_lags)(screen, &full, true, start, limit, &alive);
        hits += KERNEL(list_hits)(&alive, first, limit, row->hits + hits);
    }
    return hits;
}

#undef LANES
#undef STEP
#undef UNROLLED
#undef KERNEL
#undef TARGET
#undef VECTOR
#undef SPLAT
#undef FMA
#undef MAX
#undef AT_MOST
