/* Text for a command that the user is to copy into a shell. */
#ifndef RW_COMMON_SHELL_H
#define RW_COMMON_SHELL_H

#include <stddef.h>

/* Appends a word, in quotes where a shell would otherwise change it. It needs at most four times
 * the word's length, and 3. */
void rw_append_word(char *buffer, size_t size, const char *word);

#endif
