/* A configuration file: the settings that `tune` chose, for `rewarp-sim timewarp --config` and
 * for `--rewarp-config` in ROSS. */
#ifndef RW_REPLAY_THROTTLE_CONFIG_H
#define RW_REPLAY_THROTTLE_CONFIG_H

#include "common/spec.h"

#include <jansson.h>

#define RW_CONFIG_FORMAT "rewarp-config"
enum { RW_CONFIG_VERSION = 1, RW_MAX_BATCH = 1 << 30 };

typedef struct {
    rw_spec policy, forecaster;
    uint32_t batch, gvt_interval;
    uint32_t groups; /* of LPs on each rank; 0: each LP alone, or for ROSS the model's choice */
} rw_config;

static inline bool rw_same_but_forecaster(const rw_config *a, const rw_config *b) {
    return a->batch == b->batch && a->gvt_interval == b->gvt_interval && a->groups == b->groups &&
           rw_spec_equal(&a->policy, &b->policy);
}

/* Changes the settings that the file has, and leaves the others. */
bool rw_config_read(rw_config *config, const char *path, rw_error *error);
bool rw_config_from_json(rw_config *config, json_t *root, rw_error *error);

/* Also gives the key `mapping`, or NULL, for rw_mapping_from_json; the caller owns the reference.
 */
bool rw_config_read_with_mapping(rw_config *config, json_t **mapping, const char *path,
                                 rw_error *error);

/* The caller owns the reference. A reader ignores the key `estimate`, which is for people. */
json_t *rw_config_to_json(const rw_config *config);

#endif
