/* Reading a mapping from a table. Scotch's begins with a line that counts the others. */
#include "replay/graph/mapping.h"

#include "common/memory.h"
#include "common/text.h"
#include "formats/text/rows.h"
#include "replay/graph/mapping_idle.h"
#include "replay/graph/mapping_list.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define ABSENT SIZE_MAX

typedef struct {
    size_t lp, rank, group; /* the first and the last may be ABSENT */
} file_columns;

typedef struct {
    rw_mapping *mapping;
    const char *path;
    json_t *numbers; /* from each LP's name to its number; NULL where they are the same */
    rw_rows *rows;
    file_columns columns;
    rw_trace *trace; /* NULL where each LP of the model is known, and must be listed */
    uint32_t *ranks; /* of a file with ranks alone, in its order; of Scotch's, by vertex */
    size_t count, capacity;
    uint64_t declared, listed; /* lines, as a first one counts them and as they came */
    uint64_t count_line;       /* 0 where there is no such line */
    uint64_t strangers;        /* listed LPs that the trace lacks */
    char stranger[64];         /* the first of them */
} reading;

static size_t find_heading(const rw_row *header, const char *name, const char *other_name) {
    for (size_t i = 0; i < header->count; i++)
        if (strcasecmp(header->cells[i], name) == 0)
            return i;
    return other_name ? find_heading(header, other_name, NULL) : ABSENT;
}

/* False where it is not clear which column is the rank. */
static bool find_columns(file_columns *columns, const rw_row *header, size_t width) {
    const size_t lp = find_heading(header, "lp", NULL), rank = find_heading(header, "rank", "pe");
    *columns = (file_columns){lp, rank, ABSENT};
    if (width > 2) {
        columns->group = find_heading(header, "group", "kp");
        return lp != ABSENT && rank != ABSENT;
    }
    if (width == 1) {
        *columns = (file_columns){ABSENT, 0, ABSENT};
        return lp == ABSENT;
    }
    columns->rank = rank != ABSENT ? rank : lp == ABSENT || lp == 0;
    columns->lp = lp != ABSENT ? lp : columns->rank == 0;
    return true;
}

static uint32_t lp_named(const reading *in, const char *name) {
    const json_t *number = json_object_get(in->numbers, name);
    return number ? (uint32_t)json_integer_value(number) : RW_NO_INDEX;
}

/* A spreadsheet may have saved the LP 3 as 3.0, and a name like =x is written '=x. */
static uint32_t find_lp(reading *in, const rw_row *row) {
    const char *name = row->cells[in->columns.lp];
    uint32_t lp = lp_named(in, name);
    if (lp == RW_NO_INDEX && name[0] == '\'')
        lp = lp_named(in, name + 1);
    char text[RW_REAL_TEXT];
    double number;
    rw_error no_number;
    if (lp != RW_NO_INDEX || !rw_rows_number(in->rows, row, in->columns.lp, &number, &no_number))
        return lp;
    if (in->numbers)
        return lp_named(in, rw_format_real(number, text));
    return number >= 0 && number < in->mapping->lps && number == floor(number) ? (uint32_t)number
                                                                               : RW_NO_INDEX;
}

/* Reads a rank or a group, and raises `*count` above it. */
static bool read_index(reading *in, const rw_row *row, size_t column, const char *noun,
                       uint32_t *index, uint32_t *count, rw_error *error) {
    double number;
    if (row->count <= column || !*row->cells[column])
        return rw_fail(error, "%s: line %lu, column %zu is empty; give the LP's %s", in->path,
                       (unsigned long)row->line, column + 1, noun);
    if (!rw_rows_number(in->rows, row, column, &number, error))
        return false;
    if (number < 0 || number >= RW_MAX_RANKS || number != floor(number))
        return rw_fail(error, "%s: line %lu: a %s is a whole number from 0 to %d, not '%s'",
                       in->path, (unsigned long)row->line, noun, RW_MAX_RANKS - 1,
                       row->cells[column]);
    *index = (uint32_t)number;
    *count = *index < *count ? *count : *index + 1;
    return true;
}

static void remember_vertex(reading *in, const rw_row *row, uint32_t rank) {
    uint64_t vertex;
    if (in->ranks && rw_parse_count(row->cells[in->columns.lp], &vertex) &&
        vertex <= in->mapping->lps)
        in->ranks[vertex] = rank;
}

static bool read_row(reading *in, const rw_row *row, rw_error *error) {
    rw_mapping *mapping = in->mapping;
    const file_columns *columns = &in->columns;
    const unsigned long line = row->line;
    const bool names_lps = columns->lp != ABSENT;
    uint32_t rank;
    if (names_lps && (row->count <= columns->lp || !*row->cells[columns->lp]))
        return rw_fail(error, "%s: line %lu, column %zu is empty; name the LP", in->path, line,
                       columns->lp + 1);
    if (!names_lps && row->count > 1)
        return rw_fail(error,
                       "%s: line %lu has %zu cells, and those above it a rank alone; give all "
                       "lines the same cells",
                       in->path, line, row->count);
    in->listed++;
    if (!read_index(in, row, columns->rank, "rank", &rank, &mapping->ranks, error))
        return false;
    if (!names_lps) {
        if (!RW_RESERVE(in->ranks, in->capacity, in->count + 1, error))
            return false;
        in->ranks[in->count++] = rank;
        return true;
    }
    remember_vertex(in, row, rank);
    const uint32_t lp = find_lp(in, row);
    if (lp == RW_NO_INDEX && in->strangers++ == 0)
        snprintf(in->stranger, sizeof in->stranger, "%s", row->cells[columns->lp]);
    if (lp == RW_NO_INDEX)
        return in->trace || in->ranks ||
               rw_fail(error, "%s: line %lu: there is no LP '%s' among the %u; remove the line",
                       in->path, line, row->cells[columns->lp], mapping->lps);
    if (mapping->lp_rank[lp] != RW_NO_INDEX)
        return rw_fail(error, "%s: line %lu: LP '%s' has a rank already; keep one line", in->path,
                       line, row->cells[columns->lp]);
    mapping->lp_rank[lp] = rank;
    return !mapping->lp_group || read_index(in, row, columns->group, "group",
                                            &mapping->lp_group[lp], &mapping->groups, error);
}

static bool start_table(reading *in, const rw_row *first, rw_error *error) {
    const rw_row *header = rw_rows_header(in->rows);
    const bool named = find_heading(header, "lp", NULL) != ABSENT;
    if (!find_columns(&in->columns, header,
                      named && header->count > first->count ? header->count : first->count))
        return rw_fail(error, "%s: which column is the rank? Head two of them 'lp' and 'rank'",
                       in->path);
    /* A column of that name may hold something else, such as CODES's names of groups. */
    double number;
    rw_error no_number;
    if (in->columns.group >= first->count ||
        !rw_rows_number(in->rows, first, in->columns.group, &number, &no_number))
        return true;
    in->mapping->groups = 1; /* an idle LP that the file leaves out is in group 0 */
    in->mapping->lp_group = rw_alloc(in->mapping->lps, sizeof(uint32_t), error);
    return in->mapping->lp_group != NULL;
}

/* Where it counts the LPs, the lines may number them as vertices instead of naming them. */
static bool take_count(reading *in, const rw_row *row, rw_error *error) {
    const size_t lps = in->mapping->lps;
    in->count_line = row->line;
    if (in->declared != lps)
        return true;
    in->ranks = rw_alloc(lps + 1, sizeof *in->ranks, error);
    return in->ranks && memset(in->ranks, 0xff, (lps + 1) * sizeof *in->ranks);
}

static bool read_rows(reading *in, rw_error *error) {
    const bool may_count =
        rw_rows_dialect(in->rows)->width == 2 && rw_rows_header(in->rows)->count < 2;
    rw_row row;
    bool ok = rw_rows_next(in->rows, &row, error);
    if (ok && may_count && row.count == 1 && rw_parse_count(row.cells[0], &in->declared))
        ok = take_count(in, &row, error) && rw_rows_next(in->rows, &row, error);
    ok = ok && (row.count == 0 || start_table(in, &row, error));
    while (ok && row.count > 0)
        ok = read_row(in, &row, error) && rw_rows_next(in->rows, &row, error);
    return ok && (!in->count_line || in->declared == in->listed ||
                  rw_fail(error,
                          "%s: line %lu has %lu alone, which is not the count of the %lu lines "
                          "below it; if it is an LP, its rank is empty",
                          in->path, (unsigned long)in->count_line, (unsigned long)in->declared,
                          (unsigned long)in->listed));
}

/* Scotch's vertices are numbered from 0 or from 1. They are a list where they are not the names. */
static rw_rank_list list_of_vertices(const reading *in) {
    if (!in->ranks || !in->strangers)
        return (rw_rank_list){0};
    const rw_rank_list list = {in->ranks + (in->ranks[0] == RW_NO_INDEX),
                               .count = in->mapping->lps};
    for (size_t i = 0; i < list.count; i++)
        if (list.ranks[i] == RW_NO_INDEX)
            return (rw_rank_list){0};
    return list;
}

/* Ranks alone may be counted by their first line too. */
static rw_rank_list list_of_ranks(const reading *in) {
    const bool counted = in->count > in->mapping->lps && in->ranks[0] == in->count - 1;
    return (rw_rank_list){in->ranks + counted, .count = in->count - counted};
}

static bool take_list(reading *in, rw_error *error) {
    rw_mapping *mapping = in->mapping;
    rw_rank_list list = in->count ? list_of_ranks(in) : list_of_vertices(in);
    if (list.count == 0)
        return true;
    rw_row above;
    if (!rw_rows_above(in->rows, 0, &above, error))
        return false;
    list.path = in->path;
    list.heading = above.count ? above.cells[0] : "";
    *in->stranger = '\0';
    in->strangers = list.count > mapping->lps ? list.count - mapping->lps : 0;
    mapping->ranks = 1;
    for (size_t i = 0; i < list.count; i++)
        mapping->ranks = list.ranks[i] < mapping->ranks ? mapping->ranks : list.ranks[i] + 1;
    return rw_mapping_take_list(mapping, list, in->trace, error);
}

static bool check_complete(reading *in, const char *const *lp_names, rw_notes *notes,
                           rw_error *error) {
    const rw_mapping *mapping = in->mapping;
    if (!take_list(in, error) ||
        (in->trace && !rw_mapping_place_idle(in->mapping, in->trace, error)))
        return false;
    uint32_t missing = 0, first = 0;
    for (uint32_t lp = 0; lp < mapping->lps; lp++)
        if (mapping->lp_rank[lp] == RW_NO_INDEX && missing++ == 0)
            first = lp;
    char number[RW_LP_NAME], remark[128] = "";
    snprintf(number, sizeof number, "%u", first);
    if (*in->stranger)
        snprintf(remark, sizeof remark, " (there is no LP '%s', which it lists)", in->stranger);
    if (missing)
        return rw_fail(error,
                       "%s: LP '%s' has no rank: the file leaves out %u of the %u LPs%s; give a "
                       "line for each",
                       in->path, lp_names ? lp_names[first] : number, missing, mapping->lps,
                       remark);
    if (in->strangers)
        rw_note(notes, "%s: %lu of the LPs that it lists have no events in the trace", in->path,
                (unsigned long)in->strangers);
    return true;
}

static bool read_file(rw_mapping *mapping, const char *path, uint32_t lps,
                      const char *const *lp_names, rw_trace *trace, rw_notes *notes,
                      rw_error *error) {
    *mapping = (rw_mapping){0};
    if (access(path, F_OK) != 0)
        return rw_fail_usage(error, "unknown mapping '%s'; give block, round-robin or a file",
                             path);
    rw_source source;
    if (!rw_source_open(&source, path, error))
        return false;
    *mapping = (rw_mapping){lps, 1, rw_alloc(lps, sizeof(uint32_t), error), .name = "file"};
    reading in = {mapping, path, .numbers = lp_names ? json_object() : NULL, .trace = trace};
    for (uint32_t lp = 0; lp_names && lp < lps; lp++)
        json_object_set_new_nocheck(in.numbers, lp_names[lp], json_integer(lp));
    const bool ok = mapping->lp_rank && memset(mapping->lp_rank, 0xff, lps * sizeof(uint32_t)) &&
                    (in.rows = rw_rows_open(&source, notes, error)) && read_rows(&in, error) &&
                    check_complete(&in, lp_names, notes, error);
    free(in.ranks);
    json_decref(in.numbers);
    if (in.rows)
        rw_rows_close(in.rows);
    rw_source_close(&source);
    if (!ok)
        rw_mapping_free(mapping);
    return ok;
}

bool rw_mapping_read(rw_mapping *mapping, const char *path, uint32_t lps,
                     const char *const *lp_names, rw_notes *notes, rw_error *error) {
    return read_file(mapping, path, lps, lp_names, NULL, notes, error);
}

bool rw_mapping_read_for_trace(rw_mapping *mapping, const char *path, rw_trace *trace,
                               rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    return read_file(mapping, path, info->lps, (const char *const *)info->lp_names, trace,
                     rw_trace_notes(trace), error);
}
