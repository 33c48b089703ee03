/* Numbers as people and spreadsheets write them: with a decimal point or comma, and with or
 * without marks between the thousands. */
#ifndef RW_FORMATS_TEXT_NUMBERS_H
#define RW_FORMATS_TEXT_NUMBERS_H

#include <stdbool.h>

typedef enum {
    RW_NOT_A_NUMBER,
    RW_MISSING_NUMBER, /* NaN, inf, NA, a spreadsheet's error */
    RW_WHOLE_NUMBER,   /* says nothing of the decimal mark */
    RW_POINT_NUMBER,   /* 1.5 or 1,234,567: the decimal mark is a point */
    RW_COMMA_NUMBER,
    RW_AMBIGUOUS_POINT, /* 1.234, which could be 1234 */
    RW_AMBIGUOUS_COMMA
} rw_number_form;

/* An ambiguous mark is taken as the decimal mark; the other reading is round(1000 * value). */
rw_number_form rw_read_number(const char *text, double *value);

/* Whether the text stands in the place of a number, even if it holds none. */
bool rw_is_numeric(const char *text);

#endif
