#include "common/digits.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

enum { COUNT_DIGITS = 24, FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };

static inline void put_pair(char *to, uint32_t value) {
#define TENS(t) t "0" t "1" t "2" t "3" t "4" t "5" t "6" t "7" t "8" t "9"
    static const char pairs[] = TENS("0") TENS("1") TENS("2") TENS("3") TENS("4") TENS("5")
        TENS("6") TENS("7") TENS("8") TENS("9");
    memcpy(to, pairs + (size_t)2 * value, 2);
}

static inline void put_eight(char *to, uint32_t value) {
    const uint32_t high = value / 10000, low = value % 10000;
    put_pair(to, high / 100);
    put_pair(to + 2, high % 100);
    put_pair(to + 4, low / 100);
    put_pair(to + 6, low % 100);
}

/* Fills the array from its end, with zeros before, and returns the first digit of the number. */
static inline char *spell(char digits[COUNT_DIGITS], uint64_t value) {
    char *at = digits + COUNT_DIGITS;
    memset(digits, '0', COUNT_DIGITS);
    do
        put_eight(at -= 8, (uint32_t)(value % 100000000));
    while (value /= 100000000);
    while (*at == '0' && at < digits + COUNT_DIGITS - 1)
        at++;
    return at;
}

char *rw_put_count(char *to, uint64_t value) {
    char digits[2 * COUNT_DIGITS] = ""; /* so that the copy has a fixed length */
    const char *first = spell(digits, value);
    memcpy(to, first, COUNT_DIGITS);
    return to + (digits + COUNT_DIGITS - first);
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

static inline scaled scale(uint64_t bits, int decimals) {
    static const uint64_t fives[] = {1, 5, 25, 125, 625, 3125, 15625, 78125};
    const uint64_t one = UINT64_C(1) << FRACTION_BITS, mantissa = (bits & (one - 1)) | one;
    uint64_t gap = fives[decimals % 8];
    for (int i = 0; i < decimals / 8; i++)
        gap *= 5 * fives[7];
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
        (int)floor(((int)(bits >> FRACTION_BITS) - EXPONENT_BIAS) * (M_LN2 / M_LN10));
    scaled s = scale(bits, 16 - magnitude);
    if (s.whole >= 100000000000000000)
        s = scale(bits, s.decimals - 1);
    (void)(round_to(&s, 100, &rounded) || round_to(&s, 10, &rounded) || round_to(&s, 1, &rounded));
    char digits[COUNT_DIGITS];
    const char *first = spell(digits, rounded), *end = digits + COUNT_DIGITS,
               *point = end - s.decimals;
    first = first < point ? first : point - 1;
    while (end[-1] == '0')
        end--;
    to = mempcpy(to, first, (size_t)(point - first));
    *to++ = '.';
    return mempcpy(to, point, (size_t)(end - point));
}
