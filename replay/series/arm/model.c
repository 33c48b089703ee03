#include "replay/series/arm/model.h"

#include "common/memory.h"
#include "common/sorted.h"
#include "replay/series/arm/distortion.h"
#include "replay/series/numerics.h"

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
static bool find_whether_it_slips(rw_arm_path *path, rw_error *error) {
    const rw_arm_model *model = path->model;
    rw_fft fft;
    if (!rw_fft_start(&fft, model->atoms, error))
        return false;
    memcpy(fft.signal, model->innovation, model->atoms * sizeof(double));
    rw_fft_forward(&fft);
    for (size_t r = 1; r <= model->atoms / 2; r++) {
        const double real = model->shape.minus ? fabs(fft.spectrum[r][0]) : fft.spectrum[r][0];
        path->slips |= hypot(1 - real, fft.spectrum[r][1]) < 1.0 / RW_ARM_SLIP;
    }
    rw_fft_free(&fft);
    return true;
}

bool rw_arm_path_start(rw_arm_path *path, const rw_arm_model *model, uint64_t seed,
                       rw_error *error) {
    *path = (rw_arm_path){.model = model, .random = rw_random_seed(seed, 0)};
    if (model->process == RW_QTES && !find_whether_it_slips(path, error))
        return false;
    path->cumulative = rw_alloc(model->atoms, sizeof(double), error);
    if (!path->cumulative)
        return false;
    double sum = 0;
    for (size_t k = 0; k < model->atoms; k++)
        path->cumulative[k] = sum += model->innovation[k];
    path->background = rw_random_uniform(&path->random);
    path->slice = rw_random_below(&path->random, (uint32_t)model->atoms);
    return true;
}

static size_t draw_atom(rw_arm_path *path) {
    const size_t last = path->model->atoms - 1;
    const double level = rw_random_uniform(&path->random) * path->cumulative[last];
    return rw_lower_bound_real(path->cumulative, last, level);
}

static double next_background(rw_arm_path *path) {
    const size_t atoms = path->model->atoms, atom = draw_atom(path);
    const double within = rw_random_uniform(&path->random);
    if (path->model->process == RW_QTES) {
        const bool slip = path->slips && path->steps % RW_ARM_SLIP == RW_ARM_SLIP - 1;
        path->slice = (path->slice + atom + slip) % atoms;
        return ((double)path->slice + within) / (double)atoms;
    }
    const double moved = path->background - 0.5 + ((double)atom + within) / (double)atoms;
    return path->background = moved - floor(moved);
}

double rw_arm_path_next(rw_arm_path *path) {
    const rw_arm_model *model = path->model;
    const double u = next_background(path);
    const bool reflected = model->shape.minus && path->steps % 2;
    path->steps++;
    return rw_distort(&model->histogram, model->shape.stitch, reflected ? 1 - u : u);
}

void rw_arm_path_free(rw_arm_path *path) {
    free(path->cumulative);
    *path = (rw_arm_path){0};
}
