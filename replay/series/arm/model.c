#include "replay/series/arm/model.h"

#include "common/memory.h"
#include "common/sorted.h"
#include "replay/series/arm/distortion.h"
#include "replay/series/numerics.h"

#include <gsl/gsl_sort_double.h>
#include <stdlib.h>
#include <string.h>

const char *const rw_arm_process_names[2] = {[RW_TES] = "tes", [RW_QTES] = "qtes"};
const char *const rw_arm_sign_names[2] = {"plus", "minus"};

bool rw_arm_model_new(rw_arm_model *model, size_t atoms, size_t cells, rw_error *error) {
    *model = (rw_arm_model){.atoms = atoms, .innovation = rw_alloc(atoms, sizeof(double), error)};
    if (model->innovation && rw_histogram_new(&model->histogram, cells, error))
        return true;
    rw_arm_model_free(model);
    return false;
}

void rw_arm_model_free(rw_arm_model *model) {
    free(model->innovation);
    rw_histogram_free(&model->histogram);
    *model = (rw_arm_model){0};
}

/* The innovation's transform holds the eigenvalues of the background's chain. One near 1 is a set
 * of slices that it seldom leaves; one near -1 ties them to the steps that a minus reflects. */
static bool find_whether_it_slips(rw_arm_sampler *sampler, rw_error *error) {
    const rw_arm_model *model = sampler->model;
    rw_fft fft;
    if (!rw_fft_start(&fft, model->atoms, error))
        return false;
    memcpy(fft.signal, model->innovation, model->atoms * sizeof(double));
    rw_fft_forward(&fft);
    for (size_t r = 1; r <= model->atoms / 2; r++) {
        const double real = model->shape.minus ? fabs(fft.spectrum[r][0]) : fft.spectrum[r][0];
        sampler->slips |= hypot(1 - real, fft.spectrum[r][1]) < 1.0 / RW_ARM_SLIP;
    }
    rw_fft_free(&fft);
    return true;
}

bool rw_arm_sampler_new(rw_arm_sampler *sampler, const rw_arm_model *model, rw_error *error) {
    *sampler = (rw_arm_sampler){.model = model};
    if (model->process == RW_QTES && !find_whether_it_slips(sampler, error))
        return false;
    sampler->cumulative = rw_alloc(model->atoms, sizeof(double), error);
    double sum = 0;
    for (size_t k = 0; sampler->cumulative && k < model->atoms; k++)
        sampler->cumulative[k] = sum += model->innovation[k];
    return sampler->cumulative != NULL;
}

void rw_arm_sampler_free(rw_arm_sampler *sampler) {
    free(sampler->cumulative);
    *sampler = (rw_arm_sampler){0};
}

static size_t draw_atom(const rw_arm_sampler *sampler, rw_random *random) {
    const size_t last = sampler->model->atoms - 1;
    const double level = rw_random_uniform(random) * sampler->cumulative[last];
    return rw_lower_bound_real(sampler->cumulative, last, level);
}

static double next_background(const rw_arm_sampler *sampler, rw_arm_path *path, rw_random *random) {
    const size_t atoms = sampler->model->atoms, atom = draw_atom(sampler, random);
    const double within = rw_random_uniform(random);
    if (sampler->model->process == RW_QTES) {
        const bool slip = sampler->slips && path->steps % RW_ARM_SLIP == RW_ARM_SLIP - 1;
        path->slice = (path->slice + atom + slip) % atoms;
        return ((double)path->slice + within) / (double)atoms;
    }
    const double moved = path->background - 0.5 + ((double)atom + within) / (double)atoms;
    return path->background = moved - floor(moved);
}

static double next_level(const rw_arm_sampler *sampler, rw_arm_path *path, rw_random *random) {
    const rw_arm_model *model = sampler->model;
    if (path->steps == 0) {
        path->background = rw_random_uniform(random);
        path->slice = rw_random_below(random, (uint32_t)model->atoms);
    }
    const double u = next_background(sampler, path, random);
    const bool reflected = model->shape.minus && path->steps % 2;
    path->steps++;
    return rw_stitch(model->shape.stitch, reflected ? 1 - u : u);
}

double rw_arm_draw(const rw_arm_sampler *sampler, rw_arm_path *path, rw_random *random) {
    return rw_histogram_quantile(&sampler->model->histogram, next_level(sampler, path, random));
}

void rw_arm_draw_balanced(const rw_arm_sampler *sampler, rw_arm_path *path, rw_random *random,
                          rw_arm_block *block) {
    for (size_t i = 0; i < RW_ARM_BLOCK; i++)
        block->values[i] = next_level(sampler, path, random);
    gsl_sort_index(block->order, block->values, 1, RW_ARM_BLOCK);
    for (size_t i = 0; i < RW_ARM_BLOCK; i++) {
        const double level = ((double)i + rw_random_uniform(random)) / RW_ARM_BLOCK;
        block->values[block->order[i]] = rw_histogram_quantile(&sampler->model->histogram, level);
    }
}
