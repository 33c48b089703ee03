/* The screen's inner loops, compiled once for each instruction set, and the choice among them. */
#include "sims/arm/screen.h"

#include <string.h>

const char *const rw_arm_kernel_names[4] = {"scalar", "portable", "avx2", "avx512"};

#define KERNEL(name) scalar_##name
#define TARGET
#define VECTOR float
#define LANES 1
#define SPLAT(x) (x)
#define FMA(a, b, c) ((a) * (b) + (c))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define AT_MOST(a, b) ((unsigned)((a) <= (b)))
#include "sims/arm/kernel_template.h"

typedef float floats4 __attribute__((vector_size(16)));
typedef int32_t ints4 __attribute__((vector_size(16)));

static inline floats4 portable_max(floats4 a, floats4 b) {
    const ints4 first = a > b;
    return (floats4)((first & (ints4)a) | (~first & (ints4)b));
}

static inline unsigned portable_at_most(floats4 a, floats4 b) {
    const ints4 bits = (a <= b) & (ints4){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

#define KERNEL(name) portable_##name
#define TARGET
#define VECTOR floats4
#define LANES 4
#define SPLAT(x) ((floats4){(x), (x), (x), (x)})
#define FMA(a, b, c) ((a) * (b) + (c))
#define MAX portable_max
#define AT_MOST portable_at_most
#include "sims/arm/kernel_template.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL(name) avx2_##name
#define TARGET __attribute__((target("avx2,fma")))
#define VECTOR __m256
#define LANES 8
#define SPLAT _mm256_set1_ps
#define FMA _mm256_fmadd_ps
#define MAX _mm256_max_ps
#define AT_MOST(a, b) ((unsigned)_mm256_movemask_ps(_mm256_cmp_ps((a), (b), _CMP_LE_OQ)))
#include "sims/arm/kernel_template.h"

#define KERNEL(name) avx512_##name
#define TARGET __attribute__((target("avx512f")))
#define VECTOR __m512
#define LANES 16
#define SPLAT _mm512_set1_ps
#define FMA _mm512_fmadd_ps
#define MAX _mm512_max_ps
#define AT_MOST(a, b) ((unsigned)_mm512_cmp_ps_mask((a), (b), _CMP_LE_OQ))
#include "sims/arm/kernel_template.h"

rw_arm_kernel rw_arm_best_kernel(void) {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return RW_ARM_PORTABLE;
    return __builtin_cpu_supports("avx512f") ? RW_ARM_AVX512 : RW_ARM_AVX2;
}

size_t rw_arm_screen_row(const rw_arm_screen *screen, const rw_arm_row *row) {
    static size_t (*const kernels[])(const rw_arm_screen *, const rw_arm_row *) = {
        scalar_row, portable_row, avx2_row, avx512_row};
    /* The powers of a small transform turn subnormal, which costs a hundred cycles each. */
    const unsigned modes = _mm_getcsr();
    _mm_setcsr(modes | _MM_FLUSH_ZERO_ON);
    const size_t hits = kernels[screen->kernel](screen, row);
    _mm_setcsr(modes);
    return hits;
}

#else

rw_arm_kernel rw_arm_best_kernel(void) {
    return RW_ARM_PORTABLE;
}

size_t rw_arm_screen_row(const rw_arm_screen *screen, const rw_arm_row *row) {
    return screen->kernel == RW_ARM_SCALAR ? scalar_row(screen, row) : portable_row(screen, row);
}

#endif
