#include "formats/journal/append.h"

#include "common/memory.h"
#include "formats/journal/hdf5.h"
#include "formats/journal/io.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

/* An extent is a sixteenth of what the rank has written, so that a large run seldom takes the lock
 * and leaves little unused. Below the least size, it is just large enough for the next record. */
enum { EXTENT_SHARE = 16, LEAST_EXTENT = 2 << 20, LARGEST_EXTENT = 64 << 20 };
enum { MOST_PARTS = RW_JOURNAL_COLUMNS + 1 };

bool rw_journal_failed(const char *path, rw_error *error) {
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    return rw_fail(error, "%s: cannot write: %s%s", path, strerror(errno),
                   full ? "; make room or record elsewhere" : "");
}

/* These locks belong to the open file, not the process, so ranks may be threads. */
static struct flock cursor_lock(short type) {
    return (struct flock){
        .l_type = type, .l_whence = SEEK_SET, .l_start = RW_JOURNAL_CURSOR_AT, .l_len = 8};
}

bool rw_journal_lock(const rw_journal *journal, bool take) {
    struct flock lock = cursor_lock(take ? F_WRLCK : F_UNLCK);
    while (fcntl(journal->file, F_OFD_SETLKW, &lock) != 0)
        if (errno != EINTR)
            return false;
    return true;
}

bool rw_journal_is_locked(int file) {
    struct flock lock = cursor_lock(F_WRLCK);
    return fcntl(file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

bool rw_journal_is_same(int file, uint64_t nonce) {
    rw_journal_head head;
    return rw_read_at(file, &head, sizeof head, RW_JOURNAL_HEAD_AT) && head.nonce == nonce &&
           head.check == rw_journal_head_check(&head);
}

bool rw_journal_cursor(const rw_journal *journal, uint64_t *cursor, rw_error *error) {
    return rw_read_at(journal->file, cursor, sizeof *cursor, RW_JOURNAL_CURSOR_AT) ||
           rw_fail(error, "%s: cannot read: %s", journal->path, strerror(errno));
}

/* The cursor moves last, so that the chain of extents has no gap if the process dies here. */
static bool put_at_cursor(const rw_journal *journal, const void *data, size_t bytes,
                          uint64_t advance, uint64_t *at, rw_error *error) {
    if (!rw_journal_cursor(journal, at, error))
        return false;
    const uint64_t next = *at + advance;
    return (rw_write_at(journal->file, data, bytes, *at) &&
            rw_write_at(journal->file, &next, sizeof next, RW_JOURNAL_CURSOR_AT)) ||
           rw_journal_failed(journal->path, error);
}

bool rw_journal_absorb(rw_journal *journal, const void *data, size_t bytes, rw_error *error) {
    uint64_t at;
    journal->at = journal->end = 0;
    return put_at_cursor(journal, data, bytes, bytes, &at, error);
}

static uint64_t extent_size(uint64_t written, uint64_t needed) {
    uint64_t size = written / EXTENT_SHARE;
    size = size < LEAST_EXTENT ? 0 : size > LARGEST_EXTENT ? LARGEST_EXTENT : size;
    size = sizeof(rw_record_header) + (size < needed ? needed : size);
    return (size + RW_JOURNAL_PAGE - 1) / RW_JOURNAL_PAGE * RW_JOURNAL_PAGE;
}

static bool reserve(rw_journal *journal, uint64_t needed, rw_error *error) {
    rw_record_header header = {.kind = RW_RECORD_EXTENT,
                               .rank = journal->rank,
                               .bytes = extent_size(journal->written, needed)};
    header.check = rw_record_check(&header, journal->nonce);
    if (journal->shared && !rw_journal_lock(journal, true))
        return rw_journal_failed(journal->path, error);
    uint64_t at;
    const bool ok = put_at_cursor(journal, &header, sizeof header, header.bytes, &at, error);
    if (journal->shared && !rw_journal_lock(journal, false) && ok)
        return rw_journal_failed(journal->path, error);
    if (ok) {
        journal->at = at + sizeof header;
        journal->end = at + header.bytes;
    }
    return ok;
}

static bool add_record(rw_journal *journal, rw_record_header header, const struct iovec *data,
                       int count, rw_error *error) {
    struct iovec parts[MOST_PARTS + 2] = {{&header, sizeof header}};
    for (int i = 0; i < count; i++) {
        parts[i + 1] = data[i];
        header.bytes += data[i].iov_len;
    }
    parts[count + 1] = (struct iovec){&header.check, sizeof header.check};
    header.rank = journal->rank;
    header.check = rw_record_check(&header, journal->nonce);

    const uint64_t size = sizeof header + header.bytes + sizeof header.check;
    if (size > journal->end - journal->at && !reserve(journal, size, error))
        return false;
    if (!rw_write_parts_at(journal->file, parts, count + 2, journal->at))
        return rw_journal_failed(journal->path, error);
    journal->at += size;
    journal->written += size;
    return true;
}

bool rw_journal_add_rows(rw_journal *journal, const rw_block *block, uint8_t room[RW_JOURNAL_ROOM],
                         rw_error *error) {
    rw_record_header header = {.kind = RW_RECORD_ROWS,
                               .table = (uint16_t)block->table,
                               .rows = (uint32_t)block->rows,
                               .first = block->first};
    rw_column_lengths lengths = {0};
    struct iovec data[MOST_PARTS] = {{&lengths, sizeof lengths}};
    int count = 1;
    const rw_column_id first = rw_first_column(block->table);
    for (rw_column_id id = first; id < RW_COLUMN_COUNT; id++) {
        if (!block->column[id])
            continue;
        header.columns |= 1U << (id - first);
        const rw_packed chunk = rw_pack(block->column[id], rw_columns[id].type, block->rows, room);
        lengths.bytes[id - first] = (uint16_t)chunk.bytes;
        data[count++] = (struct iovec){(void *)chunk.data, chunk.bytes};
        room += chunk.data == room ? chunk.bytes : 0;
    }
    return add_record(journal, header, data, count, error);
}

static bool add_bytes(rw_journal *journal, rw_record_kind kind, const void *data, size_t bytes,
                      rw_error *error) {
    return add_record(journal, (rw_record_header){.kind = (uint16_t)kind},
                      &(struct iovec){(void *)data, bytes}, 1, error);
}

bool rw_journal_add_run(rw_journal *journal, const json_t *run, rw_error *error) {
    char *text = json_dumps(run, JSON_COMPACT);
    const bool ok = text ? add_bytes(journal, RW_RECORD_RUN, text, strlen(text), error)
                         : rw_fail(error, "out of memory");
    free(text);
    return ok;
}

static bool add_texts(rw_journal *journal, rw_record_kind kind, char *const *texts, size_t count,
                      rw_error *error) {
    if (!texts)
        return true;
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += (texts[i] ? strlen(texts[i]) : 0) + 1;
    char *joined = rw_alloc(bytes, 1, error), *end = joined;
    for (size_t i = 0; joined && i < count; i++)
        end = stpcpy(end, texts[i] ? texts[i] : "") + 1;
    const bool ok = joined && add_bytes(journal, kind, joined, bytes, error);
    free(joined);
    return ok;
}

static bool add_numbers(rw_journal *journal, rw_record_kind kind, const uint32_t *numbers,
                        size_t count, rw_error *error) {
    return !numbers || add_bytes(journal, kind, numbers, count * sizeof *numbers, error);
}

static bool add_info(rw_journal *journal, const rw_trace_info *info, rw_error *error) {
    return add_numbers(journal, RW_RECORD_LP_RANKS, info->lp_rank, info->lps, error) &&
           add_numbers(journal, RW_RECORD_LP_GROUPS, info->lp_group, info->lps, error) &&
           add_numbers(journal, RW_RECORD_LP_TYPES, info->lp_type, info->lps, error) &&
           add_bytes(journal, RW_RECORD_CLOCK_OFFSETS, info->clock_offset,
                     info->ranks * sizeof(rw_wall), error) &&
           add_texts(journal, RW_RECORD_LP_NAMES, info->lp_names, info->lps, error) &&
           add_texts(journal, RW_RECORD_HOSTS, info->hosts, info->ranks, error);
}

bool rw_journal_start(rw_journal *journal, const rw_trace_info *info, uint32_t tables,
                      rw_error *error) {
    unsigned char page[RW_JOURNAL_PAGE] = {0};
    if (info) {
        rw_journal_head head = {RW_JOURNAL_MAGIC, RW_JOURNAL_VERSION, info->lps,
                                info->ranks,      .tables = tables,   .nonce = journal->nonce};
        head.check = rw_journal_head_check(&head);
        if (!rw_journal_notice(page, error))
            return false;
        memcpy(page + RW_JOURNAL_HEAD_AT, &head, sizeof head);
    }
    memcpy(page + RW_JOURNAL_CURSOR_AT, &(uint64_t){RW_JOURNAL_PAGE}, sizeof(uint64_t));
    if (!rw_write_at(journal->file, page, sizeof page, 0))
        return rw_journal_failed(journal->path, error);
    return !info || add_info(journal, info, error);
}
