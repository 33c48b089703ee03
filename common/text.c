#include "common/text.h"

#include "common/digits.h"

#include <ctype.h>
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

bool rw_parse_real(const char *text, double *value) {
    char *end;
    /* A simulator that links the libraries may have chosen a locale with a decimal comma. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    *value = plain ? strtod_l(text, &end, plain) : strtod(text, &end);
    if (plain)
        freelocale(plain);
    return end != text && *end == '\0' && !isnan(*value);
}

bool rw_parse_count(const char *text, uint64_t *value) {
    if (!isdigit((unsigned char)text[0]))
        return false;
    char *end;
    errno = 0;
    *value = strtoull(text, &end, 10);
    if (*end == '\0')
        return errno == 0;
    double real;
    if (!rw_parse_real(text, &real) || real != floor(real) || real > 0x1p53)
        return false;
    *value = (uint64_t)real;
    return true;
}

const char *rw_format_real(double value, char buffer[RW_REAL_TEXT]) {
    *rw_put_real(buffer, value) = '\0';
    return buffer;
}

double rw_round_digits(double value, int digits) {
    char text[RW_REAL_TEXT];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL);
}

void rw_append(char *buffer, size_t size, const char *format, ...) {
    const size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

size_t rw_utf8_length(const char *text) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;
    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < smallest[length] || code > 0x10ffff || surrogate ? 0 : length;
}

size_t rw_print_safely(FILE *stream, const char *text) {
    size_t width = 0;
    while (*text) {
        const unsigned char first = (unsigned char)text[0];
        const size_t length = rw_utf8_length(text);
        const bool control =
            first < 0x20 || first == 0x7f || (first == 0xc2 && (unsigned char)text[1] < 0xa0);
        if (length == 0 || control) {
            if (stream)
                fprintf(stream, "\\x%02x", first);
            width += 4;
            text++;
        } else {
            if (stream)
                fwrite(text, 1, length, stream);
            width++;
            text += length;
        }
    }
    return width;
}
