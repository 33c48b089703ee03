#include "formats/csv/columns.h"

#include <ctype.h>
#include <string.h>

enum { WORD = 48 };

/* Between spaces, as `squeeze` leaves them. */
static const char *const spellings[RW_CSV_ROLES] = {
    " source slp src sender from sourcelp srclp sendlp senderlp sendinglp ",
    " destination rlp dest dst receiver to destinationlp destlp dstlp receiverlp receivinglp ",
    " sendtime sts sendts sendvtime sendtimestamp send ",
    " receivetime rts recvtime recvts receivevtime receivetimestamp receive ",
    " bytes eventsize esize size ",
    " event eventid ",
    " parent parentid "};

/* Appends the letters and digits in lower case, up to a unit in brackets. */
static void squeeze(const char *heading, char word[WORD]) {
    size_t length = strlen(word);
    for (; *heading && !strchr("([", *heading) && length + 2 < WORD; heading++)
        if (isalnum((unsigned char)*heading) || (unsigned char)*heading >= 0xc3)
            word[length++] = (char)tolower((unsigned char)*heading);
    word[length] = '\0';
}

static rw_csv_role role_of(const char *first, const char *second) {
    char word[WORD] = " ";
    squeeze(first, word);
    squeeze(second, word);
    memcpy(word + strlen(word), " ", 2);
    rw_csv_role role = 0;
    while (role < RW_CSV_ROLES && !strstr(spellings[role], word))
        role++;
    return role;
}

rw_csv_columns rw_csv_columns_named(const char *const *headings, size_t count, bool split_words) {
    rw_csv_columns columns = {0};
    memset(columns.of, 0xff, sizeof columns.of);
    for (size_t i = 0, column = 0; i < count; i++, column++) {
        rw_csv_role role = RW_CSV_ROLES;
        if (split_words && i + 1 < count && isalpha((unsigned char)*headings[i]))
            role = role_of(headings[i], headings[i + 1]);
        if (role < RW_CSV_ROLES)
            i++;
        else
            role = role_of(headings[i], "");
        if (role == RW_CSV_ROLES)
            continue;
        const bool seen = columns.of[role] != RW_CSV_ABSENT;
        columns.repeated |= seen;
        columns.required += !seen && role < RW_CSV_BYTES;
        columns.of[role] = column;
    }
    return columns;
}

bool rw_csv_columns_check(const rw_csv_columns *columns, rw_error *error) {
    static const char *const names[RW_CSV_BYTES] = {"Source (sLP)", "Destination (rLP)",
                                                    "Send Time (sTS)", "Receive Time (rTS)"};
    for (rw_csv_role role = 0; role < RW_CSV_BYTES; role++)
        if (columns->of[role] == RW_CSV_ABSENT)
            return rw_fail(error, "an event list needs a column %s; add or rename one",
                           names[role]);
    return !columns->repeated ||
           rw_fail(error, "two columns have headings that mean the same; rename or remove one");
}

bool rw_csv_columns_in_header(rw_rows *rows, rw_csv_columns *columns, rw_error *error) {
    const rw_dialect *d = rw_rows_dialect(rows);
    const rw_row *header = rw_rows_header(rows);
    const bool split_words = d->separator == ' ';
    *columns = rw_csv_columns_named((const char *const *)header->cells, header->count, split_words);
    for (size_t n = 0; columns->required < RW_CSV_BYTES && n < d->first_data; n++) {
        rw_row row;
        if (!rw_rows_above(rows, n, &row, error))
            return false;
        const rw_csv_columns other =
            rw_csv_columns_named((const char *const *)row.cells, row.count, split_words);
        if (other.required == RW_CSV_BYTES)
            *columns = other;
    }
    return true;
}

/* Where spaces separate the cells, a title cannot be told from a header by its width alone. */
static bool has_headings(const rw_rows *rows) {
    const rw_dialect *d = rw_rows_dialect(rows);
    const size_t count = rw_rows_header(rows)->count;
    return d->separator == ' ' ? count == d->width : count > 0;
}

rw_csv_columns rw_csv_columns_usual(bool with_size) {
    static const char *const order[] = {"sLP", "sTS", "rLP", "rTS", "eSize"};
    return rw_csv_columns_named(order, with_size ? 5 : 4, false);
}

rw_csv_columns rw_csv_columns_assumed(const rw_rows *rows) {
    const rw_dialect *d = rw_rows_dialect(rows);
    const uint64_t times = 1 << 1 | 1 << 3;
    const size_t width = d->width == 5 && !(d->numeric >> 4) ? 4 : d->width;
    const bool fits =
        (width == 4 || width == 5) && (d->numeric & times) == times && !has_headings(rows);
    return fits ? rw_csv_columns_usual(width == 5) : rw_csv_columns_named(NULL, 0, false);
}
