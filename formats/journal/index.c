#include "formats/journal/index.h"

#include "common/memory.h"
#include "formats/cells.h"
#include "formats/format.h"
#include "formats/journal/io.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* How far one rank's rows of a table have come without a gap. */
typedef struct {
    uint64_t in_blocks, in_all;
} progress;

typedef struct {
    rw_journal_index *index;
    const char *path;
    progress (*rows)[RW_TABLE_COUNT]; /* [ranks] */
    rw_journal_bytes *begun;          /* [RW_RECORD_KINDS]: parts that await their last */
    rw_error *error;
} walk;

static bool fetch(const walk *w, void *data, size_t bytes, uint64_t offset) {
    return rw_read_at(w->index->file, data, bytes, offset) ||
           rw_fail(w->error, "%s: cannot read: %s", w->path, strerror(errno));
}

size_t rw_journal_find_column(const rw_journal_piece *piece, rw_column_id column, uint64_t *at) {
    const size_t position = column - rw_first_column(rw_columns[column].table);
    *at = piece->offset;
    for (size_t i = 0; i < position; i++)
        *at += piece->lengths.bytes[i];
    return piece->lengths.bytes[position];
}

bool rw_journal_read_column(const rw_trace *journal, const rw_journal_piece *piece,
                            rw_column_id column, void *cells, rw_error *error) {
    const rw_journal_index *index = journal->state;
    const rw_column *about = &rw_columns[column];
    uint8_t packed[RW_PACKED_ROOM];
    uint64_t at;
    const size_t bytes = rw_journal_find_column(piece, column, &at);
    const bool plain = bytes == piece->rows * rw_cell_size(about->type);
    if (bytes == 0) {
        rw_cells_fill_absent(column, cells, piece->rows);
        return true;
    }
    if (!rw_read_at(index->file, plain ? cells : packed, bytes, at))
        return rw_fail(error, "%s: cannot read: %s", journal->path, strerror(errno));
    return plain || rw_unpack((rw_packed){packed, bytes}, about->type, piece->rows, cells) ||
           rw_fail(error, "%s is damaged at /%s/%s; copy or record it again", journal->path,
                   rw_table_names[about->table], about->name);
}

static void drop_superseded(const walk *w, rw_table_id table) {
    rw_journal_pieces *fragments = &w->index->fragments[table];
    size_t kept = 0;
    for (size_t i = 0; i < fragments->count; i++)
        if (fragments->items[i].first >= w->rows[fragments->items[i].rank][table].in_blocks)
            fragments->items[kept++] = fragments->items[i];
    fragments->count = kept;
}

/* Whether the lengths agree with the header. In version 1 they follow from it. */
static bool settle_lengths(const walk *w, const rw_record_header *header, rw_journal_piece *piece,
                           uint64_t end) {
    if (header->table >= RW_TABLE_COUNT || header->rows > RW_JOURNAL_BLOCK || !header->columns)
        return false;
    const rw_column_id first = rw_first_column(header->table);
    if (header->columns & ~(rw_table_columns(header->table) >> first))
        return false;
    uint64_t at = piece->offset;
    for (unsigned i = 0; i < RW_JOURNAL_COLUMNS; i++) {
        const size_t plain =
            header->columns >> i & 1 ? header->rows * rw_cell_size(rw_columns[first + i].type) : 0;
        if (w->index->head.version == 1)
            piece->lengths.bytes[i] = (uint16_t)plain;
        if (piece->lengths.bytes[i] > plain)
            return false;
        at += piece->lengths.bytes[i];
    }
    return at == end;
}

/* Rows after a gap are left out, so that each rank's rows are a prefix of what it logged. */
static bool add_rows(const walk *w, const rw_record_header *header, uint64_t offset) {
    static const size_t lengths_of_version[RW_JOURNAL_VERSION + 1] = {0, 0, 12, RW_JOURNAL_COLUMNS};
    const size_t listed = lengths_of_version[w->index->head.version] * sizeof(uint16_t);
    rw_journal_piece piece = {offset + listed, header->first, header->rank, header->columns,
                              .rows = header->rows};
    if (!fetch(w, &piece.lengths, listed, offset))
        return false;
    if (!settle_lengths(w, header, &piece, offset + header->bytes))
        return true;
    progress *rows = &w->rows[header->rank][header->table];
    const bool whole = header->rows == RW_JOURNAL_BLOCK;
    if (header->first != (whole ? rows->in_blocks : rows->in_all))
        return true;
    rw_journal_pieces *list = &(whole ? w->index->blocks : w->index->fragments)[header->table];
    if (list->count == list->capacity) {
        if (!whole)
            drop_superseded(w, header->table);
        if (!RW_RESERVE(list->items, list->capacity, 2 * list->count + 1, w->error))
            return false;
    }
    list->items[list->count++] = piece;
    rows->in_all = header->first + header->rows;
    if (whole)
        rows->in_blocks = rows->in_all;
    return true;
}

static bool add_part(const walk *w, const rw_record_header *header, uint64_t offset) {
    rw_journal_bytes *whole = &w->begun[header->kind], *last = &w->index->last[header->kind];
    if (header->first != 0 && header->first != whole->bytes)
        return true;
    whole->bytes = header->first + header->bytes;
    if (!RW_RESERVE(whole->data, whole->capacity, whole->bytes + 1, w->error) ||
        !fetch(w, whole->data + header->first, header->bytes, offset))
        return false;
    whole->data[whole->bytes] = '\0';
    if (header->rows == 0) {
        free(last->data);
        *last = *whole;
        *whole = (rw_journal_bytes){0};
    }
    return true;
}

static bool is_header(const walk *w, const rw_record_header *header) {
    return header->check == rw_record_check(header, w->index->head.nonce) &&
           header->kind < RW_RECORD_KINDS && header->rank < w->index->head.ranks;
}

static bool walk_records(const walk *w, uint64_t at, uint64_t end) {
    rw_record_header header;
    uint64_t check;
    while (at + sizeof header + sizeof check <= end) {
        if (!fetch(w, &header, sizeof header, at))
            return false;
        at += sizeof header;
        if (!is_header(w, &header) || header.bytes > end - at - sizeof check)
            break;
        if (!fetch(w, &check, sizeof check, at + header.bytes))
            return false;
        if (check != header.check)
            break;
        if (!(header.kind == RW_RECORD_ROWS ? add_rows : add_part)(w, &header, at))
            return false;
        w->index->intact += sizeof header + header.bytes + sizeof check;
        at += header.bytes + sizeof check;
    }
    return true;
}

static bool walk_stripes(const walk *w, uint64_t start) {
    const uint64_t size = w->index->size;
    const uint32_t ranks = w->index->head.ranks;
    for (rw_stripes round = rw_first_stripes(start); round.start < size;
         round = rw_next_stripes(round, ranks))
        for (uint64_t rank = 0, at = round.start; rank < ranks && at < size;
             rank++, at += round.size)
            if (!walk_records(w, at, round.size < size - at ? at + round.size : size))
                return false;
    return true;
}

static bool walk_extents(const walk *w) {
    const uint64_t size = w->index->size;
    for (uint64_t at = RW_JOURNAL_PAGE, end; at < size; at = end) {
        rw_record_header header;
        if (!fetch(w, &header, sizeof header, at))
            return false;
        if (!is_header(w, &header) || header.kind != RW_RECORD_EXTENT ||
            header.bytes < RW_JOURNAL_PAGE)
            break;
        end = header.bytes < size - at ? at + header.bytes : size;
        if (!walk_records(w, at + sizeof header, end))
            return false;
        if (w->index->head.version >= 3)
            return walk_stripes(w, end);
    }
    return true;
}

static bool read_head(const walk *w) {
    rw_journal_head *head = &w->index->head;
    struct stat status;
    if (fstat(w->index->file, &status) != 0)
        return rw_fail(w->error, "%s: cannot read: %s", w->path, strerror(errno));
    w->index->size = (uint64_t)status.st_size;
    if (!fetch(w, head, sizeof *head, RW_JOURNAL_HEAD_AT))
        return false;
    if (head->check != rw_journal_head_check(head) || head->lps > RW_MAX_LPS ||
        head->ranks > RW_MAX_RANKS || head->ranks * sizeof(rw_wall) > w->index->size)
        return rw_fail(w->error,
                       "%s: the head of this unfinished recording is damaged; record "
                       "it again",
                       w->path);
    return head->version <= RW_JOURNAL_VERSION ||
           rw_fail(w->error, "%s: a newer Rewarp began this recording; read it with that", w->path);
}

bool rw_journal_index_build(rw_journal_index *index, const char *path, rw_error *error) {
    rw_journal_bytes begun[RW_RECORD_KINDS] = {0};
    walk w = {index, path, NULL, begun, error};
    if (!read_head(&w))
        return false;
    w.rows = rw_alloc(index->head.ranks, sizeof *w.rows, error);
    const bool ok = w.rows && walk_extents(&w);
    for (rw_table_id table = 0; ok && table < RW_TABLE_COUNT; table++)
        drop_superseded(&w, table);
    free(w.rows);
    for (int kind = 0; kind < RW_RECORD_KINDS; kind++)
        free(begun[kind].data);
    return ok;
}

void rw_journal_index_free(rw_journal_index *index) {
    for (rw_table_id table = 0; table < RW_TABLE_COUNT; table++) {
        free(index->blocks[table].items);
        free(index->fragments[table].items);
    }
    for (int kind = 0; kind < RW_RECORD_KINDS; kind++)
        free(index->last[kind].data);
    free(index->drifts);
    if (index->file >= 0)
        close(index->file);
}
