/* PHOLD whose pace changes: busy and calm phases take turns, and in a calm one all delays are
 * longer. The model draws delays on an even clock, which it stretches into virtual time, so both
 * phases hold as many events. */
#include "common/memory.h"
#include "sims/timewarp/model.h"

#include <stdlib.h>

enum { LPS, EVENTS, REMOTE, LENGTH, STRETCH, WORK };

static const double LOOKAHEAD = 0.1, MOST_EVENTS = 1e9;

static const rw_param params[] = {
    [LPS] = {"lps", RW_PARAM_INTEGER, 32, 1, RW_TW_MAX_LPS, .help = "LPs, on all ranks together"},
    [EVENTS] = {"events", RW_PARAM_INTEGER, 16, 1, 1e6, .help = "initial events of each LP"},
    [REMOTE] = {"remote", RW_PARAM_REAL, 0.5, 0, 1,
                .help = "share of the events that go to an LP drawn at random"},
    [LENGTH] = {"length", RW_PARAM_REAL, 30, 1e-3, 1e9,
                .help = "the virtual time of a busy phase, in which the mean delay is 1"},
    [STRETCH] = {"stretch", RW_PARAM_REAL, 30, 1, 1e6,
                 .help = "a calm phase and its delays are so many times longer"},
    [WORK] = RW_TW_WORK_PARAM,
};

typedef struct {
    uint32_t lps, events;
    double remote, length, stretch;
} phases;

/* Maps a time whose cycles have a busy phase and a calm one of length `from` to a time whose calm
 * phases have length `to`. */
static double rescale(const phases *model, double at, double from, double to) {
    const double cycles = floor(at / (model->length + from));
    const double within = at - cycles * (model->length + from);
    return cycles * (model->length + to) + fmin(within, model->length) +
           fmax(within - model->length, 0) * to / from;
}

static rw_vtime draw_delay(rw_tw_lp *lp) {
    const phases *model = lp->data;
    const double calm = model->length * model->stretch;
    const double even = rescale(model, lp->now, calm, model->length) + LOOKAHEAD +
                        rw_random_exponential(lp->random, 1 - LOOKAHEAD);
    return fmax(rescale(model, even, model->length, calm) - lp->now, LOOKAHEAD);
}

static void start(rw_tw_lp *lp) {
    const phases *model = lp->data;
    for (uint32_t i = 0; i < model->events && !rw_tw_failed(lp); i++)
        rw_tw_send(lp, lp->id, draw_delay(lp), 0);
}

static void on_message(rw_tw_lp *lp, uint64_t payload) {
    const phases *model = lp->data;
    const bool remote = rw_random_uniform(lp->random) < model->remote;
    const uint32_t destination = remote ? rw_random_below(lp->random, model->lps) : lp->id;
    rw_tw_send(lp, destination, draw_delay(lp), payload);
}

static bool open_phases(rw_tw_model *model, const rw_spec *spec, rw_error *error) {
    const double *value = spec->value;
    if (value[LPS] * value[EVENTS] > MOST_EVENTS)
        return rw_fail_usage(error, "phases: lps times events must be at most %g", MOST_EVENTS);
    phases *data = rw_alloc(1, sizeof *data, error);
    if (!data)
        return false;
    *data = (phases){(uint32_t)value[LPS], (uint32_t)value[EVENTS], value[REMOTE], value[LENGTH],
                     value[STRETCH]};
    *model = (rw_tw_model){.lps = data->lps,
                           .lookahead = LOOKAHEAD,
                           .work = value[WORK],
                           .data = data,
                           .start = start,
                           .on_message = on_message,
                           .close = free};
    return true;
}

const rw_tw_model_type rw_tw_phases = {
    {"phases", "PHOLD whose pace changes between busy and calm phases", params, RW_LENGTH(params)},
    open_phases};
