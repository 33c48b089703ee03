/* What traces say about the LPs' states: the faults that a recorder found in reverse handlers, and
 * whether two runs left their LPs in the same states. */
#ifndef RW_ANALYZE_COMPARE_STATES_H
#define RW_ANALYZE_COMPARE_STATES_H

#include "formats/output.h"
#include "formats/trace.h"

/* Whether the recorder checked the reverse handlers. */
bool rw_reversal_was_checked(const rw_trace *trace);

/* Appends an object to `faults` for each handler, kind of event and member that was not restored,
 * the earliest first. It has `name`, `type`, `handler`, `site`, `part`, `field`, `offset`, `bytes`
 * and `count`, and of the first case `lp`, `vtime`, `before` and `after`. */
bool rw_faults_find(json_t *faults, rw_trace *trace, const char *name, rw_error *error);

/* Adds the first few to the sentences `findings`. */
void rw_faults_say(const json_t *faults, rw_output *output);

typedef struct {
    bool compared;         /* both traces have hashes, and the same LPs */
    uint32_t count, first; /* of the LPs whose last hashes differ */
} rw_state_match;

bool rw_match_states(rw_state_match *match, rw_trace *const traces[2], rw_error *error);

#endif
