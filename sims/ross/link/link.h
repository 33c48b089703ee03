/* The wrappers that the linker's --wrap puts between ROSS's object files, and what they share.
 * scripts/ross.sh finds the wrapped names in this folder, and says which ROSS this is. */
#ifndef RW_SIMS_ROSS_LINK_LINK_H
#define RW_SIMS_ROSS_LINK_LINK_H

#include "sims/ross/link/core.h"
#include "sims/ross/link/sites.h"
#include "sims/ross/observer.h"
#include "sims/ross/roster.h"

#include <ross.h>

/* After ross.h, which they need. */
#include <hash-quadratic.h>

/* Opens the definition of a wrapper, in which REAL(name) is ROSS's own function. That one is weak,
 * so that linking to another ROSS ends in a message of ours, not in one of the linker's.
 * The section lists the wrapped names for check.c. */
#define WRAPPER(type, name, ...)                                                                   \
    static const char *const wrapped_##name __attribute__((used, section("rewarp_wrapped"))) =     \
        #name;                                                                                     \
    __typeof__(name) __wrap_##name, __real_##name __attribute__((weak));                           \
    type __wrap_##name(__VA_ARGS__)
#define REAL(name) __real_##name

typedef struct {
    uint32_t rank, index; /* in g_tw_lp, where the rank is this one */
} rw_ross_place_of_lp;

typedef struct {
    rw_ross_place_of_lp *place; /* by the roster's numbers */
    tw_lpid difference;         /* between the rank's LPs and the model's g_tw_nlp */
    bool finishes_anywhere;     /* a final handler needs nothing but its LP's state */
    /* As the model set them; the first is NULL unless the LPs are moved. */
    tw_lp **lps;
    tw_kp **kps;
    tw_kpid kp_count;
    tw_lp_map mapping;
    map_local_f find_lp;
} rw_ross_moved;

typedef struct {
    bool watching;  /* the scheduler, to record or to throttle it */
    bool recording; /* events have stamps */
    bool in_model;  /* a GVT hook is running, which may take events from the queue */
    bool in_round, draining;
    bool in_network; /* of the conservative scheduler, which keeps no table of remote events */
    bool sent_remotely;
    bool writes; /* some rank's staged rows are due, so all write theirs after this round */
    size_t stamp_offset, message_bytes;
    uint64_t fossils;     /* of the round that is under way */
    tw_eventq *histories; /* of each KP, before a fossil collection */
    rw_wall started_at;
    rw_ross_core core;
    rw_ross_observer observer;
    rw_ross_roster roster;
    Dwfl *symbols; /* while recording */
    rw_ross_sites sites;
    struct rw_ross_checker *checker; /* under --rewarp-check */
    rw_ross_moved move;
    rw_error immovable; /* why the LPs cannot be moved, where its status is not RW_OK */
    uint32_t groups;    /* KPs on each rank; 0: one for each LP */

    bool agrees; /* the policy has numbers for the GVT reduction to carry */
    rw_agreement agreed;
    MPI_Datatype tally_type;
    MPI_Op tally_op;
    void (*model_hook)(tw_pe *pe, bool past_end_time);

    rw_ross_flags flags;
    rw_ross_settings settings;
    json_t *arguments;
    const tw_optdef *last_options; /* ROSS has room for few tables, so ours joins the last one */
    tw_optdef *joined_options;
    unsigned *nkp; /* where ROSS keeps --nkp */
    bool nkp_given, remapped;
    unsigned parsed_batch, parsed_interval, event_buffers;
    bool fixed_groups, fixed_counts; /* the model sets its KPs; its batch size or GVT interval */
    unsigned runs;                   /* calls of tw_run */
    tw_eventid sends;                /* that were stamped; it wraps around as ROSS's count does */
    rw_error failure;                /* what the program ends with, where its status is not RW_OK */
} rw_ross_link;

/* ROSS's calls carry nothing to hang state on, so this is the library's one mutable global. */
extern rw_ross_link rw_ross;

static inline rw_ross_stamp *rw_ross_stamp_of(tw_event *event) {
    return rw_ross.recording ? (rw_ross_stamp *)((char *)event + rw_ross.stamp_offset) : NULL;
}

/* For an event that is on its receiver's rank. */
static inline rw_ross_event rw_ross_event_of(tw_event *event) {
    return (rw_ross_event){rw_ross_stamp_of(event),
                           rw_ross_lp_number(&rw_ross.roster, event->send_lp),
                           rw_ross_lp_number(&rw_ross.roster, event->dest_lp->gid),
                           TW_STIME_DBL(event->send_ts), TW_STIME_DBL(event->recv_ts)};
}

static inline bool rw_ross_has_own_flag(void) {
    static const rw_ross_flags none;
    return memcmp(&rw_ross.flags, &none, sizeof none) != 0;
}

/* Null in another model. */
extern tw_peid codes_mapping(tw_lpid gid) __attribute__((weak));

static inline bool rw_ross_is_codes(void) {
    return codes_mapping != NULL;
}

static inline size_t rw_ross_streams_of(const tw_lp *lp) {
    return lp->rng ? (g_tw_rng_default ? g_tw_nRNG_per_lp : 1) : 0;
}

static inline bool rw_ross_is_optimistic(void) {
    return g_tw_synchronization_protocol == OPTIMISTIC ||
           g_tw_synchronization_protocol == OPTIMISTIC_REALTIME;
}

/* ending.c. The first rank prints a note. */
void rw_ross_note(const char *format, ...) RW_PRINTF(1);
void rw_ross_print_notes(rw_notes *notes); /* and frees them */

/* Collective. Whether `ok` is true on every rank; if not, all get the first one's error. The second
 * then prints it, and ends the program. */
bool rw_ross_agree(bool ok, rw_error *error);
void rw_ross_require(bool ok, rw_error *error);

/* Collective: rw_alloc, which ends the program where it fails on any rank. */
void *rw_ross_alloc_all(size_t count, size_t size);

/* Collective. Every rank's items, in the order of the ranks, on the first; the caller frees them.
 */
void *rw_ross_gather(const void *items, size_t count, size_t size, size_t *total);

/* check.c. Each ends the program where the ROSS that is linked is not the one built for. */
void rw_ross_check_static(int *argc, char ***argv);
void rw_ross_check_size(const char *what, size_t found, size_t built_for);

/* Collective. Ends the program where a shared library of the model calls ROSS past a wrapper. */
void rw_ross_check_callers(void);

/* configure.c. The check is collective; it and the name need the roster. */
void rw_ross_name_model(char name[RW_MODEL_NAME]);
void rw_ross_check_configuration(void);
void rw_ross_apply_counts(void);
void rw_ross_overrule_model(void); /* once it has had its last say, in its init handlers */
void rw_ross_note_changed_counts(void);

/* lps.c. Collective; only the first rank gets the whole roster. */
void rw_ross_gather_lps(rw_ross_roster *roster);
void rw_ross_share_types(rw_ross_roster *roster); /* then gives all ranks its `type` */

/* mapping.c. Collective, and needs the roster. Places the LPs as the flags ask; where it moves them
 * or `records`, it sets `immovable`. */
void rw_ross_map_lps(bool records);

/* Each does nothing unless the LPs are moved. The first, in move.c, lets a GVT hook walk g_tw_lp.
 * The second, in finish.c, leaves the model its LPs and KPs for after the run. */
void rw_ross_show_moved_lps(bool shown);
void rw_ross_end_move(void);

/* reversal.c, for --rewarp-check. To open and to close are collective; closing comes after the
 * sites have their names. The checks end before the final handlers. */
void rw_ross_open_checker(void);
void rw_ross_end_checks(void);
void rw_ross_close_checker(rewarp_recorder *recorder);

/* regions.c. Of memory that `caller` has just got, while there is a checker. */
void rw_ross_note_block(void *start, size_t bytes, const void *caller);

/* describe.c. The last is collective. */
void rw_ross_set_json(rewarp_recorder *recorder, const char *key, const json_t *value);
void rw_ross_describe_run(rewarp_recorder *recorder);
void rw_ross_describe_result(rewarp_recorder *recorder);

/* probe.c. Collective. */
void rw_ross_probe(rewarp_recorder *recorder);

/* rounds.c */
void rw_ross_start_agreement(void);
void rw_ross_stop_agreement(void);
void rw_ross_watch_gvt_hook(void);

/* scheduler.c. From the earliest on; `first` may have been freed, but not yet used again. */
void rw_ross_log_executions(tw_event *first, size_t count, uint32_t fate);

#endif
