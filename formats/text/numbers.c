#include "formats/text/numbers.h"

#include "common/error.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 400, EXACT_DIGITS = 15 };

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (is_digit(text[count]))
        count++;
    return count;
}

static bool is_missing(const char *text) {
    static const char *const words[] = {"nan",     "inf",    "infinity", "na",    "n/a",
                                        "null",    "#n/a",   "#div/0!",  "#num!", "#ref!",
                                        "#value!", "#name?", "#null!"};
    for (size_t i = 0; i < RW_LENGTH(words); i++)
        if ((text[0] | 0x20) == words[i][0] && strcasecmp(text, words[i]) == 0)
            return true;
    return false;
}

/* The length of a mark that is followed by exactly three digits, or 0. */
static size_t group_mark(const char *text) {
    static const char *const marks[] = {",", ".", "'", " ", "\u00a0", "\u202f", "\u2009", "\u2019"};
    for (size_t i = 0; i < RW_LENGTH(marks); i++) {
        const size_t length = strlen(marks[i]);
        if (text[0] == marks[i][0] && strncmp(text, marks[i], length) == 0)
            return count_digits(text + length) == 3 ? length : 0;
    }
    return 0;
}

/* The number rewritten for strtod. */
typedef struct {
    const char *in;
    char text[LONGEST + 1];
    size_t length, digits, decimals;
    char group, decimal; /* the marks that it had, or 0 */
    bool has_exponent;
} plain;

static size_t copy_digits(plain *p) {
    const size_t count = count_digits(p->in);
    memcpy(p->text + p->length, p->in, count);
    p->in += count;
    p->length += count;
    return count;
}

/* A single point or comma before the last three digits is left for the fraction. */
static void copy_whole_part(plain *p, bool *could_group) {
    const bool leading_zero = *p->in == '0';
    p->digits = copy_digits(p);
    *could_group = p->digits >= 1 && p->digits <= 3 && !leading_zero;
    const size_t mark = *could_group && *p->in ? group_mark(p->in) : 0;
    if (mark == 0 || (strchr(".,", *p->in) && p->in[4] != '.' && p->in[4] != ','))
        return;
    p->group = *p->in;
    while (*p->in == p->group && group_mark(p->in) == mark) {
        p->in += mark;
        p->digits += copy_digits(p);
    }
}

static void copy_fraction(plain *p) {
    if ((*p->in != '.' && *p->in != ',') || *p->in == p->group)
        return;
    p->decimal = *p->in++;
    p->text[p->length++] = '.';
    p->decimals = copy_digits(p);
    p->digits += p->decimals;
}

static void copy_exponent(plain *p) {
    if (*p->in != 'e' && *p->in != 'E')
        return;
    const bool sign = p->in[1] == '-' || p->in[1] == '+';
    p->has_exponent = is_digit(p->in[1 + sign]);
    if (!p->has_exponent)
        return;
    for (int i = 0; i <= sign; i++)
        p->text[p->length++] = *p->in++;
    copy_digits(p);
}

/* Few digits and a small power of ten are both exact, so one division rounds as strtod does. */
static double value_of(plain *p) {
    p->text[p->length] = '\0';
    if (p->has_exponent || p->digits > EXACT_DIGITS)
        return strtod(p->text, NULL);
    int64_t digits = 0, scale = 1;
    for (const char *c = p->text; *c; c++)
        digits = *c == '.' ? digits : 10 * digits + (*c - '0');
    for (size_t i = 0; i < p->decimals; i++)
        scale *= 10;
    return (double)digits / (double)scale;
}

static rw_number_form form_of(const plain *p, bool could_group) {
    if (could_group && !p->group && p->decimals == 3 && !p->has_exponent)
        return p->decimal == '.' ? RW_AMBIGUOUS_POINT : RW_AMBIGUOUS_COMMA;
    if (p->decimal == '.' || p->group == ',')
        return RW_POINT_NUMBER;
    return p->decimal == ',' || p->group == '.' ? RW_COMMA_NUMBER : RW_WHOLE_NUMBER;
}

rw_number_form rw_read_number(const char *text, double *value) {
    const bool typeset_minus = strncmp(text, "\u2212", 3) == 0;
    const bool negative = typeset_minus || *text == '-';
    text += typeset_minus ? 3 : negative || *text == '+';
    if (!is_digit(*text) && *text != '.' && *text != ',')
        return is_missing(text) ? RW_MISSING_NUMBER : RW_NOT_A_NUMBER;
    if (strlen(text) > LONGEST)
        return RW_NOT_A_NUMBER;
    plain p; /* not zeroed: clearing the text would take longer than all the rest */
    p.in = text;
    p.length = p.decimals = 0;
    p.group = p.decimal = '\0';
    p.has_exponent = false;
    bool could_group;
    copy_whole_part(&p, &could_group);
    copy_fraction(&p);
    copy_exponent(&p);
    if (*p.in || p.digits == 0)
        return RW_NOT_A_NUMBER;
    *value = negative ? -value_of(&p) : value_of(&p);
    return form_of(&p, could_group);
}

bool rw_is_numeric(const char *text) {
    double value;
    return rw_read_number(text, &value) != RW_NOT_A_NUMBER;
}
