/* Changes to the model, as a table and in words. */
#ifndef RW_REPLAY_OUTPUT_PROFILE_H
#define RW_REPLAY_OUTPUT_PROFILE_H

#include "replay/search/profile.h"

/* What the best change would save, and the best that keeps the model's results. Returns `buffer`.
 */
enum { RW_PROFILE_TEXT = 2048 };
const char *rw_say_profile(const rw_model_profile *profile, const rw_study *study,
                           const rw_model_names *names, char buffer[RW_PROFILE_TEXT]);

/* The table `changes`, with a sentence where one of them is a delay. */
void rw_show_changes(rw_output *output, const rw_profiled *changes, size_t count,
                     const rw_study *study, const rw_model_names *names);

#endif
