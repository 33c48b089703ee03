/* What a result is described with. Commands use formats/output.h. */
#ifndef RW_FORMATS_OUTPUT_TYPES_H
#define RW_FORMATS_OUTPUT_TYPES_H

typedef struct rw_output rw_output;
typedef struct rw_table rw_table;

/* How a number reads as text; JSON and CSV always hold the plain value. */
typedef enum {
    RW_SHOW_PLAIN,   /* 1,234 or 0.1235 */
    RW_SHOW_EXACT,   /* every digit, no separators: identifiers, timestamps */
    RW_SHOW_PERCENT, /* a fraction: 12.3% */
    RW_SHOW_SECONDS, /* 12.3 ms */
    RW_SHOW_FACTOR   /* 1.23x */
} rw_show;

typedef struct {
    const char *key;   /* in JSON and CSV; NULL leaves it out of them */
    const char *label; /* in text; NULL leaves it out of the text */
    rw_show show;
} rw_heading;

#endif
