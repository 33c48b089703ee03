/* TES and QTES models (Melamed and Singh 2000), and their sample paths. */
#ifndef RW_REPLAY_SERIES_ARM_MODEL_H
#define RW_REPLAY_SERIES_ARM_MODEL_H

#include "common/random.h"
#include "replay/series/arm/histogram.h"

/* With K atoms, atom k of the innovation is
 *   for TES, a step that is uniform on [-1/2 + k/K, -1/2 + (k + 1)/K);
 *   for QTES, a step of k of the K slices. */
typedef enum { RW_TES, RW_QTES } rw_arm_process;

extern const char *const rw_arm_process_names[2];
extern const char *const rw_arm_sign_names[2]; /* by `minus` */

typedef struct {
    bool minus;    /* the background is reflected at odd steps */
    double stitch; /* in [0, 1] */
} rw_arm_shape;

typedef struct {
    rw_arm_process process;
    rw_arm_shape shape;
    size_t atoms;
    double *innovation; /* [atoms]: probabilities */
    rw_histogram histogram;
    bool balanced; /* how series are generated from it: see rw_arm_draw_balanced */
} rw_arm_model;

bool rw_arm_model_new(rw_arm_model *model, size_t atoms, size_t cells, rw_error *error);
void rw_arm_model_free(rw_arm_model *model);

/* A QTES background whose steps all keep to a few slices (even steps of an even K, say) never
 * leaves those it starts on, and one path then shows neither the histogram nor the autocorrelation.
 * Where it would leave them less often than once in so many steps, a path slips one slice that
 * often. */
enum { RW_ARM_SLIP = 1000 };

/* The constant tables from which any number of paths are drawn. The model must outlive them. */
typedef struct {
    const rw_arm_model *model;
    double *cumulative; /* [atoms] */
    bool slips;
} rw_arm_sampler;

bool rw_arm_sampler_new(rw_arm_sampler *sampler, const rw_arm_model *model, rw_error *error);
void rw_arm_sampler_free(rw_arm_sampler *sampler);

/* Where a sample path stands: a plain value, which a simulator can save and restore. A zeroed one
 * is at its start, and has the histogram from its first value. */
typedef struct {
    double background; /* TES */
    size_t slice;      /* QTES */
    uint64_t steps;
} rw_arm_path;

double rw_arm_draw(const rw_arm_sampler *sampler, rw_arm_path *path, rw_random *random);

/* A heavy tail or a long memory keeps the mean of a plain path far from the model's for millions of
 * values. This draws a block of a path, and moves its values, in their order of size, to one in
 * each of RW_ARM_BLOCK equally probable parts of the histogram: a Latin hypercube sample. Each
 * block then has the histogram, while the autocorrelation and short stretches hardly change. */
enum { RW_ARM_BLOCK = 50000 };

typedef struct {
    double values[RW_ARM_BLOCK];
    size_t order[RW_ARM_BLOCK];
} rw_arm_block;

void rw_arm_draw_balanced(const rw_arm_sampler *sampler, rw_arm_path *path, rw_random *random,
                          rw_arm_block *block);

#endif
