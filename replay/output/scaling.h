/* A scaling study as a table, and in words. */
#ifndef RW_REPLAY_OUTPUT_SCALING_H
#define RW_REPLAY_OUTPUT_SCALING_H

#include "replay/search/scaling.h"

/* Where more ranks stop paying, and why, in a few sentences. Returns `buffer`. */
enum { RW_SCALING_VERDICT_TEXT = 2048 };
const char *rw_scaling_verdict(const rw_scaling *scaling, const rw_platform *platform,
                               char buffer[RW_SCALING_VERDICT_TEXT]);

/* Adds the fields that sum the study up, and the table `scaling`. */
void rw_show_scaling(rw_output *output, const rw_scaling *scaling, const rw_study *study);

#endif
