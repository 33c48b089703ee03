/* How a branching run goes, and what it counts. */
#ifndef RW_SIMS_BRANCHING_OPTIONS_H
#define RW_SIMS_BRANCHING_OPTIONS_H

#include "common/error.h"
#include "sims/common/interrupt.h"

#include <rewarp/record.h>

enum { RW_DEFAULT_MAX_BRANCHES = 100000, RW_DEFAULT_MAX_MEGABYTES = 2000 };

/* What the engine knows of the events' times. */
typedef enum {
    RW_JOINT_TIMES,       /* their joint density, given the order so far */
    RW_INDEPENDENT_TIMES, /* the paper's formula: only narrowed intervals, taken as independent */
    RW_DRAWN_TIMES        /* one precise time for each event, so that nothing branches */
} rw_branch_times;

typedef struct {
    bool sequential;    /* algorithms 1 to 3: one event list, and a full copy for each branch */
    bool aggressive;    /* branch on an undetermined event at once, rather than wait */
    rw_vtime lookahead; /* the size of a window; at most the model's lookahead */
    rw_branch_times times;
    bool samples; /* where the branches are too many or too slow, rather than stop or refuse */

    bool finds_duplicates, trusts_commuting, merges;
    double prune;      /* drop a branch whose probability is below this */
    uint32_t keep;     /* unless 0: drop all but so many of the most probable branches, and go on */
    uint32_t resample; /* unless 0: resample to at most so many; not with `prune` or `keep` */
    uint64_t seed;     /* of all sampling */

    uint32_t max_branches; /* alive at one time */
    size_t max_bytes;      /* of one rank */

    /* Both may be NULL. */
    rewarp_recorder *recorder;
    const rw_interrupt_flag *interrupted;
} rw_branch_options;

/* Where ranks meet different limits, the later of these is the one reported. */
typedef enum { RW_NO_LIMIT, RW_BRANCH_LIMIT, RW_MEMORY_LIMIT } rw_branch_limit;

/* What the LPs did; it holds only counts, so that it can be summed over ranks as an array. */
typedef struct {
    uint64_t executed;     /* events, those in orders that proved to be duplicates included */
    uint64_t unshared;     /* the events that a full copy for each branch would have executed */
    uint64_t overlaps;     /* branching procedures begun by overlapping events */
    uint64_t undetermined; /* those begun by undetermined events */
    uint64_t cut;          /* undetermined events that were cut in two at a window's end */
    uint64_t waits;        /* times that a cautious clone waited for the next window instead */
    uint64_t duplicates;   /* nodes of execution trees that were equal to another */
    uint64_t commuted;     /* events executed without branching, on the model's word */
    uint64_t clones;
} rw_branch_counts;

static inline bool rw_branch_interrupted(const rw_branch_options *options, rw_vtime reached,
                                         rw_error *error) {
    if (!rw_interrupted(options->interrupted))
        return false;
    rw_error_set(error, RW_FAILED, "interrupted at virtual time %g", reached);
    return true;
}

/* A third of the memory is for the clones and their mail, and a third for the branch manager. The
 * rest is for what a window adds before the next barrier can count it, and for the result. */
static inline size_t rw_branch_allowance(const rw_branch_options *options) {
    return options->max_bytes / 3;
}

static inline bool rw_branch_may_resample(const rw_branch_options *options) {
    return options->samples && !options->keep && options->prune == 0;
}

/* The most branches that the user lets stay alive after a barrier. */
static inline size_t rw_branch_room(const rw_branch_options *options) {
    return options->resample ? options->resample
           : options->keep   ? options->keep
                             : options->max_branches;
}

/* The most branches that a step may hold before duplicates are found or the best are kept. */
static inline size_t rw_branch_working_room(const rw_branch_options *options) {
    const size_t wanted = options->keep ? options->keep : options->max_branches;
    return wanted > 1024 ? wanted : 1024;
}

#endif
