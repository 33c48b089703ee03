/* What a model of the Time Warp simulator is, and what it may call. A model is one file with a
 * constant descriptor. rewarp-sim exports the calls.
 *
 * An event may be executed, undone and executed again. So a handler must depend on nothing but its
 * payload, the model's constant data and its own LP, and must change nothing but that LP. */
#ifndef REWARP_PLUGIN_TIMEWARP_H
#define REWARP_PLUGIN_TIMEWARP_H

#include "output.h"
#include "random.h"

enum { RW_TW_MAX_LPS = 1 << 26, RW_TW_MAX_DEPTH = 1000000 };

/* The LP that a handler runs on; valid during the call. */
typedef struct {
    uint32_t id;
    rw_vtime now, end;
    void *data;        /* the model's */
    void *state;       /* `state_size` bytes, zero at first; copied before each event */
    rw_random *random; /* the LP's own stream, which a rollback restores */
} rw_tw_lp;

typedef struct {
    uint32_t lps;
    const char *const *lp_names; /* [lps], or NULL */
    size_t state_size;
    rw_vtime lookahead; /* the least delay of a message to another LP */
    double work;        /* microseconds of busy work that the kernel adds to each event */
    size_t result_count;
    void *data;

    void (*start)(rw_tw_lp *lp); /* at virtual time 0 */
    void (*on_message)(rw_tw_lp *lp, uint64_t payload);
    /* The rest may be NULL. */
    void (*on_timer)(rw_tw_lp *lp, uint32_t timer);
    /* At the end, each LP writes results that no other LP writes. They start as zeros. */
    void (*finish)(rw_tw_lp *lp, double *results);
    /* On rank 0, with the results of all LPs. */
    void (*report)(const void *data, const double *results, rw_vtime end, rw_output *output);
    void (*close)(void *data);
} rw_tw_model;

typedef struct {
    rw_kind kind;
    /* Fills a zeroed model, in the same way on every rank. */
    bool (*open)(rw_tw_model *model, const rw_spec *spec, rw_error *error);
} rw_tw_model_type;

/* clang-format off */
#define RW_TW_WORK_PARAM                                                                           \
    {.name = "work", .max = 1e6, .help = "microseconds of busy work in each event"}
/* clang-format on */

/* The calls that schedule events are macros, which note their line for `rewarp-analyze blame`. */
typedef struct {
    const char *function, *file;
    uint32_t line;
} rw_tw_site;

#define RW_TW_CALL_HERE(call, ...)                                                                 \
    do {                                                                                           \
        static const rw_tw_site rw_here = {__func__, __FILE__, __LINE__};                          \
        (call)(__VA_ARGS__, &rw_here);                                                             \
    } while (0)

/* Schedules a message. The delay may be 0; to another LP it is at least the lookahead. */
void rw_tw_send(rw_tw_lp *lp, uint32_t destination, rw_vtime delay, uint64_t payload,
                const rw_tw_site *site);
#define rw_tw_send(lp, destination, delay, payload)                                                \
    RW_TW_CALL_HERE(rw_tw_send, lp, destination, delay, payload)

/* Timers are events of an LP's own that it can withdraw. The model numbers them, densely from 0.
 * Starting a running timer restarts it, and stopping one that does not run does nothing. */
void rw_tw_start_timer(rw_tw_lp *lp, uint32_t timer, rw_vtime delay, const rw_tw_site *site);
#define rw_tw_start_timer(lp, timer, delay) RW_TW_CALL_HERE(rw_tw_start_timer, lp, timer, delay)
void rw_tw_stop_timer(rw_tw_lp *lp, uint32_t timer);

/* Cells hold state that is too large to copy, or that grows: only changes are saved. Each LP has
 * as many as it uses, numbered densely from 0, and zero at first. */
uint64_t rw_tw_get(const rw_tw_lp *lp, size_t cell);
void rw_tw_set(rw_tw_lp *lp, size_t cell, uint64_t value);

/* Ends the run with this error, unless the execution is undone. The handler should return soon;
 * the LP handles no later event. */
void rw_tw_fail(rw_tw_lp *lp, const char *format, ...) RW_PRINTF(2);

/* Whether this execution has failed, also for a bad send or for lack of memory. */
bool rw_tw_failed(const rw_tw_lp *lp);

/* Keeps the processor busy. */
void rw_tw_work(double microseconds);

/* The last line of a plug-in. */
#define RW_TW_MODEL_PLUGIN(descriptor) RW_PLUGIN("Time Warp model", rw_tw_model_type, descriptor)

#endif
