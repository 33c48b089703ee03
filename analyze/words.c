#include "analyze/words.h"

#include "common/shell.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

rw_words rw_say(double value, rw_show show) {
    rw_words words;
    _Static_assert(sizeof words.text >= RW_SHOWN_TEXT, "a number must fit");
    rw_show_real(value, show, words.text);
    return words;
}

rw_words rw_say_count(double value) {
    return rw_say(round(value), RW_SHOW_PLAIN);
}

rw_words rw_say_roughly(double value) {
    return rw_say(round(10 * value) / 10, RW_SHOW_PLAIN);
}

rw_words rw_say_percent(double fraction) {
    return rw_say(fraction, RW_SHOW_PERCENT);
}

rw_words rw_say_seconds(double seconds) {
    return rw_say(seconds, RW_SHOW_SECONDS);
}

rw_words rw_say_name(const char *name) {
    rw_words words;
    size_t length = strlen(name);
    const bool cut = length >= sizeof words.text;
    if (cut)
        for (length = sizeof words.text - sizeof "..."; length > 0; length--)
            if (((unsigned char)name[length] & 0xc0) != 0x80)
                break;
    snprintf(words.text, sizeof words.text, "%.*s%s", (int)length, name, cut ? "..." : "");
    return words;
}

rw_words rw_say_lp(const rw_trace *trace, uint32_t lp) {
    char buffer[RW_LP_NAME];
    return rw_say_name(lp == RW_NO_INDEX ? "unknown" : rw_trace_lp_name(trace, lp, buffer));
}

rw_words rw_say_type(const rw_trace *trace, uint32_t type) {
    char buffer[RW_LP_NAME];
    return rw_say_name(rw_trace_type_name(trace, type, buffer));
}

char *rw_say_command(const char *start, const rw_trace *trace, const char *rest) {
    const char *path = rw_trace_path(trace);
    const size_t size = strlen(start) + 4 * strlen(path) + strlen(rest) + 8;
    char *text = malloc(size);
    if (!text)
        return NULL;
    snprintf(text, size, "%s %s", start, *path == '-' ? "./" : "");
    rw_append_word(text, size, path);
    rw_append(text, size, "%s", rest);
    return text;
}
