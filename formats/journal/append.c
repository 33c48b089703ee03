#include "formats/journal/append.h"

#include "common/memory.h"
#include "formats/journal/hdf5.h"
#include "formats/journal/io.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PARTS = RW_JOURNAL_COLUMNS + 1, LONGEST_PART = RW_LEAST_STRIPE / 2 };

bool rw_journal_is_same(int file, uint64_t nonce) {
    rw_journal_head head;
    return rw_read_at(file, &head, sizeof head, RW_JOURNAL_HEAD_AT) && head.nonce == nonce &&
           head.check == rw_journal_head_check(&head);
}

static void take_stripe(rw_journal *journal) {
    if (!journal->next.size)
        journal->next = rw_first_stripes(journal->start);
    journal->at = journal->next.start + journal->rank * journal->next.size;
    journal->end = journal->at + journal->next.size;
    journal->next = rw_next_stripes(journal->next, journal->ranks);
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
    if (size > journal->end - journal->at)
        take_stripe(journal);
    assert(size <= journal->end - journal->at);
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

/* In parts, each of which fits into a stripe. */
static bool add_bytes(rw_journal *journal, rw_record_kind kind, const void *data, size_t bytes,
                      rw_error *error) {
    bool ok = true;
    for (size_t at = 0; ok && at < bytes; at += LONGEST_PART) {
        const bool more = bytes - at > LONGEST_PART;
        const rw_record_header header = {.kind = (uint16_t)kind, .rows = more, .first = at};
        const struct iovec part = {(char *)data + at, more ? LONGEST_PART : bytes - at};
        ok = add_record(journal, header, &part, 1, error);
    }
    return ok;
}

bool rw_journal_add_run(rw_journal *journal, const json_t *run, rw_error *error) {
    char *text = json_dumps(run, JSON_COMPACT);
    const bool ok = text ? add_bytes(journal, RW_RECORD_RUN, text, strlen(text), error)
                         : rw_fail(error, "out of memory");
    free(text);
    return ok;
}

bool rw_journal_add_drifts(rw_journal *journal, const rw_drift *drifts, rw_error *error) {
    return add_bytes(journal, RW_RECORD_DRIFTS, drifts, journal->ranks * sizeof *drifts, error);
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

static bool write_first_page(const rw_journal *journal, const rw_trace_info *info, uint32_t tables,
                             rw_error *error) {
    unsigned char page[RW_JOURNAL_PAGE] = {0};
    rw_journal_head head = {RW_JOURNAL_MAGIC, RW_JOURNAL_VERSION, info->lps,
                            info->ranks,      .tables = tables,   .nonce = journal->nonce};
    head.check = rw_journal_head_check(&head);
    if (!rw_journal_notice(page, error))
        return false;
    memcpy(page + RW_JOURNAL_HEAD_AT, &head, sizeof head);
    return rw_write_at(journal->file, page, sizeof page, 0) ||
           rw_journal_failed(journal->path, error);
}

bool rw_journal_start(rw_journal *journal, const rw_trace_info *info, uint32_t tables,
                      rw_error *error) {
    rw_record_header extent = {.kind = RW_RECORD_EXTENT};
    journal->at = RW_JOURNAL_PAGE + sizeof extent;
    journal->end = INT64_MAX;
    if (!write_first_page(journal, info, tables, error) || !add_info(journal, info, error))
        return false;
    if (journal->ranks > 1)
        journal->end = (journal->at / RW_STRIPE_ALIGNMENT + 1) * RW_STRIPE_ALIGNMENT;
    journal->start = journal->end;
    extent.bytes = journal->end - RW_JOURNAL_PAGE;
    extent.check = rw_record_check(&extent, journal->nonce);
    return rw_write_at(journal->file, &extent, sizeof extent, RW_JOURNAL_PAGE) ||
           rw_journal_failed(journal->path, error);
}
