/* The settings that the tuner may try. It comes from the plan, whose lists narrow it and whose
 * given parameters stay fixed, and from the ranges in the descriptors. */
#ifndef RW_REPLAY_TUNE_SPACE_H
#define RW_REPLAY_TUNE_SPACE_H

#include "common/random.h"
#include "replay/tune/mappings.h"

/* How a user puts a setting to work. */
typedef enum {
    RW_BY_CONFIG,    /* by a configuration file, and as many ranks as it needs */
    RW_BY_FLAGS,     /* by the simulator's own flags, with no file and no relinking */
    RW_BY_REMAPPING, /* by a configuration, and a change to how the model maps its LPs */
    RW_MEANS
} rw_means;

typedef struct {
    const rw_plan *plan;
    const rw_platform *platform;
    rw_estimate baseline;
    const rw_tuned_mappings *mappings;
    rw_spec_list policies, forecasters;
    rw_vtime mean_delay;
    rw_random random;
} rw_space;

/* A point of the space, with the indices of the specs that it was made from. */
typedef struct {
    rw_estimate estimate;
    size_t policy, forecaster;
} rw_point;

/* Without listed policies, it has those that the platform's simulator can run. It borrows
 * the mappings, which may be found later. */
bool rw_space_open(rw_space *space, const rw_plan *plan, const rw_study *study, const rw_goal *goal,
                   const rw_tuned_mappings *mappings, rw_error *error);
void rw_space_close(rw_space *space);

bool rw_space_allows(const rw_space *space, rw_means means, const rw_estimate *setting);

/* Whether a means allows other settings than a configuration does. */
bool rw_space_differs(const rw_space *space, rw_means means);

/* Takes from a point what the means does not allow, and what makes no difference. */
void rw_space_confine(const rw_space *space, rw_means means, rw_point *point);

rw_point rw_space_baseline(const rw_space *space);

/* The first policy on one of the mappings, with as many groups as may be tried. */
rw_point rw_space_careful(rw_space *space, size_t mapping);

/* The point without its throttle, with a shorter GVT interval, or both, as far as the plan allows.
 * The search seldom drops what makes no difference, though each is a risk in a real run. */
enum { RW_CALMER_POINTS = 3 };
rw_point rw_space_calmer(const rw_space *space, const rw_point *from, unsigned which);

/* A point on another of the mappings. */
rw_point rw_space_move(const rw_space *space, const rw_point *from, size_t mapping);

/* A policy at its defaults, and the baseline's other settings. */
rw_point rw_space_default(rw_space *space, size_t policy);

rw_point rw_space_sample(rw_space *space, size_t policy);

/* A point near `from`. */
rw_point rw_space_vary(rw_space *space, const rw_point *from);

#endif
