#include "formats/hdf5/shuffle.h"

#include <string.h>

enum { LANES = 16, WIDEST_CELL = 8 };

typedef uint8_t lanes __attribute__((vector_size(LANES)));

#ifdef __clang__
#define PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PICK(a, b, ...) __builtin_shuffle(a, b, (lanes){__VA_ARGS__})
#endif
#define UNROLLED _Pragma("GCC unroll 8")
#define INLINED static inline __attribute__((always_inline))

/* Interleaving the halves of `size` vectors rotates each byte's address left by one bit. So as
 * many turns as the row has bits lead from (row, byte) to (byte, row), and likewise back. */
INLINED void rotate(lanes *tile, size_t size, int turns) {
    UNROLLED for (int turn = 0; turn < turns; turn++) {
        lanes before[WIDEST_CELL];
        UNROLLED for (size_t i = 0; i < size; i++) before[i] = tile[i];
        UNROLLED for (size_t i = 0; i < size / 2; i++) {
            const lanes a = before[i], b = before[i + size / 2];
            tile[2 * i] = PICK(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            tile[2 * i + 1] =
                PICK(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
        }
    }
}

INLINED void move_tile(const uint8_t *from, size_t from_step, uint8_t *to, size_t to_step,
                       size_t size, int turns) {
    lanes tile[WIDEST_CELL];
    UNROLLED for (size_t i = 0; i < size; i++) memcpy(&tile[i], from + i * from_step, LANES);
    rotate(tile, size, turns);
    UNROLLED for (size_t i = 0; i < size; i++) memcpy(to + i * to_step, &tile[i], LANES);
}

INLINED void shuffle(const uint8_t *cells, size_t size, size_t rows, uint8_t *planes) {
    size_t row = 0;
    for (; row + LANES <= rows; row += LANES)
        move_tile(cells + row * size, LANES, planes + row, rows, size, __builtin_ctz(LANES));
    for (; row < rows; row++)
        for (size_t k = 0; k < size; k++)
            planes[k * rows + row] = cells[row * size + k];
}

INLINED void unshuffle(const uint8_t *planes, size_t size, size_t rows, uint8_t *cells) {
    size_t row = 0;
    for (; row + LANES <= rows; row += LANES)
        move_tile(planes + row, rows, cells + row * size, LANES, size, __builtin_ctzl(size));
    for (; row < rows; row++)
        for (size_t k = 0; k < size; k++)
            cells[row * size + k] = planes[k * rows + row];
}

/* AVX saves the copies that SSE's two operands need, a third of the instructions. */
#ifdef __x86_64__
__attribute__((target_clones("avx2", "default")))
#endif
static void
shuffle_any(const void *cells, size_t size, size_t rows, uint8_t *planes) {
    if (size == 8)
        shuffle(cells, 8, rows, planes);
    else if (size == 4)
        shuffle(cells, 4, rows, planes);
    else
        memcpy(planes, cells, rows);
}

void rw_shuffle(const void *cells, size_t size, size_t rows, uint8_t *planes) {
    shuffle_any(cells, size, rows, planes);
}

void rw_unshuffle(const uint8_t *planes, size_t size, size_t rows, void *cells) {
    if (size == 8)
        unshuffle(planes, 8, rows, cells);
    else if (size == 4)
        unshuffle(planes, 4, rows, cells);
    else
        memcpy(cells, planes, rows);
}
