/* librewarp-record: writes the trace of a simulation, in bounded memory, for C and C++.
 *
 *     rewarp_record_options options = rewarp_new_record_options();
 *     options.lps = 64;
 *     rewarp_recorder *recorder = rewarp_record_open("run.h5", &options, &error);
 *     ...
 *     rewarp_execution row = rewarp_new_execution();
 *     row.lp = lp, row.vtime = now, row.event = id, row.parent = scheduled_by;
 *     rewarp_record_execution(recorder, &row);
 *     ...
 *     if (!rewarp_record_close(recorder, &error)) ...
 *
 * Each rank has a recorder, which one thread uses at a time; rewarp/record_mpi.h opens them on a
 * communicator. Only opening and closing are collective. Every call accepts a NULL recorder and
 * then does nothing. A column that is never set is left out of the trace. Only rank 0 calls HDF5
 * and libotf2, while opening and closing; no other thread may then use libotf2, or HDF5 unless it
 * was built to be thread-safe. Virtual times are doubles; wall times are nanoseconds of
 * rewarp_record_now. */
#ifndef REWARP_RECORD_H
#define REWARP_RECORD_H

#include "error.h"
#include "record_rows.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rewarp_recorder rewarp_recorder;

/* How the ranks of a run, be they processes or threads, reach each other while their recorders
 * open and close. Both calls block, keep the order of messages, and carry at most 16 MiB. */
typedef struct rewarp_group {
    uint32_t rank, ranks;
    void *context;
    void (*send)(void *context, uint32_t to, const void *data, size_t bytes);
    void (*receive)(void *context, uint32_t from, void *data, size_t bytes);
    void (*release)(void *context); /* may be NULL; called on closing, or where opening fails */
} rewarp_group;

/* Rank 0's options count, except for `group`. Nothing here need outlive the opening. */
typedef struct rewarp_record_options {
    uint32_t size;
    uint32_t lps;                /* LPs are numbered from 0 */
    const uint32_t *lp_rank;     /* [lps]; may be NULL with one rank */
    const char *const *lp_names; /* [lps] in UTF-8, or NULL */
    const rewarp_group *group;   /* NULL for a run of one rank */
    /* REWARP_EXECUTIONS | ...: tables that the simulator logs in full, so that the trace says
     * "none happened" rather than "not recorded" where one stays empty. */
    uint32_t tables;
    bool replace; /* whether an existing trace may be replaced */
    /* Each is [lps] or NULL, with values below `lps`. LPs of one rank and group roll back together.
     * The run key "lp_types", an array of texts, names the types. */
    const uint32_t *lp_group, *lp_type;
} rewarp_record_options;

static inline rewarp_record_options rewarp_new_record_options(void) {
    const rewarp_record_options options = {sizeof options, 0,    NULL, NULL, NULL, 0,
                                           false,          NULL, NULL};
    return options;
}

/* `path` ends in .h5 for HDF5 or in .otf2 for OTF2. Fails on all ranks or on none. */
rewarp_recorder *rewarp_record_open(const char *path, const rewarp_record_options *options,
                                    rewarp_error *error);

/* Finishes the trace and frees the recorder. Where anything failed on any rank since the opening,
 * all ranks get false and the same error, and what was written stays readable. */
bool rewarp_record_close(rewarp_recorder *recorder, rewarp_error *error);

/* Whether this rank's recording has failed, after which its rows are dropped. It costs a load, so
 * a simulator can fold it into each GVT round and stop early. */
bool rewarp_record_failed(const rewarp_recorder *recorder);

/* Wall time since the opening, on rank 0's clock. It never decreases, and reads the processor's
 * counter where that is safe, at less than half the cost of clock_gettime. */
int64_t rewarp_record_now(rewarp_recorder *recorder);

/* The wall time that this rank's logging calls have spent writing, for a simulator that keeps it
 * out of its own totals. The recorder itself logs it as REWARP_RECORDING. */
int64_t rewarp_record_spent(const rewarp_recorder *recorder);

/* Describe the run, at any time before closing; rank 0's values count, and the last for a key.
 * docs/trace-format.md lists the keys that Rewarp reads, such as "simulator", "model", "seed",
 * "kind" and "seconds". `json` is the text of any JSON value. */
void rewarp_record_set_text(rewarp_recorder *recorder, const char *key, const char *text);
void rewarp_record_set_integer(rewarp_recorder *recorder, const char *key, int64_t value);
void rewarp_record_set_real(rewarp_recorder *recorder, const char *key, double value);
void rewarp_record_set_json(rewarp_recorder *recorder, const char *key, const char *json);

/* Names a place in the model's source, and returns the number for a row's `site`. One name gives
 * one number on every rank. Call it on any rank, once for each site, and keep the result. `file`
 * may be NULL and `line` 0. A recording that is never closed has only rank 0's names. */
uint32_t rewarp_record_site(rewarp_recorder *recorder, const char *function, const char *file,
                            uint32_t line);

/* Each logs one row. Rows refer to each other by identifiers and may come in any order, but for
 * one rule: one rank logs the committed executions of an LP, in the order of execution. */
void rewarp_record_execution(rewarp_recorder *recorder, const rewarp_execution *row);
void rewarp_record_message(rewarp_recorder *recorder, const rewarp_message *row);
void rewarp_record_rollback(rewarp_recorder *recorder, const rewarp_rollback *row);
void rewarp_record_gvt(rewarp_recorder *recorder, const rewarp_gvt *row);
void rewarp_record_wait(rewarp_recorder *recorder, const rewarp_wait *row);
void rewarp_record_total(rewarp_recorder *recorder, const rewarp_total *row);
void rewarp_record_branch(rewarp_recorder *recorder, const rewarp_branch *row);
void rewarp_record_clone(rewarp_recorder *recorder, const rewarp_clone *row);
void rewarp_record_mark(rewarp_recorder *recorder, const rewarp_mark *row);
void rewarp_record_share(rewarp_recorder *recorder, const rewarp_share *row);
void rewarp_record_unrestored(rewarp_recorder *recorder, const rewarp_unrestored *row);

/* Each logs an array of rows, at less cost than a call for each. */
void rewarp_record_executions(rewarp_recorder *recorder, const rewarp_execution *rows,
                              size_t count);
void rewarp_record_messages(rewarp_recorder *recorder, const rewarp_message *rows, size_t count);

#ifdef __cplusplus
}
#endif

#endif
