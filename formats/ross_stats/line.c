#include "formats/ross_stats/line.h"

#include "common/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* The length of a terminal's colour code, a syslog's tab, or the tag that Open MPI puts wherever a
 * block of output happened to end. */
static int noise_at(const char *text) {
    int length = 0;
    if (text[0] == '\033' && text[1] == '[') {
        const size_t digits = strspn(text + 2, "0123456789;");
        length = digits < 64 && text[2 + digits] ? (int)digits + 3 : 0;
    } else if (text[0] == '[') {
        const size_t digits = strspn(text + 1, "0123456789,");
        length =
            digits < 64 && strncmp(text + 1 + digits, "]<stdout>:", 10) == 0 ? (int)digits + 11 : 0;
    } else if (strncmp(text, "#011", 4) == 0) {
        length = 4;
    }
    return length;
}

void rw_ross_remove_noise(char *text) {
    char *to = text;
    for (int length; *text; text += length ? length : 1) {
        length = noise_at(text);
        if (!length || *text == '#')
            *to++ = (char)(length ? '\t' : *text);
    }
    *to = '\0';
}

static size_t trimmed(const char *text, size_t length) {
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    return length;
}

bool rw_ross_ends_with(const char *text, size_t length, const char *end) {
    return length >= strlen(end) && memcmp(text + length - strlen(end), end, strlen(end)) == 0;
}

bool rw_ross_split_statistic(char *text, size_t *length, double *value) {
    size_t end = trimmed(text, strlen(text));
    end = rw_ross_ends_with(text, end, " seconds") ? end - strlen(" seconds") : end;
    size_t start = end;
    while (start > 0 && !isspace((unsigned char)text[start - 1]))
        start--;
    text[end] = '\0';
    if (!isdigit((unsigned char)text[start]) || !rw_parse_real(text + start, value) ||
        !isfinite(*value))
        return false;
    const char *remark = strstr(text, "[Nodes (");
    remark = remark ? remark : strstr(text, "(Note: Using");
    *length = trimmed(text, start);
    if (remark && remark < text + *length && strchr("])", text[*length - 1]))
        *length = trimmed(text, (size_t)(remark - text));
    return true;
}

/* ROSS pads labels and numbers to fixed widths, so a last line that is shorter was cut off. */
bool rw_ross_is_cut_off(const rw_line *line) {
    enum { LABEL = 50, NUMBER = 12 };
    const char *tab = line->unended ? strchr(line->text, '\t') : NULL;
    const char *remark_end = tab ? strrchr(tab, ')') : NULL;
    return tab && (strlen(tab) <= LABEL + NUMBER || (remark_end && strlen(remark_end) <= NUMBER));
}
