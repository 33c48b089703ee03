/* Estimates as a table. In each list the baseline comes first. */
#ifndef RW_REPLAY_OUTPUT_RUNS_H
#define RW_REPLAY_OUTPUT_RUNS_H

#include "replay/study/plan.h"

/* The fields that say what was replayed, as details. */
void rw_show_study(rw_output *output, const rw_study *study);

/* The table `runs`. With a `plan`, the text has only the best of the rows that the user did not ask
 * for one by one, and `notes` says what it left out. A NULL title leaves all out of the text. */
void rw_show_runs(rw_output *output, const char *title, const rw_study *study,
                  const rw_estimates *runs, const rw_plan *plan);

/* rows.c. Whether the text leaves a row out, and the sentences on those. */
bool rw_row_is_folded(const rw_plan *plan, const rw_estimates *runs, const rw_estimate *row);
void rw_show_row_notes(rw_output *output, const rw_plan *plan, const rw_estimates *runs);

/* reach.c. How far a setting lies from the platform's nearest real run: in doublings, which are
 * infinite where there is none, and in words. */
enum { RW_REACH_TEXT = 160 };
double rw_reach_of(const rw_platform *platform, const rw_estimate *estimate,
                   char text[RW_REACH_TEXT]);

#endif
