/* The inside of a recorder.
 *
 * A logging call stores its row straight into the columns of its table's open block. The call that
 * fills the block writes it to the journal, while it is still in the cache. A thread of the
 * recorder's own writes whatever else is new a few times a second, so rows reach the file even if
 * the simulator hangs. Ranks never wait for each other between opening and closing. */
#ifndef RW_RECORD_RECORDER_H
#define RW_RECORD_RECORDER_H

#include "formats/journal/append.h"
#include "record/clock.h"
#include "record/offsets.h"

#include <pthread.h>
#include <rewarp/record.h>
#include <stdatomic.h>

typedef uint8_t rw_U8;
typedef uint32_t rw_U32;
typedef uint64_t rw_U64;
typedef int64_t rw_I64;
typedef double rw_F64;

/* The open blocks. A cache line between columns keeps a row's cells out of one cache set. */
typedef struct {
#define RW_OPEN_COLUMN(id, table, name, type, absent)                                              \
    rw_##type id[RW_JOURNAL_BLOCK + 64 / sizeof(rw_##type)];
    RW_COLUMNS(RW_OPEN_COLUMN)
#undef RW_OPEN_COLUMN
} rw_open_blocks;

struct rewarp_recorder {
    rw_open_blocks cells;
    _Atomic uint32_t filled[RW_TABLE_COUNT]; /* rows of the open block that are complete */
    atomic_bool failed;
    rw_clock clock;
    rw_wall spent;
    uint64_t writes;

    rewarp_group group;
    rw_trace_info bounds; /* only `lps` and `ranks` */
    bool keeps_hdf5;      /* closing does not convert the recording to OTF2 */
    bool replace;
    char *path;               /* of the trace; absolute, as the simulator may change its folder */
    char *journal_path;       /* the same, unless the trace is OTF2 */
    bool apart;               /* this rank cannot see rank 0's journal, and has a file of its own */
    rw_clock_offset *offsets; /* rank 0's: [ranks], as last measured */
    rw_drift *drifts;         /* the same; until the closing, only `from` is known */

    pthread_t flusher;
    bool has_flusher;
    pthread_cond_t wake;
    pthread_mutex_t lock; /* guards all that follows */
    bool stopping;
    rw_journal journal;
    uint64_t block_start[RW_TABLE_COUNT]; /* the rows before the open block */
    uint32_t saved[RW_TABLE_COUNT];       /* rows of the open block that are in the journal */
    rw_column_set used;
    json_t *run;
    bool run_changed;
    rw_error error;
    uint8_t room[RW_JOURNAL_ROOM];
};

/* flush.c. The first failure is kept for the closing. */
void rw_recorder_fail(rewarp_recorder *recorder, const rw_error *error);
void rw_recorder_write_block(rewarp_recorder *recorder, rw_table_id table);
bool rw_recorder_start_flusher(rewarp_recorder *recorder, rw_error *error);
void rw_recorder_stop_flusher(rewarp_recorder *recorder);
void rw_recorder_flush(rewarp_recorder *recorder);

/* describe.c. Takes over `value`, which is NULL where it could not be made. */
void rw_recorder_set(rewarp_recorder *recorder, const char *key, json_t *value);

/* sites.c. Collective: brings the names of all ranks' sites to rank 0. */
void rw_recorder_gather_sites(rewarp_recorder *recorder);

/* files.c. Both are collective. `info` is rank 0's. */
bool rw_recorder_create_files(rewarp_recorder *recorder, const rw_trace_info *info, uint32_t tables,
                              rw_error *error);
/* Leaves the journal closed, and gives rank 0 the bytes of all ranks' records. */
bool rw_recorder_collect_files(rewarp_recorder *recorder, uint64_t *written, rw_error *error);

/* open.c */
void rw_recorder_free(rewarp_recorder *recorder);

#endif
