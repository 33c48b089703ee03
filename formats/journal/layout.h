/* The journal: what a recording's file holds until it is closed. Nothing in it is ever
 * overwritten, so a run may die at any moment.
 *
 * The first page is a small HDF5 file that says "unfinished", followed by the head. Next is an
 * extent with rank 0's description of the run. A rank that is alone goes on in that extent. For
 * several, the rest of the file is rounds of stripes, one for each rank. So each rank knows where
 * to write without a lock or a word to the others, and what it leaves unused is a hole. Versions 1
 * and 2 had a chain of extents in place of the stripes.
 *
 * Extents and stripes hold records. A record is a header, its bytes, and the header's check again,
 * which shows that the write reached its end. Numbers are in the byte order of the machine. */
#ifndef RW_FORMATS_JOURNAL_LAYOUT_H
#define RW_FORMATS_JOURNAL_LAYOUT_H

#include "common/random.h"
#include "common/units.h"
#include "formats/hdf5/packing.h"

#include <string.h>

#define RW_JOURNAL_MAGIC "Rewarp journal\n"

enum {
    RW_JOURNAL_VERSION = 3,
    RW_JOURNAL_PAGE = 4096,
    RW_JOURNAL_HEAD_AT = 3584,
    RW_JOURNAL_BLOCK = RW_PACKED_ROWS, /* each column of a block becomes an HDF5 chunk */
    RW_JOURNAL_COLUMNS = 16,           /* the most of a table */
    /* A host writes whole pages back to a network file system, so no page may hold two ranks'
     * bytes. The largest pages are those of Arm and POWER. */
    RW_STRIPE_ALIGNMENT = 64 << 10,
    RW_LEAST_STRIPE = 512 << 10 /* holds a block of any table */
};

typedef struct {
    char magic[sizeof RW_JOURNAL_MAGIC];
    uint32_t version, lps, ranks;
    uint32_t tables; /* bit t: table t is recorded, even if it stays empty */
    uint64_t nonce;  /* tells this recording from all others */
    uint64_t check;
} rw_journal_head;

typedef enum {
    RW_RECORD_EXTENT = 1, /* has no closing check; `bytes` includes the header */
    RW_RECORD_ROWS,       /* rw_column_lengths, then column after column */
    RW_RECORD_RUN,        /* JSON; the last one counts */
    RW_RECORD_LP_RANKS,
    RW_RECORD_CLOCK_OFFSETS,
    RW_RECORD_LP_NAMES, /* these two are strings, each with its NUL */
    RW_RECORD_HOSTS,
    RW_RECORD_LP_GROUPS,
    RW_RECORD_LP_TYPES,
    RW_RECORD_DRIFTS, /* an rw_drift for each rank */
    RW_RECORD_KINDS
} rw_record_kind;

/* Of a table's columns, as rw_pack leaves them; 0 for one that is not stored. Version 1 had no
 * lengths, and packed nothing; version 2 had 12. */
typedef struct {
    uint16_t bytes[RW_JOURNAL_COLUMNS];
} rw_column_lengths;

/* A rank's clock agreed with rank 0's when it read `from`, and lacked `amount` at `until`. */
typedef struct {
    rw_wall from, until, amount;
} rw_drift;

/* Rank r's stripe of a round begins at `start + r * size`. */
typedef struct {
    uint64_t start, size, number;
} rw_stripes;

static inline rw_stripes rw_first_stripes(uint64_t start) {
    return (rw_stripes){start, RW_LEAST_STRIPE, 0};
}

/* Stripes grow to 4 MiB, so that little is unused at their ends, in short runs and in long ones. */
static inline rw_stripes rw_next_stripes(rw_stripes last, uint32_t ranks) {
    const bool grows = last.number % 8 == 7 && last.size < 4 << 20;
    return (rw_stripes){last.start + ranks * last.size, last.size << grows, last.number + 1};
}

/* Fewer rows than a block's are a fragment: the newest rows of a block that was filling slowly.
 * The whole block, once written, supersedes its fragments. Records of other kinds may be parts of
 * a whole: `first` then counts the bytes before, and `rows` is 1 where a part follows. */
typedef struct {
    uint16_t kind, table;
    uint32_t rank;
    uint32_t columns; /* bit i: the table's i-th column */
    uint32_t rows;
    uint64_t first; /* among this rank's rows of the table */
    uint64_t bytes;
    uint64_t check;
} rw_record_header;

_Static_assert(offsetof(rw_journal_head, check) == 40 && offsetof(rw_record_header, check) == 32,
               "the checked bytes are whole words, without padding");

static inline uint64_t rw_journal_hash(uint64_t hash, const void *data, size_t bytes) {
    for (uint64_t at = 0, word; at < bytes; at += sizeof word) {
        memcpy(&word, (const char *)data + at, sizeof word);
        hash = rw_hash_pair(hash, word);
    }
    return hash;
}

static inline uint64_t rw_journal_head_check(const rw_journal_head *head) {
    return rw_journal_hash(0, head, offsetof(rw_journal_head, check));
}

static inline uint64_t rw_record_check(const rw_record_header *header, uint64_t nonce) {
    return rw_journal_hash(nonce, header, offsetof(rw_record_header, check));
}

/* The schema lists the columns of a table together. */
static inline rw_column_id rw_first_column(rw_table_id table) {
    rw_column_id id = 0;
    while (rw_columns[id].table != table)
        id++;
    return id;
}

#endif
