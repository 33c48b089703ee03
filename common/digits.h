/* Numbers as text, many times as fast as printf. Each function writes at most RW_MOST_DIGITS bytes
 * and no final zero, and returns their end. */
#ifndef RW_COMMON_DIGITS_H
#define RW_COMMON_DIGITS_H

#include <stdint.h>

enum { RW_MOST_DIGITS = 31 };

char *rw_put_count(char *to, uint64_t value);

/* As %g with the fewest digits, from 15 on, that read back as `value`. The second is its plain
 * twin. */
char *rw_put_real(char *to, double value);
char *rw_put_real_plainly(char *to, double value);

#endif
