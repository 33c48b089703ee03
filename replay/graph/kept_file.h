/* The file of a kept graph: a header, a JSON description, and the arrays as they lie in memory. It
 * is for one machine and one version of Rewarp, and no format to store a run in. */
#ifndef RW_REPLAY_GRAPH_KEPT_FILE_H
#define RW_REPLAY_GRAPH_KEPT_FILE_H

#include "formats/format.h"

typedef struct {
    json_t *about;
    rw_ordered_events *events;
    const uint8_t *fates; /* of all executions; in a file that was read, within `events` */
    uint64_t executions;
} rw_kept_file;

/* Whether nothing would be lost by writing there: no file, an empty one, or a kept graph. */
bool rw_kept_may_replace(const char *path);

bool rw_kept_write(const rw_kept_file *kept, const char *path, rw_error *error);

/* Maps the file if it is whole and its description has this `key`. The caller releases `about` and
 * `events`. */
bool rw_kept_read(rw_kept_file *kept, const char *path, const json_t *key);

#endif
