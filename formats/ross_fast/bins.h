/* The state that the steps of the fast reader share. A time is a float that is not negative, so its
 * bits order as it does, and the upper ones name its *bin*. The steps are:
 *
 *   scatter.c   puts each record into the bin of its receive time;
 *   order.c     sorts each bin, links the events without delay, and indexes the bin by time and LP;
 *   link.c      looks up the parents of the others, in the bins of their send times.
 *
 * All of that happens in the arrays that the graph will have. Each step returns false where the
 * reader declines the file. Its result does not depend on the number of threads. */
#ifndef RW_FORMATS_ROSS_FAST_BINS_H
#define RW_FORMATS_ROSS_FAST_BINS_H

#include "common/progress.h"
#include "formats/ross_fast/record.h"

enum { RW_BIN_SHIFT = 12, RW_BINS = 1 << (31 - RW_BIN_SHIFT), RW_SLOTS_AN_EVENT = 2 };

/* Each step advances the progress by one for each byte of the file, and scatter.c by two. */
enum { RW_BIN_PASSES = 4 };

typedef struct {
    uint32_t send, receive; /* the bits of floats */
} rw_ross_times;

/* An event without a parent, which therefore keeps its own source and send time. */
typedef struct {
    uint32_t event, source, send;
} rw_ross_root;

typedef struct {
    uint32_t count, lps;
    int threads;
    rw_progress progress;
    uint64_t record_size; /* the mean, for the progress */
    bool in_time_order, any_self_sent;
    rw_ross_rounding rounding;

    uint32_t first_bin, end_bin; /* that have events */
    uint32_t *start;             /* [RW_BINS + 1]: each bin's first event */
    uint32_t *least_send;        /* [RW_BINS]: of a bin's delayed events */
    rw_ross_times *times;
    uint32_t *lp;
    uint32_t *link; /* the source, and once the event is linked, its parent */

    /* A hash table for each bin, from a time and an LP to 1 + the event that takes the next child.
     * The events that tie at an LP form a ring through `next`, and take the children in turn. */
    uint32_t *slots, *next;

    rw_ross_root *roots;
    size_t root_count, root_capacity;
    size_t guessed;
} rw_ross_bins;

static inline uint32_t rw_float_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline float rw_bits_float(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline uint32_t rw_home_slot(uint32_t time_bits, uint32_t lp, uint32_t slots) {
    const uint32_t hash = time_bits * 0x9e3779b1U + lp * 0x6a09e667U;
    return (uint32_t)((uint64_t)hash * slots >> 32);
}

bool rw_ross_scatter(rw_ross_bins *bins, const char *path);
bool rw_ross_order(rw_ross_bins *bins);
bool rw_ross_link(rw_ross_bins *bins);

/* From any thread. */
bool rw_ross_add_root(rw_ross_bins *bins, rw_ross_root root);

#endif
