/* --rewarp-check: finds reverse handlers that do not restore their LP.
 *
 * Each execution notes the words and streams that it changed, and its undoing is held against that.
 * A stream that is not back where it was is a fault. A word that is not may be only padding or a
 * scratch field, so it is a suspect, and experiment.c decides. */
#ifndef RW_SIMS_ROSS_LINK_REVERSAL_H
#define RW_SIMS_ROSS_LINK_REVERSAL_H

#include "sims/ross/link/link.h"

/* The state vector, or a block that the init handler allocated and the state points to. The words
 * of an LP are numbered through its regions. */
typedef struct {
    char *start; /* NULL once it is freed */
    size_t bytes, first_word;
    size_t pointer; /* the word that points to a block */
} rw_region;

typedef struct {
    size_t word;
    uint64_t before, after;
} rw_change;

typedef struct {
    rw_change *items;
    size_t count, capacity;
} rw_changes;

typedef struct {
    unsigned long draws;
    int32_t seed[4]; /* before them */
} rw_stream_use;

typedef struct {
    rewarp_unrestored row; /* of the execution that left it */
    size_t word;
    uint64_t right;  /* during the rollback: what it held */
    uint64_t wrong;  /* afterwards: the bits that differ from that */
    uint64_t latest; /* what the last undone execution had made of it */
    bool due;        /* for an experiment */
} rw_suspect;

enum { RW_MOST_SUSPECTS = 64 };

typedef struct {
    tw_lptype watched; /* stands for `type` outside the handlers, and so leads here */
    tw_lptype *type;
    const tw_lptype *inner; /* of a network LP of CODES, whose own state is the region `own` */
    rw_region *regions;
    size_t region_count, region_capacity, words, own;
    rw_suspect *suspects;
    size_t suspect_count, suspect_capacity;
    bool undoing;
    unsigned tries; /* executions that are still to be experimented on */
} rw_checked_lp;

/* Of one word in the LPs of one type. */
typedef struct {
    uint64_t left; /* times that it was a suspect */
    bool faulty;
} rw_history;

typedef struct rw_ross_checker {
    rw_checked_lp *lps;
    size_t lp_count;
    rw_keyed executions, histories, findings;
    uint64_t *snapshot; /* of the LP whose handler runs */
    size_t snapshot_capacity;

    rw_keyed blocks;
    bool noting; /* one, and that table's own memory passes through the wrappers as it grows */
    rw_checked_lp *starting; /* whose init handler runs */
    rw_code_ranges logs;     /* functions whose blocks are no state */

    rw_wall began, in_experiments;
    bool lacks_sandbox;
} rw_ross_checker;

static inline void rw_ross_need_memory(bool ok, const rw_error *error) {
    if (!ok)
        rw_ross_out_of_memory(error);
}

/* regions.c. An LP's are found after its init handler. */
void rw_ross_open_blocks(rw_ross_checker *checker);
void rw_ross_find_regions(rw_checked_lp *checked, const tw_lp *lp);
const rw_region *rw_ross_region_of(const rw_checked_lp *checked, size_t word);
void rw_ross_take_snapshot(const rw_checked_lp *checked, uint64_t *words);
uint64_t rw_ross_read_word(const rw_region *region, size_t word);
void rw_ross_flip_bits(const rw_checked_lp *checked, size_t word, uint64_t bits);

/* suspects.c. Each comes after a handler, before which the snapshot was taken. */
void rw_ross_find_changes(const rw_checked_lp *checked, rw_changes *found);
void rw_ross_check_streams(const rw_checked_lp *checked, const tw_lp *lp,
                           const rw_stream_use *used);
void rw_ross_check_words(rw_checked_lp *checked, const tw_lp *lp, const rw_changes *forward);

/* experiment.c. Before the LP's next execution, whose snapshot has been taken. */
void rw_ross_try_suspects(rw_checked_lp *checked, tw_lp *lp);

/* findings.c */
void rw_ross_open_findings(rw_ross_checker *checker);
rw_history *rw_ross_history_of(const rw_checked_lp *checked, size_t word);
/* For the state, the row has the whole word, and its `offset` is within that. */
void rw_ross_find_fault(const rw_checked_lp *checked, rewarp_unrestored row, size_t word);
void rw_ross_report_faults(rewarp_recorder *recorder); /* collective */

#endif
