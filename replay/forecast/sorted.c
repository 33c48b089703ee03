#include "replay/forecast/sorted.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* How many of the values are at most x. It has no branch that depends on them. */
static inline size_t count_up_to(const double *sorted, size_t count, double x) {
    if (!count)
        return 0;
    size_t below = 0;
    while (count > 1) {
        const size_t half = count / 2;
        below = x >= sorted[below + half] ? below + half : below;
        count -= half;
    }
    return below + (x >= sorted[below]);
}

static void insert(double *sorted, size_t count, double value) {
    const size_t at = count_up_to(sorted, count, value);
    memmove(sorted + at + 1, sorted + at, (count - at) * sizeof *sorted);
    sorted[at] = value;
}

#ifdef __x86_64__
/* Rewrites every value, four at a time. For a short window that is quicker than two searches and a
 * shift whose length the processor cannot foresee. */
__attribute__((target("avx2"))) static void replace_in_one_sweep(double *sorted, size_t count,
                                                                 double dropped, double value) {
    const __m256d leaving = _mm256_set1_pd(dropped), coming = _mm256_set1_pd(value);
    __m256d carried = _mm256_set1_pd(-INFINITY);
    sorted[count] = INFINITY;
    for (size_t i = 0; i < count; i += 4) {
        const __m256d here = _mm256_loadu_pd(sorted + i), above = _mm256_loadu_pd(sorted + i + 1);
        const __m256d kept =
            _mm256_blendv_pd(above, here, _mm256_cmp_pd(here, leaving, _CMP_LT_OQ));
        const __m256d rotated = _mm256_permute4x64_pd(kept, _MM_SHUFFLE(2, 1, 0, 3));
        const __m256d below = _mm256_blend_pd(rotated, carried, 1);
        _mm256_storeu_pd(sorted + i, _mm256_max_pd(below, _mm256_min_pd(kept, coming)));
        carried = rotated;
    }
}
#endif

static void replace(double *sorted, size_t count, double dropped, double value) {
#ifdef __x86_64__
    if (count <= 128 && count % 4 == 0 && __builtin_cpu_supports("avx2")) {
        replace_in_one_sweep(sorted, count, dropped, value);
        return;
    }
#endif
    const size_t gap = count_up_to(sorted, count, dropped) - 1;
    const size_t above = count_up_to(sorted, count, value);
    const size_t rises = above > gap, at = above - rises;
    const size_t low = at < gap ? at : gap, high = at + gap - low;
    memmove(sorted + low + 1 - rises, sorted + low + rises, (high - low) * sizeof *sorted);
    sorted[at] = value;
}

static void make_room(rw_sorted *window) {
    rw_history *history = &window->history;
    rw_history_grow(history);
    double *sorted = realloc(window->values, (history->capacity + 1) * sizeof *sorted);
    if (sorted)
        window->values = sorted;
    else
        history->window = history->capacity = history->count;
}

void rw_sorted_push(rw_sorted *window, double value) {
    rw_history *history = &window->history;
    if (history->count == history->capacity && history->capacity < history->window)
        make_room(window);
    if (!history->capacity)
        return;
    double dropped;
    if (rw_history_push(history, value, &dropped))
        replace(window->values, history->count, dropped, value);
    else
        insert(window->values, history->count - 1, value);
}

void rw_sorted_free(rw_sorted *window) {
    rw_history_free(&window->history);
    free(window->values);
    window->values = NULL;
}

double rw_sorted_cdf(const rw_sorted *window, double x) {
    const uint32_t count = window->history.count;
    return count ? (double)count_up_to(window->values, count, x) / count : x >= 0;
}
