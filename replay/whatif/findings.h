/* A what-if's estimates as a result for people: the ranked table, the check against the real run,
 * and one sentence of advice. In each list of estimates the baseline comes first. */
#ifndef RW_REPLAY_WHATIF_FINDINGS_H
#define RW_REPLAY_WHATIF_FINDINGS_H

#include "formats/output.h"
#include "replay/platform/simulator.h"
#include "replay/whatif/check.h"

/* Fastest first, after the baseline. */
void rw_rank_estimates(rw_estimate *estimates, size_t count);

/* The fields that say what was replayed, and the table `runs`. With `many_ranks`, the text leaves
 * the number of ranks to the table. */
void rw_findings_study(rw_output *output, const rw_study *study, bool many_ranks);
void rw_findings_runs(rw_output *output, const char *title, const rw_estimate *estimates,
                      size_t count);

enum { RW_ADVICE_TEXT = 2048 };

/* A smaller gain is within what the replay gets wrong. */
#define RW_LEAST_SPEEDUP 1.03

/* A replayed setting as its simulator's flags, as by rw_config_flags. Returns `buffer`. */
const char *rw_estimate_flags(const rw_estimate *estimate, const rw_estimate *baseline,
                              const rw_platform *platform, char buffer[RW_SETTING_TEXT]);

/* Whether a setting is faster than the baseline by more than the replays vary. */
bool rw_estimate_pays(const rw_estimate *estimate);

/* Appends two sentences where the simulator's own flag is too coarse for the model's delays. */
bool rw_advise_on_whole_spans(const rw_study *study, char buffer[RW_ADVICE_TEXT]);

/* A setting that beats the fastest oracle by more than a factor, or NULL. */
const rw_estimate *rw_beats_oracle(const rw_estimate *estimates, size_t count, double factor);

/* It names only a setting that replayed the whole graph. Returns `buffer`. */
const char *rw_advice(const rw_study *study, const rw_estimate *estimates, size_t count,
                      char buffer[RW_ADVICE_TEXT]);

#endif
