#include "formats/text/dialect.h"

#include "formats/text/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PREAMBLE = 50 };

typedef struct {
    const rw_line *lines;
    size_t count;
    rw_cells cells; /* of the line that was last looked at */
    bool ok;
    rw_error *error;
} sample;

/* A comment has no cells. */
static const rw_cells *look_at(sample *s, size_t line, char separator) {
    const char *text = s->lines[line].text;
    s->ok = s->ok && rw_split(&s->cells, rw_comment_text(text) ? "" : text, separator, s->error);
    s->cells.count = s->ok ? s->cells.count : 0;
    return &s->cells;
}

static size_t judged(size_t count) {
    return count < RW_JUDGED_COLUMNS ? count : RW_JUDGED_COLUMNS;
}

static uint64_t numeric_cells(const rw_cells *cells) {
    uint64_t set = 0;
    for (size_t i = 0; i < judged(cells->count); i++)
        set |= (uint64_t)rw_is_numeric(cells->items[i]) << i;
    return set;
}

static size_t digits_in_numbers(const rw_cells *cells) {
    size_t digits = 0;
    for (size_t i = 0; !cells->stray && i < cells->count; i++)
        if (rw_is_numeric(cells->items[i]))
            for (const char *c = cells->items[i]; *c; c++)
                digits += (*c >= '0' && *c <= '9') || *c == 'n' || *c == 'N'; /* NaN and inf */
    return digits;
}

/* How many digits the separator accounts for in rows of one width, for the best such width. */
static size_t merit(sample *s, char separator, size_t *width) {
    size_t digits[RW_JUDGED_COLUMNS + 1] = {0}, widest = 0, best = 0;
    for (size_t line = 0; line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, separator);
        if (cells->width > 1 || separator == RW_NO_SEPARATOR)
            digits[judged(cells->width)] += digits_in_numbers(cells);
        widest = cells->width > widest ? cells->width : widest;
    }
    for (size_t w = 1; w <= RW_JUDGED_COLUMNS; w++)
        best = digits[w] >= digits[best] ? w : best;
    *width = best < RW_JUDGED_COLUMNS ? best : widest;
    return digits[best];
}

/* Of equals the earlier wins: a semicolon is seldom anything but a separator. */
static void choose_separator(sample *s, rw_dialect *d) {
    static const char candidates[] = {'\t', ';', '|', ',', ' ', RW_NO_SEPARATOR};
    *d = (rw_dialect){.separator = ',', .width = 1};
    for (size_t i = 0, best = 0; i < RW_LENGTH(candidates); i++) {
        size_t width;
        const size_t digits = merit(s, candidates[i], &width);
        if (digits > best) {
            best = digits;
            *d = (rw_dialect){.separator = candidates[i], .width = width};
        }
    }
}

/* "12ms" or "87.5 %", but not a date. */
static bool has_unit(const char *cell) {
    const size_t length = strspn(cell, "+-.,0123456789");
    return cell[length] && strpbrk(cell, "0123456789") && !strpbrk(cell + length, "0123456789");
}

static void find_numeric_columns(sample *s, rw_dialect *d) {
    size_t numbers[RW_JUDGED_COLUMNS] = {0}, texts[RW_JUDGED_COLUMNS] = {0};
    size_t units[RW_JUDGED_COLUMNS] = {0};
    for (size_t line = 0; line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, d->separator);
        const uint64_t set = cells->width == d->width ? numeric_cells(cells) : 0;
        for (size_t i = 0; set && i < judged(cells->count); i++) {
            (set >> i & 1 ? numbers : texts)[i] += *cells->items[i] != '\0';
            units[i] += has_unit(cells->items[i]);
        }
    }
    for (size_t i = 0; i < RW_JUDGED_COLUMNS; i++) {
        d->numeric |= (uint64_t)(numbers[i] > texts[i]) << i;
        d->with_units |= (uint64_t)(2 * units[i] > numbers[i] + texts[i]) << i;
    }
}

/* "1.5x" or a full-width digit, but not "2024 results" or a date. */
static bool is_garbled_number(const char *cell) {
    const char *digit = cell + strspn(cell, "+-.(");
    const bool full_width = strncmp(digit, "\uff10", 3) >= 0 && strncmp(digit, "\uff19", 3) <= 0;
    return (full_width || (*digit >= '0' && *digit <= '9')) && !strpbrk(digit, " /:_") &&
           strchr(digit, '-') == strrchr(digit, '-');
}

/* A first row with a slip in it must count as data, or it would be dropped as a title. */
static bool is_data(const rw_cells *cells, const rw_dialect *d, bool below_header) {
    int numbers = 0, texts = 0;
    for (size_t i = 0; i < judged(cells->count); i++) {
        const char *cell = cells->items[i];
        if (d->numeric >> i & 1 && *cell)
            ++*(rw_is_numeric(cell) || is_garbled_number(cell) ? &numbers : &texts);
    }
    const bool whole_row = cells->count == d->width && d->separator != ' ';
    return numbers > texts || (numbers > 0 && whole_row && (below_header || d->width > 2));
}

/* A row with a label whose numbers are all missing or garbled, which is no second header. */
static bool is_spoilt_row(const rw_cells *cells, const rw_dialect *d) {
    for (size_t i = 0; i < judged(cells->count); i++)
        if (d->numeric >> i & 1 && *cells->items[i] && !is_garbled_number(cells->items[i]))
            return false;
    return cells->count > 0 && cells->width == d->width;
}

/* The header that pandas gives to a column without a name. */
static bool is_numbered_header(const rw_cells *cells, const rw_dialect *d) {
    return cells->count == 2 && d->numeric & 1 && !*cells->items[0] &&
           strcmp(cells->items[1], "0") == 0;
}

/* Lines such as "seed,42" above a header are not data, unless they are as wide as the table. */
static void find_first_data(sample *s, rw_dialect *d) {
    d->first_data = s->count;
    bool below_header = false;
    for (size_t line = 0; line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, d->separator);
        const bool found = d->first_data < s->count;
        if (found && line > MAX_PREAMBLE)
            return;
        const bool spoilt = below_header && is_spoilt_row(cells, d);
        if (!spoilt && cells->count >= d->width && d->width > 1 && !numeric_cells(cells)) {
            d->first_data = s->count;
            below_header = true;
        } else if (spoilt || (is_data(cells, d, below_header) &&
                              (line > 0 || !is_numbered_header(cells, d)))) {
            d->first_data = found ? d->first_data : line;
            if (cells->count >= d->width)
                return;
        }
    }
}

typedef struct {
    double last, step;
    size_t seen;
    bool uneven;
} progression;

static void follow(progression *p, double value) {
    p->step = p->seen == 1 ? value - p->last : p->step;
    p->uneven |= p->seen > 0 && !(p->step > 0 && fabs(value - p->last - p->step) <= 0.1 * p->step);
    p->last = value;
    p->seen++;
}

static void study_numbers(sample *s, rw_dialect *d) {
    progression columns[RW_JUDGED_COLUMNS] = {{0}};
    size_t rows = 0;
    for (size_t line = d->first_data; line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, d->separator);
        rows += cells->count > 0;
        for (size_t i = 0; i < judged(cells->count); i++) {
            double value;
            const rw_number_form form = rw_read_number(cells->items[i], &value);
            if (form < RW_WHOLE_NUMBER || !(d->numeric >> i & 1))
                continue;
            d->saw_point |= form == RW_POINT_NUMBER;
            d->saw_comma |= form == RW_COMMA_NUMBER;
            follow(&columns[i], value);
        }
    }
    d->single_row = rows == 1;
    for (size_t i = 0; i < RW_JUDGED_COLUMNS; i++)
        d->counting |= (uint64_t)(columns[i].seen >= 3 && !columns[i].uneven) << i;
}

static void study(sample *s, rw_dialect *d) {
    find_numeric_columns(s, d);
    find_first_data(s, d);
    study_numbers(s, d);
}

static bool rows_are_single_numbers(sample *s, const rw_dialect *d) {
    for (size_t line = d->first_data; line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, RW_NO_SEPARATOR);
        if (cells->count > 0 && !rw_is_numeric(cells->items[0]))
            return false;
    }
    return true;
}

/* Nobody writes two whole numbers as "3,07" or "-0,5". */
static bool is_only_decimal(const rw_cells *cells) {
    return strcmp(cells->items[0], "-0") == 0 ||
           (cells->items[1][0] == '0' && strspn(cells->items[1], "0123456789") > 1);
}

/* "3,14" is one number under a single heading, or where another row can be nothing else. */
static bool commas_are_decimal(sample *s, rw_dialect *d) {
    if (d->separator != ',' || d->width != 2 || !rows_are_single_numbers(s, d))
        return false;
    size_t headings = 0;
    bool proven = false;
    for (size_t line = 0; line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, ',');
        if (line < d->first_data)
            headings = cells->count ? cells->width : headings;
        else if (cells->count == 2)
            proven |= is_only_decimal(cells);
    }
    if (headings > 1 || d->counting & 1)
        return false;
    d->ambiguous_commas = headings == 0 && !proven;
    return !d->ambiguous_commas;
}

/* The nearest line above the data that is no comment, or NULL. */
static const char *line_above(const sample *s, const rw_dialect *d) {
    for (size_t line = d->first_data; line-- > 0;)
        if (!rw_comment_text(s->lines[line].text))
            return s->lines[line].text;
    return NULL;
}

/* "May 1,877.72" is two cells under "day,flow". A comma with a space after it may be a title's. */
static bool header_shows_commas(sample *s, const rw_dialect *d) {
    const char *header = line_above(s, d);
    if (d->separator != ' ' || !header || strstr(header, ", "))
        return false;
    s->ok = s->ok && rw_split(&s->cells, header, ',', s->error);
    const size_t width = s->cells.width;
    size_t fitting = 0, others = 0;
    for (size_t line = d->first_data; width > 1 && line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, ',');
        if (cells->count > 0)
            ++*(cells->count == width && rw_is_numeric(cells->items[width - 1]) ? &fitting
                                                                                : &others);
    }
    return fitting > others;
}

/* "1,877.72 ms" could be one number and its unit, or row 1 and 877.72 ms. It is one number on the
 * same evidence as "3,14" is. */
static bool words_are_ambiguous(sample *s, const rw_dialect *d) {
    if (d->separator != ' ' || __builtin_popcountll(d->numeric) != 1)
        return false;
    const size_t column = (size_t)__builtin_ctzll(d->numeric);
    const char *header = line_above(s, d);
    bool proven = header && !strchr(header, ',');
    progression before_comma = {0};
    for (size_t line = d->first_data; line < s->count; line++) {
        const rw_cells *cells = look_at(s, line, ',');
        if (cells->count == 0 || (header && strcmp(s->lines[line].text, header) == 0))
            continue;
        if (cells->width != 2)
            return false;
        proven |= is_only_decimal(cells);
        cells = look_at(s, line, ' ');
        if (column < cells->count)
            follow(&before_comma, strtod(cells->items[column], NULL));
    }
    return !proven || (before_comma.seen >= 3 && !before_comma.uneven);
}

bool rw_dialect_find(const rw_line *lines, size_t count, rw_dialect *dialect, rw_error *error) {
    sample s = {lines, count, .ok = true, .error = error};
    choose_separator(&s, dialect);
    study(&s, dialect);
    if (commas_are_decimal(&s, dialect)) {
        *dialect = (rw_dialect){.separator = RW_NO_SEPARATOR, .width = 1};
        study(&s, dialect);
    } else if (header_shows_commas(&s, dialect)) {
        *dialect = (rw_dialect){.separator = ','};
        merit(&s, ',', &dialect->width);
        study(&s, dialect);
    }
    dialect->ambiguous_words = words_are_ambiguous(&s, dialect);
    rw_cells_free(&s.cells);
    return s.ok;
}
