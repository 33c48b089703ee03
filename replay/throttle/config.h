/* How a simulator's scheduler is set: all of a run's setting but its ranks and mapping. It is a
 * plain value. replay/platform/config_file.h stores it. */
#ifndef RW_REPLAY_THROTTLE_CONFIG_H
#define RW_REPLAY_THROTTLE_CONFIG_H

#include "replay/throttle/replies.h"

enum { RW_MAX_BATCH = 1 << 30 };

typedef struct {
    rw_spec policy, forecaster;
    uint32_t batch, gvt_interval;
    uint32_t groups;     /* of LPs on each rank; 0: each LP alone */
    bool blocking_gvt;   /* a GVT round stops the ranks */
    bool fast_queue;     /* Rewarp's event queue takes the place of the simulator's */
    bool gathered_sends; /* a batch's messages leave in one packet for each receiver */
    rw_replies replies;  /* for the policy `trained` */
} rw_config;

/* In ROSS, any of these brings the scheduler of librewarp-ross. */
static inline bool rw_config_replaces_scheduler(const rw_config *config) {
    return !config->blocking_gvt || config->fast_queue || config->gathered_sends;
}

/* The members from `batch` on, as numbers, for code that treats them all alike. */
typedef enum {
    RW_CONFIG_BATCH,
    RW_CONFIG_GVT_INTERVAL,
    RW_CONFIG_GROUPS,
    RW_CONFIG_GVT,
    RW_CONFIG_QUEUE,
    RW_CONFIG_SENDS,
    RW_CONFIG_KEYS
} rw_config_key;

extern const rw_param rw_config_params[RW_CONFIG_KEYS];
uint32_t rw_config_get(const rw_config *config, rw_config_key key);
void rw_config_set(rw_config *config, rw_config_key key, uint32_t value);

bool rw_same_but_forecaster(const rw_config *a, const rw_config *b);

/* The forecaster counts only under a policy that uses it. */
bool rw_config_equal(const rw_config *a, const rw_config *b);

/* Whether the policy needs a training that the configuration lacks. The second fails if so. */
bool rw_config_lacks_training(const rw_config *config);
bool rw_config_check_training(const rw_config *config, rw_error *error);

/* Changes the members that the object has, and leaves the others. Other keys are not looked at. */
bool rw_config_from_json(rw_config *config, const json_t *object, rw_error *error);

/* Adds every member to the object. */
void rw_config_to_json(const rw_config *config, json_t *object);

#endif
