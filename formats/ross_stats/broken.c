#include "formats/ross_stats/broken.h"

#include <stdlib.h>
#include <string.h>

/* ROSS prints "nan" or a negative number for a timer that it could not read. */
static bool is_a_number(const char *text) {
    char *end;
    (void)strtod(text, &end);
    return end > text && !end[strspn(end, " ")];
}

void rw_ross_phrase_follow(rw_ross_phrase *seen, const char *phrase, const rw_line *line) {
    const size_t length = strlen(phrase);
    for (size_t cut = 1; cut <= seen->begun && cut < length; cut++)
        if (strncmp(line->text, phrase + cut, length - cut) == 0)
            seen->broken_line = seen->begun_line;
    const char *text = line->text + strspn(line->text, "\t: ");
    size_t common = 0;
    while (common < length && text[common] == phrase[common])
        common++;
    if (common == length && !is_a_number(text + length))
        seen->broken_line = line->number;
    if (common > 0 && common >= seen->begun) {
        seen->begun = common;
        seen->begun_line = line->number;
    }
}
