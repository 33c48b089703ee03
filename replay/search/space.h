/* The settings that a search may advise, and the moves between them. What the user listed narrows
 * them, and so does what the simulator can be told. */
#ifndef RW_REPLAY_SEARCH_SPACE_H
#define RW_REPLAY_SEARCH_SPACE_H

#include "replay/search/mappings.h"
#include "replay/study/plan.h"

/* How the user will pass the advice on. */
typedef enum {
    RW_BY_CONFIG,     /* as the program is linked now */
    RW_BY_FLAGS,      /* without a file or Rewarp's library */
    RW_BY_ANY_MAPPING /* as the first, but as if the program could follow any mapping */
} rw_means;

typedef struct {
    const rw_plan *plan;
    rw_platform platform; /* relinked only if the means allow it */
    const rw_mappings *mappings;
    rw_mapping_origin farthest; /* of the mappings that it may take */
    rw_vtime mean_delay;
} rw_space;

rw_space rw_space_of(const rw_plan *plan, const rw_study *study, const rw_mappings *mappings,
                     rw_means means);

/* The nearest setting that is within the space. */
rw_estimate rw_space_confine(const rw_space *space, const rw_estimate *setting);
bool rw_space_has(const rw_space *space, const rw_estimate *setting);

/* With all of Rewarp's own machinery that the simulator can take, and the smallest groups. */
rw_estimate rw_space_boldest(const rw_space *space, const rw_estimate *setting);

/* Each appends the settings that differ from `from` along one line, the nearest first. */
typedef bool rw_line(const rw_space *space, const rw_estimate *from, rw_estimates *moves,
                     rw_error *error);

rw_line rw_line_switches, rw_line_groups, rw_line_mappings, rw_line_batch, rw_line_interval,
    rw_line_policies, rw_line_parameters, rw_line_forecasters;

#endif
