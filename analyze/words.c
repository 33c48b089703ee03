#include "analyze/words.h"

#include <math.h>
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
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:@%";
    const char *path = rw_trace_path(trace), *quote = path[strspn(path, plain)] ? "'" : "";
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return NULL;
    fprintf(stream, "%s %s%s", start, quote, *path == '-' ? "./" : "");
    for (; *path; path++)
        if (*path == '\'')
            fputs("'\\''", stream);
        else
            fputc(*path, stream);
    fprintf(stream, "%s%s", quote, rest);
    fclose(stream);
    return text;
}
