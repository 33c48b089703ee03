/* arm: a small QTES model (Melamed and Singh 2000) of the latest increments. Its histogram is their
 * order statistics. Its shape and innovation are those of greatest likelihood, since it is the
 * conditional distribution that must be right, and an autocorrelation does not determine that. */
#include "common/memory.h"
#include "replay/forecast/confidence.h"
#include "replay/forecast/history.h"
#include "replay/series/arm/hidden.h"

#include <gsl/gsl_sort_double.h>
#include <stdlib.h>
#include <string.h>

enum { WINDOW, REFIT, SLICES };

static const rw_param params[] = {
    [WINDOW] = {"window", RW_PARAM_INTEGER, 256, 32, 65536, .help = "increments to fit",
                .tune_min = 64, .tune_max = 1024},
    [REFIT] = {"refit", RW_PARAM_INTEGER, 256, 8, RW_MAX_WINDOW, .help = "increments between fits"},
    [SLICES] = {"slices", RW_PARAM_INTEGER, 16, 2, RW_QTES_MAX_SLICES,
                .help = "hidden states of the model", .tune_min = 4, .tune_max = 32},
};

static const rw_arm_shape shapes[] = {
    {false, 0.5}, {true, 0}, {false, 0}, {false, 0.25}, {true, 0.25}};

enum {
    SHAPES = RW_LENGTH(shapes),
    INDEPENDENT = SHAPES, /* chosen where no shape helps */
    FEWEST_TO_LEARN = 32,
    STRAYS = 8,  /* increments outside the histogram that call for a new one */
    SOONEST = 8, /* which is made only once 1/8 of the window is new */
    REPLAYED = 8 /* increments from which a new model's state is found */
};

/* Allocated at the first fit, so that a stream with few messages costs little. */
typedef struct {
    rw_qtes_filter filter;
    double innovations[]; /* [SHAPES][slices]: each shape goes on from its last fit */
} learner;

typedef struct {
    rw_history history;
    rw_track_record record;
    rw_arm_model model; /* without a histogram while the window is constant */
    learner *learner;
    double mean, deviation, least, greatest; /* of the histogram, or of the constant */
    double drift;                            /* the sum of the errors since it was made */
    uint64_t seen, next_fit, histogram_at, refit, fallbacks;
    uint32_t strays, chosen, challenger;
} arm_state;

static size_t state_size(const rw_spec *spec) {
    (void)spec;
    return sizeof(arm_state);
}

static bool start(void *state, const rw_spec *spec, rw_error *error) {
    (void)error;
    arm_state *self = state;
    self->history.window = (uint32_t)spec->value[WINDOW];
    self->refit = (uint64_t)spec->value[REFIT];
    self->next_fit = 1;
    self->chosen = INDEPENDENT;
    self->model = (rw_arm_model){.process = RW_QTES, .atoms = (size_t)spec->value[SLICES]};
    return true;
}

static learner *new_learner(size_t slices, rw_error *error) {
    learner *made = rw_alloc(1, sizeof *made + SHAPES * slices * sizeof(double), error);
    for (size_t m = 0; made && m < SHAPES * slices; m++)
        made->innovations[m] = 1 / (double)slices;
    return made;
}

static rw_arm_model candidate(const arm_state *self, size_t which) {
    rw_arm_model model = self->model;
    model.shape = shapes[which];
    model.innovation = self->learner->innovations + which * model.atoms;
    return model;
}

/* Baum-Welch cannot leave a symmetric innovation, nor revive an atom that has died out. */
static void loosen(rw_arm_model *model) {
    const double slices = (double)model->atoms;
    for (size_t m = 0; m < model->atoms; m++) {
        const double ramp = 2 * (slices - (double)m) / (slices * (slices + 1));
        model->innovation[m] += 0.1 * (ramp - model->innovation[m]);
    }
}

/* Every shape is tried while the stream is young; later, the last winner and one other in turn. A
 * shape must gain more than it has parameters (Akaike's criterion) to beat independence. */
static bool choose_model(arm_state *self, const rw_qtes_sample *sample, rw_error *error) {
    const bool young = self->seen <= self->history.window;
    const uint32_t holder = self->chosen;
    double best = (double)self->model.atoms;
    self->chosen = INDEPENDENT;
    self->challenger = (self->challenger + 1) % SHAPES;
    for (uint32_t i = 0; i < SHAPES; i++) {
        if (!young && i != holder && i != self->challenger)
            continue;
        rw_arm_model model = candidate(self, i);
        double gain;
        loosen(&model);
        if (!rw_qtes_learn(&model, sample, young ? 4 : 3, &gain, error))
            return false;
        if (gain > best) {
            best = gain;
            self->chosen = i;
        }
    }
    return true;
}

static bool learn(arm_state *self, rw_error *error) {
    const uint32_t count = self->history.count;
    if (!self->learner)
        self->learner = new_learner(self->model.atoms, error);
    rw_levels *levels = self->learner ? rw_alloc(count, sizeof *levels, error) : NULL;
    if (!levels)
        return false;
    for (uint32_t n = 0; n < count; n++)
        levels[n] =
            rw_levels_of(&self->model.histogram, rw_history_back(&self->history, count - 1 - n));
    const bool ok =
        choose_model(self, &(rw_qtes_sample){levels, count, (self->seen - count) % 2}, error);
    free(levels);
    return ok;
}

static bool renew_histogram(arm_state *self, rw_error *error) {
    rw_histogram *histogram = &self->model.histogram;
    const size_t count = self->history.count;
    self->histogram_at = self->seen;
    self->strays = 0;
    self->drift = 0;
    rw_histogram_free(histogram);
    if (!rw_histogram_new(histogram, count + 1, error))
        return false;
    rw_history_copy(&self->history, histogram->edges + 1);
    gsl_sort(histogram->edges + 1, 1, count);
    if (isnormal(histogram->edges[count] - histogram->edges[1]))
        rw_histogram_of_order_statistics(histogram);
    else
        rw_histogram_free(histogram);
    return true;
}

static void observe(arm_state *self, double increment) {
    rw_qtes_filter_observe(&self->learner->filter, &self->model,
                           rw_levels_of(&self->model.histogram, increment));
}

static void renew(arm_state *self, bool relearn) {
    rw_error ignored; /* only memory can fail, and then a simpler forecast stands in */
    self->fallbacks += !renew_histogram(self, &ignored);
    const rw_histogram *histogram = &self->model.histogram;
    if (!histogram->cells) {
        self->mean = self->least = self->greatest = rw_history_back(&self->history, 0);
        self->deviation = 0;
        return;
    }
    self->least = histogram->edges[0];
    self->greatest = histogram->edges[histogram->cells];
    self->mean = rw_histogram_mean(histogram);
    self->deviation = rw_histogram_deviation(histogram);
    if (relearn && self->history.count >= FEWEST_TO_LEARN)
        self->fallbacks += !learn(self, &ignored);
    if (self->chosen == INDEPENDENT)
        return;
    self->model = candidate(self, self->chosen);
    uint32_t age = self->history.count < REPLAYED ? self->history.count : REPLAYED;
    rw_qtes_filter_start(&self->learner->filter, &self->model, (self->seen - age) % 2);
    while (age-- > 0)
        observe(self, rw_history_back(&self->history, age));
}

/* A stream that has left its histogram, or moved within it, gets a new one early, but at a bounded
 * rate. One outlier must not cause that: it would stay in the histograms longer than other values.
 */
static bool outgrown(arm_state *self, double increment) {
    const double inside = fmin(fmax(increment, self->least), self->greatest);
    self->strays += inside != increment;
    self->drift += inside - self->record.forecast;
    const uint64_t age = self->seen - self->histogram_at;
    return age * SOONEST >= self->history.count &&
           (self->strays >= STRAYS || fabs(self->drift) > self->deviation * (double)age / 2);
}

static bool tracking(const arm_state *self) {
    return self->model.histogram.cells && self->chosen != INDEPENDENT;
}

static rw_forecast update(void *state, double increment) {
    arm_state *self = state;
    double dropped;
    rw_history_push(&self->history, increment, &dropped);
    if (++self->seen == self->next_fit) {
        self->next_fit += self->seen < self->refit ? self->seen : self->refit;
        renew(self, true);
    } else if (outgrown(self, increment)) {
        renew(self, false);
    } else if (tracking(self)) {
        observe(self, increment);
    }
    const double next =
        tracking(self) ? rw_qtes_filter_mean(&self->learner->filter, &self->model) : self->mean;
    return rw_track_forecast(&self->record, increment, next);
}

static double cdf(const void *state, double x) {
    const arm_state *self = state;
    if (tracking(self))
        return rw_qtes_filter_cdf(&self->learner->filter, &self->model, x);
    return self->model.histogram.cells ? rw_histogram_cdf(&self->model.histogram, x, NULL)
                                       : x >= self->mean;
}

static uint64_t fallbacks(const void *state) {
    return ((const arm_state *)state)->fallbacks;
}

static void stop(void *state) {
    arm_state *self = state;
    rw_history_free(&self->history);
    free(self->learner);
    rw_histogram_free(&self->model.histogram);
}

const rw_forecaster_type rw_arm_forecaster = {
    .kind = {"arm", "a QTES model with a hidden state: nonlinear, with the stream's own histogram",
             params, RW_LENGTH(params)},
    .cost_ns = 250,
    .state_size = state_size,
    .start = start,
    .update = update,
    .cdf = cdf,
    .fallbacks = fallbacks,
    .stop = stop,
};
