/* A configuration file: a whole setting, and the run that it was made for. `tune` writes one, and
 * `rewarp-sim timewarp --config`, `--rewarp-config` and `whatif --config` read it. */
#ifndef RW_REPLAY_PLATFORM_CONFIG_FILE_H
#define RW_REPLAY_PLATFORM_CONFIG_FILE_H

#include "replay/graph/mapping.h"
#include "replay/throttle/config.h"

#define RW_CONFIG_FORMAT "rewarp-config"
enum { RW_CONFIG_VERSION = 2 };

/* Empty text and 0 stand for what the file does not say. */
typedef struct {
    char simulator[32]; /* the name of its descriptor */
    char model[128];    /* the recording's run key `model` */
    uint32_t lps, ranks;
    bool gvt_timer; /* the GVT interval is a time, as under ROSS's --synch=5 */
} rw_made_for;

typedef struct {
    rw_config config;
    /* By the LPs' places in the recording, with their groups where those were chosen too. It has no
     * LPs where the model keeps its own mapping. */
    rw_mapping mapping;
    rw_made_for made_for;
} rw_config_file;

/* Changes what the file has in `config`, and leaves the rest of it. On success the caller frees the
 * mapping. The key `estimate` is for people, and is not read. */
bool rw_config_file_read(rw_config_file *file, const char *path, rw_error *error);
bool rw_config_file_from_json(rw_config_file *file, json_t *root, rw_error *error);

/* The caller owns the reference. */
json_t *rw_config_file_to_json(const rw_config_file *file);

#endif
