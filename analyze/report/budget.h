/* How much of a long run the report replays. A policy's cost for each event ranges over orders of
 * magnitude with the model and the rank count, so trial replays of growing length find it out. */
#ifndef RW_ANALYZE_REPORT_BUDGET_H
#define RW_ANALYZE_REPORT_BUDGET_H

#include "analyze/report/sections.h"

enum { RW_REPORT_REPLICATIONS = 5 };

/* A study of the whole graph, with the report's replications and seed. */
rw_study rw_subject_study(const rw_subject *subject);

/* The most events that any replay of this chapter takes. */
uint32_t rw_replay_ceiling(const rw_subject *subject);

/* That many, or fewer where replaying them under all the settings would take over `part` of the
 * time for a section. `study` is of the whole graph. Overwrites the settings' estimates. */
bool rw_replay_budget(const rw_subject *subject, const rw_study *study, rw_estimates *settings,
                      double part, uint32_t *events, rw_error *error);

/* The counts of ranks to show: powers of two and the subject's own, until the run collapses or
 * `study` would take too long. */
bool rw_scaling_budget(const rw_subject *subject, const rw_study *study, rw_alternatives *ranks,
                       rw_error *error);

/* With few events for each LP, a replay of a part of a run is mostly its own start and end. */
static inline bool rw_is_deep_enough(const rw_graph *part) {
    return part->count / 20 >= part->lps;
}

#endif
