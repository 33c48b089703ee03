#include "common/digits.h"

#include <endian.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

enum { EIGHT_DIGITS = 100000000, FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };

/* A digit in each byte, the first in the lowest. Each step divides all lanes of the word at once,
 * by multiplying. */
static inline uint64_t eight_digits(uint64_t value) {
    const uint64_t fours = value / 10000 | value % 10000 << 32;
    const uint64_t hundreds = fours * 10486 >> 20 & 0x0000007f0000007f;
    const uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = pairs * 103 >> 10 & 0x000f000f000f000f;
    return tens | (pairs - 10 * tens) << 8;
}

/* The last `count` digits, of 1 to 8. */
static inline char *put_last(char *to, uint64_t digits, int count) {
    const uint64_t text = htole64((digits | 0x3030303030303030) >> 8 * (8 - count));
    memcpy(to, &text, sizeof text);
    return to + count;
}

/* So many digits, with zeros first where the value has fewer. */
static char *put_padded(char *to, uint64_t value, int count) {
    if (count > 8)
        to = put_padded(to, value / EIGHT_DIGITS, count - 8);
    return put_last(to, eight_digits(value % EIGHT_DIGITS), count > 8 ? 8 : count);
}

char *rw_put_count(char *to, uint64_t value) {
    if (value >= EIGHT_DIGITS)
        return put_last(rw_put_count(to, value / EIGHT_DIGITS), eight_digits(value % EIGHT_DIGITS),
                        8);
    const uint64_t digits = eight_digits(value);
    return put_last(to, digits, 8 - __builtin_ctzll(digits | UINT64_C(1) << 56) / 8);
}

char *rw_put_real_plainly(char *to, double value) {
    char text[RW_MOST_DIGITS + 1];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return mempcpy(to, text, strlen(text));
}

/* A real times 10^decimals, exactly: whole + fraction / 2^bits. The next real is `gap` such
 * fractions above it, and as many below, or half as many at a power of two. */
typedef struct {
    uint64_t whole, fraction, gap;
    int bits, decimals;
    bool is_power_of_two;
} scaled;

static inline uint64_t power_of_five(int exponent) {
    static const uint64_t low[] = {1, 5, 25, 125, 625, 3125, 15625, 78125},
                          high[] = {1, 390625, 152587890625};
    return low[exponent % 8] * high[exponent / 8];
}

static inline scaled scale(uint64_t bits, int decimals) {
    const uint64_t one = UINT64_C(1) << FRACTION_BITS, mantissa = (bits & (one - 1)) | one;
    const uint64_t gap = power_of_five(decimals);
    const int shift = EXPONENT_BIAS + FRACTION_BITS - (int)(bits >> FRACTION_BITS) - decimals;
    const wide product = (wide)mantissa * gap;
    return (scaled){(uint64_t)(product >> shift),
                    (uint64_t)product & ((UINT64_C(1) << shift) - 1),
                    gap,
                    shift,
                    decimals,
                    mantissa == one};
}

/* Rounds to a multiple of `unit`, and tells whether that reads back as the same real. */
static inline bool round_to(const scaled *s, uint64_t unit, uint64_t *rounded) {
    const uint64_t units = s->whole / unit, over = (s->whole % unit) << s->bits | s->fraction;
    const uint64_t under = (unit << s->bits) - over;
    const bool up = under < over || (under == over && units % 2);
    *rounded = (units + up) * unit;
    return (up ? 2 * under : (s->is_power_of_two ? 4 : 2) * over) < s->gap;
}

/* In this range %g writes no exponent, and the products fit their integers. */
char *rw_put_real(char *to, double value) {
    const double size = fabs(value);
    if (!(size >= 1e-4 && size < 1e15) && value != 0)
        return rw_put_real_plainly(to, value);
    *to = '-';
    to += signbit(value) != 0;
    if (size == (double)(int64_t)size)
        return rw_put_count(to, (uint64_t)size);
    uint64_t bits, rounded;
    memcpy(&bits, &size, sizeof bits);
    const int magnitude =
        (int)(((int)(bits >> FRACTION_BITS) - EXPONENT_BIAS) * (M_LN2 / M_LN10) + 5) - 5;
    scaled s = scale(bits, 16 - magnitude);
    if (s.whole >= 100000000000000000)
        s = scale(bits, s.decimals - 1);
    (void)(round_to(&s, 100, &rounded) || round_to(&s, 10, &rounded) || round_to(&s, 1, &rounded));
    const uint64_t whole = (uint64_t)size;
    to = rw_put_count(to, whole);
    *to++ = '.';
    to = put_padded(to, rounded - (whole * power_of_five(s.decimals) << s.decimals), s.decimals);
    while (to[-1] == '0')
        to--;
    return to;
}
