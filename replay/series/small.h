/* Products of small vectors and square matrices. They are inlined into callers that know the
 * dimension, where a call into BLAS would cost many times the arithmetic. */
#ifndef RW_REPLAY_SERIES_SMALL_H
#define RW_REPLAY_SERIES_SMALL_H

#include <stddef.h>

#define RW_INLINE static inline __attribute__((always_inline))
#define RW_EACH(index, count)                                                                      \
    _Pragma("GCC unroll 4") for (size_t index = 0; (index) < (count); (index)++)

/* Calls function(..., n) with n as a constant where it is small. */
#define RW_SPECIALISE(n, function, ...)                                                            \
    ((n) > 4    ? function(__VA_ARGS__, (n))                                                       \
     : (n) == 2 ? function(__VA_ARGS__, 2)                                                         \
     : (n) == 4 ? function(__VA_ARGS__, 4)                                                         \
     : (n) == 3 ? function(__VA_ARGS__, 3)                                                         \
                : function(__VA_ARGS__, 1))

/* The sum of a[k * a_step] b[k * b_step]; n is at least 1. */
RW_INLINE double rw_inner(const double *a, size_t a_step, const double *b, size_t b_step,
                          size_t n) {
    double sum = a[0] * b[0];
    RW_EACH(k, n - 1) sum += a[(k + 1) * a_step] * b[(k + 1) * b_step];
    return sum;
}

/* out = a b */
RW_INLINE void rw_product(double *restrict out, const double *a, const double *b, size_t n) {
    RW_EACH(i, n) {
        RW_EACH(j, n) out[i * n + j] = rw_inner(a + i * n, 1, b + j, n, n);
    }
}

/* out = a v */
RW_INLINE void rw_apply(double *restrict out, const double *a, const double *v, size_t n) {
    RW_EACH(i, n) out[i] = rw_inner(a + i * n, 1, v, 1, n);
}

#endif
