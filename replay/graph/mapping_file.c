/* A mapping as a table in a text file. */
#include "replay/graph/mapping.h"

#include "common/memory.h"
#include "common/outfile.h"
#include "common/text.h"
#include "formats/csv/write.h"
#include "formats/text/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define HEADER "lp,rank"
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
    uint32_t *ranks; /* of a file with ranks alone, in its order */
    size_t count, capacity;
    uint64_t strangers; /* listed LPs that the trace lacks */
    char stranger[64];  /* the first of them */
} reading;

static size_t find_heading(const rw_row *header, const char *name, const char *other_name) {
    for (size_t i = 0; i < header->count; i++)
        if (strcasecmp(header->cells[i], name) == 0)
            return i;
    return other_name ? find_heading(header, other_name, NULL) : ABSENT;
}

/* False where it is not clear which column is the rank. */
static bool find_columns(file_columns *columns, const rw_row *header, const rw_row *first) {
    const size_t lp = find_heading(header, "lp", NULL), rank = find_heading(header, "rank", "pe");
    *columns = (file_columns){lp, rank, ABSENT};
    if (first->count > 2) {
        columns->group = find_heading(header, "group", "kp");
        return lp != ABSENT && rank != ABSENT;
    }
    if (first->count == 1) {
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
    if (row->count <= column)
        return rw_fail(error, "%s: line %lu: give an LP and its %s", in->path,
                       (unsigned long)row->line, noun);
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

static bool read_row(reading *in, const rw_row *row, rw_error *error) {
    rw_mapping *mapping = in->mapping;
    const file_columns *columns = &in->columns;
    const unsigned long line = row->line;
    const bool names_lps = columns->lp != ABSENT;
    uint32_t rank;
    if (names_lps && row->count <= columns->lp)
        return rw_fail(error, "%s: line %lu: give an LP and its rank", in->path, line);
    if (!read_index(in, row, columns->rank, "rank", &rank, &mapping->ranks, error))
        return false;
    if (!names_lps) {
        if (!RW_RESERVE(in->ranks, in->capacity, in->count + 1, error))
            return false;
        in->ranks[in->count++] = rank;
        return in->trace || in->count <= mapping->lps ||
               rw_fail(error, "%s: line %lu: there are only %u LPs; give a line for each", in->path,
                       line, mapping->lps);
    }
    const uint32_t lp = find_lp(in, row);
    if (lp == RW_NO_INDEX && in->strangers++ == 0)
        snprintf(in->stranger, sizeof in->stranger, "%s", row->cells[columns->lp]);
    if (lp == RW_NO_INDEX)
        return in->trace ||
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
    if (!find_columns(&in->columns, rw_rows_header(in->rows), first))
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

static bool read_rows(reading *in, rw_error *error) {
    for (uint64_t position = 0;; position++) {
        rw_row row;
        if (!rw_rows_next(in->rows, &row, error))
            return false;
        if (row.count == 0)
            return true;
        if ((position == 0 && !start_table(in, &row, error)) || !read_row(in, &row, error))
            return false;
    }
}

/* A longer list than the trace has LPs is one of all the model's. */
static void take_ranks_in_order(reading *in) {
    const uint32_t lps = in->mapping->lps;
    for (uint32_t lp = 0; lp < lps; lp++) {
        const uint32_t index = in->count > lps ? rw_lp_number(in->trace, lp) : lp;
        if (index < in->count)
            in->mapping->lp_rank[lp] = in->ranks[index];
    }
    in->strangers += in->count > lps ? in->count - lps : 0;
}

static bool mark_busy(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    bool *busy = context;
    const uint32_t *lp =
        block->column[block->table == RW_MESSAGES ? RW_MSG_DESTINATION : RW_EXEC_LP];
    for (size_t row = 0; row < block->rows; row++)
        if (lp[row] != RW_NO_INDEX)
            busy[lp[row]] = true;
    return true;
}

/* An LP without events that the file leaves out joins the LP before it. */
static bool place_idle_lps(reading *in, rw_error *error) {
    rw_mapping *mapping = in->mapping;
    uint32_t *lp_rank = mapping->lp_rank, lp = 0;
    while (lp < mapping->lps && lp_rank[lp] != RW_NO_INDEX)
        lp++;
    if (!in->trace || lp == mapping->lps)
        return true;
    bool *busy = rw_alloc(mapping->lps, sizeof *busy, error);
    const bool ok =
        busy &&
        rw_trace_scan(in->trace, RW_EXECUTIONS, RW_COLUMN(RW_EXEC_LP), mark_busy, busy, error) &&
        rw_trace_scan(in->trace, RW_MESSAGES, RW_COLUMN(RW_MSG_DESTINATION), mark_busy, busy,
                      error);
    for (; ok && lp < mapping->lps; lp++)
        if (lp_rank[lp] == RW_NO_INDEX && !busy[lp])
            lp_rank[lp] = lp > 0 && lp_rank[lp - 1] != RW_NO_INDEX ? lp_rank[lp - 1] : 0;
    free(busy);
    return ok;
}

static bool check_complete(reading *in, const char *const *lp_names, rw_notes *notes,
                           rw_error *error) {
    const rw_mapping *mapping = in->mapping;
    take_ranks_in_order(in);
    if (!place_idle_lps(in, error))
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

bool rw_mapping_write(const rw_mapping *mapping, const char *path, const char *const *lp_names,
                      rw_error *error) {
    rw_outfile file;
    if (!rw_outfile_open(&file, path, true, error))
        return false;
    fputs(mapping->groups ? HEADER ",group\n" : HEADER "\n", file.stream);
    for (uint32_t lp = 0; lp < mapping->lps; lp++) {
        if (lp_names)
            rw_csv_write_name(file.stream, lp_names[lp]);
        else
            fprintf(file.stream, "%u", lp);
        fprintf(file.stream, ",%u", mapping->lp_rank[lp]);
        if (mapping->groups)
            fprintf(file.stream, ",%u", mapping->lp_group[lp]);
        fputc('\n', file.stream);
    }
    return rw_outfile_commit(&file, error);
}

static bool has_our_header(const char *path, const char *kind) {
    (void)kind;
    char line[32] = "";
    FILE *stream = fopen(path, "r");
    const bool read = stream && fgets(line, sizeof line, stream);
    if (stream)
        fclose(stream);
    return read && (strcmp(line, HEADER "\n") == 0 || strcmp(line, HEADER ",group\n") == 0);
}

bool rw_mapping_may_replace(const char *path, bool force, rw_error *error) {
    return rw_outfile_may_replace(path, "mapping", has_our_header, force, error);
}
