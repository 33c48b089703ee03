#include "formats/hdf5/adler.h"

#include <endian.h>
#include <string.h>

/* A 16-bit lane holds the sum of the running sums of a step's vectors without overflow. */
enum { MODULUS = 65521, LANES = 16, VECTOR = 2 * LANES, VECTORS = 16, STEP = VECTOR * VECTORS };

typedef uint16_t pairs __attribute__((vector_size(VECTOR)));
typedef uint32_t wide __attribute__((vector_size(VECTOR)));

/* Of the bytes in one position of each vector: their sum, and the sum of the sums before each. */
typedef struct {
    wide sum[2], earlier[2]; /* for the even pairs and for the odd */
} position;

static inline void add_step(position *p, const pairs *sum, const pairs *earlier) {
    p->earlier[0] += p->sum[0] * VECTORS + ((wide)*earlier & 0xffff);
    p->earlier[1] += p->sum[1] * VECTORS + ((wide)*earlier >> 16);
    p->sum[0] += (wide)*sum & 0xffff;
    p->sum[1] += (wide)*sum >> 16;
}

static inline uint32_t join(uint64_t a, uint64_t b) {
    return (uint32_t)(b % MODULUS << 16 | a % MODULUS);
}

#ifdef __x86_64__
__attribute__((target_clones("avx2", "default")))
#endif
static uint32_t
adler(uint32_t check, const uint8_t *data, size_t bytes) {
    position low = {0}, high = {0};
    size_t at = 0;
    for (; at + STEP <= bytes; at += STEP) {
        pairs low_sum = {0}, high_sum = {0}, low_earlier = {0}, high_earlier = {0}, next;
#pragma GCC unroll 16
        for (size_t i = 0; i < STEP; i += VECTOR) {
            memcpy(&next, data + at + i, VECTOR);
            low_earlier += low_sum;
            high_earlier += high_sum;
            low_sum += next & 0xff;
            high_sum += next >> 8;
        }
        add_step(&low, &low_sum, &low_earlier);
        add_step(&high, &high_sum, &high_earlier);
    }
    uint64_t a = check & 0xffff, b = (check >> 16) + a * at;
    for (size_t offset = 0; offset < VECTOR; offset++) {
        const size_t byte = BYTE_ORDER == LITTLE_ENDIAN ? offset % 4 : 3 - offset % 4;
        const position *p = byte % 2 ? &high : &low;
        const uint64_t sum = p->sum[byte / 2][offset / 4];
        a += sum;
        b += VECTOR * (uint64_t)p->earlier[byte / 2][offset / 4] + (VECTOR - offset) * sum;
    }
    for (; at < bytes; at++)
        b += a += data[at];
    return join(a, b);
}

uint32_t rw_adler32(uint32_t check, const uint8_t *data, size_t bytes) {
    return adler(check, data, bytes);
}

uint32_t rw_adler32_of_run(uint32_t check, uint8_t byte, size_t count) {
    const uint64_t a = check & 0xffff, copies = count;
    return join(a + byte * copies, (check >> 16) + a * copies + byte * (copies * (copies + 1) / 2));
}
