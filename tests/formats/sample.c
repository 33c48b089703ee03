#include "tests/formats/sample.h"

#include "common/random.h"

#include <stdio.h>
#include <stdlib.h>

enum { LPS = 5, RANKS = 2 };

unsigned char *sample_bytes(const char *path, size_t *size) {
    FILE *stream = fopen(path, "rb");
    cr_assert(stream && fseek(stream, 0, SEEK_END) == 0);
    *size = (size_t)ftell(stream);
    rewind(stream);
    unsigned char *bytes = malloc(*size + 1);
    cr_assert(fread(bytes, 1, *size, stream) == *size);
    fclose(stream);
    return bytes;
}

void sample_refused(const char *path, const char *says) {
    rw_error error = {0};
    cr_assert_null(rw_trace_open(path, &error), "%s was accepted: %s", path, says);
    cr_assert(strstr(error.message, says) && strstr(error.message, path), "%s", error.message);
}

static rw_field random_field(rw_column_id id, rw_random *random) {
    const uint64_t bits = rw_random_bits(random);
    switch (rw_columns[id].type) {
    case RW_F64:
        return RW_FIELD(id, rw_random_uniform(random));
    case RW_U8:
        return RW_FIELD(id, id == RW_MARK_KIND ? 0 : bits % 2);
    case RW_U32:
        return RW_FIELD(id, bits % (strcmp(rw_columns[id].name, "rank") == 0 ? RANKS : LPS));
    default:
        return RW_FIELD(id, bits);
    }
}

rw_trace *sample_trace(uint64_t seed, size_t rows) {
    const rw_trace_info info = {
        .run = json_pack("{s:s, s:i}", "model", "sample", "seed", (int)seed),
        .lps = LPS,
        .ranks = RANKS,
        .lp_rank = (uint32_t[]){0, 0, 1, 1, 0},
        .lp_group = (uint32_t[]){0, 1, 0, 0, 1},
        .lp_type = (uint32_t[]){2, 0, 1, 1, 0},
        .lp_names = (char *[]){"<script>", "=1+1", "Z\u00fcrich", "a \"b\", c", "#5"},
        .hosts = (char *[]){"one", "another"},
        .clock_offset = (rw_wall[]){0, -125}};
    rw_error error;
    rw_trace *trace = rw_trace_new("sample", &info, &error);
    json_decref(info.run);
    rw_random random = rw_random_seed(seed, 0);
    bool ok = trace != NULL;
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++)
        for (size_t row = 0; ok && row < (table <= RW_MESSAGES ? rows : 3); row++) {
            rw_field fields[RW_COLUMN_COUNT];
            size_t count = 0;
            for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
                if (rw_columns[id].table == table)
                    fields[count++] = random_field(id, &random);
            ok = rw_trace_add_row(trace, fields, count, &error);
        }
    cr_assert(ok);
    return trace;
}

static bool column_is_prefix(rw_trace *part, rw_trace *whole, rw_column_id id, rw_error *error) {
    const rw_table_id table = rw_columns[id].table;
    void *got = rw_trace_load(part, id, error);
    void *want = got ? rw_trace_load(whole, id, error) : NULL;
    const size_t rows = rw_trace_rows(part, table);
    const bool same = want && rows <= rw_trace_rows(whole, table) &&
                      memcmp(got, want, rows * rw_cell_size(rw_columns[id].type)) == 0;
    free(got);
    free(want);
    return same;
}

bool sample_is_prefix(rw_trace *part, rw_trace *whole, rw_error *error) {
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        if (!column_is_prefix(part, whole, id, error))
            return false;
    return true;
}

void sample_same_columns(rw_trace *a, rw_trace *b, rw_column_set columns) {
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        const rw_table_id table = rw_columns[id].table;
        rw_error error = {0};
        if (columns & RW_COLUMN(id))
            cr_assert(rw_trace_rows(a, table) == rw_trace_rows(b, table) &&
                          column_is_prefix(a, b, id, &error),
                      "%s/%s differs %s", rw_table_names[table], rw_columns[id].name,
                      error.message);
    }
}

bool sample_noted(rw_trace *trace, const char *says) {
    const rw_notes *notes = rw_trace_notes(trace);
    for (size_t i = 0; i < notes->count; i++)
        if (strstr(notes->lines[i], says))
            return true;
    return false;
}
