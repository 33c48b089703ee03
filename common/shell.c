#include "common/shell.h"

#include "common/text.h"

#include <string.h>

void rw_append_word(char *buffer, size_t size, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:@%";
    const char *quote = word[strspn(word, plain)] ? "'" : "";
    rw_append(buffer, size, "%s", quote);
    for (size_t length; *word; word += length + (word[length] != '\0')) {
        length = strcspn(word, "'");
        rw_append(buffer, size, "%.*s%s", (int)length, word, word[length] ? "'\\''" : "");
    }
    rw_append(buffer, size, "%s", quote);
}
