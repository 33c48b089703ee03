/* PHOLD: each event schedules one more, for its own LP or for one drawn at random. */
#include "sims/timewarp/models/phold.h"

#include "common/memory.h"

#include <stdlib.h>

enum { LPS, EVENTS, REMOTE, LOOKAHEAD, MEAN, WORK, IMBALANCE, SLOW_LP, SLOW_WORK };

static const double MOST_EVENTS = 1e9;

static const rw_param params[] = {
    [LPS] = {"lps", RW_PARAM_INTEGER, 1024, 1, RW_TW_MAX_LPS, .help = "LPs, on all ranks together"},
    [EVENTS] = {"events", RW_PARAM_INTEGER, 1, 1, 1e6, .help = "initial events of each LP"},
    [REMOTE] = {"remote", RW_PARAM_REAL, 0.25, 0, 1,
                .help = "share of the events that go to an LP drawn at random"},
    [LOOKAHEAD] = {"lookahead", RW_PARAM_REAL, 0.1, 0, 1e12, .help = "the least delay"},
    [MEAN] = {"mean", RW_PARAM_REAL, 1, 1e-12, 1e12, .help = "mean delay, lookahead included"},
    [WORK] = RW_TW_WORK_PARAM,
    [IMBALANCE] = {"imbalance", RW_PARAM_REAL, 0, 0, 1e6,
                   .help = "microseconds of further work in the lower half of the LPs"},
    [SLOW_LP] = {"slow_lp", RW_PARAM_INTEGER, 0, 0, RW_TW_MAX_LPS,
                 .help = "the LP that slow_work slows"},
    [SLOW_WORK] = {"slow_work", RW_PARAM_REAL, 0, 0, 1e6,
                   .help = "microseconds of further work in that one LP"},
};

typedef struct {
    uint32_t lps, events, slow_lp;
    double remote, lookahead, exponential_mean, imbalance, slow_work;
    rw_arm_sampler delays; /* without a model where they are exponential */
} phold;

static rw_vtime draw_delay(const phold *model, rw_tw_lp *lp) {
    if (model->delays.model)
        return rw_arm_draw(&model->delays, lp->state, lp->random);
    return model->lookahead + rw_random_exponential(lp->random, model->exponential_mean);
}

static void start(rw_tw_lp *lp) {
    const phold *model = lp->data;
    for (uint32_t i = 0; i < model->events && !rw_tw_failed(lp); i++)
        rw_tw_send(lp, lp->id, draw_delay(model, lp), 0);
}

static void on_message(rw_tw_lp *lp, uint64_t payload) {
    const phold *model = lp->data;
    if (model->imbalance > 0 && lp->id < model->lps / 2)
        rw_tw_work(model->imbalance);
    if (model->slow_work > 0 && lp->id == model->slow_lp)
        rw_tw_work(model->slow_work);
    const bool remote = rw_random_uniform(lp->random) < model->remote;
    const uint32_t destination = remote ? rw_random_below(lp->random, model->lps) : lp->id;
    rw_tw_send(lp, destination, draw_delay(model, lp), payload);
}

static bool check(const rw_spec *spec, rw_error *error) {
    const double *value = spec->value;
    if (value[MEAN] < value[LOOKAHEAD])
        return rw_fail_usage(error, "phold: mean includes the lookahead, so it must be at least %g",
                             value[LOOKAHEAD]);
    if (value[SLOW_LP] >= value[LPS])
        return rw_fail_usage(error, "phold: slow_lp must be below lps, which is %.0f", value[LPS]);
    if (spec->given >> SLOW_LP & 1 && !(spec->given >> SLOW_WORK & 1))
        return rw_fail_usage(error, "phold: slow_lp needs slow_work, its microseconds an event");
    if (value[LPS] * value[EVENTS] > MOST_EVENTS)
        return rw_fail_usage(error, "phold: lps times events must be at most %g", MOST_EVENTS);
    return true;
}

static void close_phold(void *data) {
    rw_arm_sampler_free(&((phold *)data)->delays);
    free(data);
}

static bool open_phold(rw_tw_model *model, const rw_spec *spec, rw_error *error) {
    const double *value = spec->value;
    phold *data = check(spec, error) ? rw_alloc(1, sizeof *data, error) : NULL;
    if (!data)
        return false;
    *data = (phold){.lps = (uint32_t)value[LPS],
                    .events = (uint32_t)value[EVENTS],
                    .slow_lp = (uint32_t)value[SLOW_LP],
                    .remote = value[REMOTE],
                    .lookahead = value[LOOKAHEAD],
                    .exponential_mean = value[MEAN] - value[LOOKAHEAD],
                    .imbalance = value[IMBALANCE],
                    .slow_work = value[SLOW_WORK]};
    *model = (rw_tw_model){.lps = data->lps,
                           .lookahead = data->lookahead,
                           .work = value[WORK],
                           .data = data,
                           .start = start,
                           .on_message = on_message,
                           .close = close_phold};
    return true;
}

const rw_tw_model_type rw_tw_phold = {
    {"phold", "the usual synthetic benchmark", params, RW_LENGTH(params)}, open_phold};

bool rw_tw_phold_with_delays(rw_tw_model *model, const rw_spec *spec, const rw_arm_model *delays,
                             rw_error *error) {
    const double least = delays->histogram.edges[0];
    if (spec->kind != &rw_tw_phold.kind)
        return rw_fail_usage(error, "--delays goes with --model phold");
    if (spec->given & (1U << LOOKAHEAD | 1U << MEAN))
        return rw_fail_usage(error,
                             "phold: --delays sets the mean and the lookahead; leave them out");
    if (least < 0)
        return rw_fail(error,
                       "--delays: the model's values go down to %g, and a delay cannot be "
                       "negative; fit a series of delays",
                       least);
    if (!open_phold(model, spec, error))
        return false;
    model->state_size = sizeof(rw_arm_path);
    model->lookahead = least;
    return rw_arm_sampler_new(&((phold *)model->data)->delays, delays, error);
}
