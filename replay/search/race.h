/* The one race. Candidates of any kind are replayed in *heats*: many on a small sample, the best on
 * a larger one that shares no event with it, and the winner on the whole graph. Within a heat all
 * get the same seeds. The first two heats have seeds of their own, so that no choice depends on the
 * user's. A replay that falls far behind its rival is cut off.
 *
 * Effort is counted in the replays' own steps and not by a clock, so a race repeats exactly unless
 * its goal has a deadline. Under MPI every call is collective. */
#ifndef RW_REPLAY_SEARCH_RACE_H
#define RW_REPLAY_SEARCH_RACE_H

#include "replay/search/goal.h"
#include "replay/search/sample.h"

typedef enum { RW_CHOOSING, RW_HELD_OUT, RW_WHOLE, RW_HEATS } rw_heat_id;

typedef struct {
    rw_graph sample; /* empty where the heat has the whole graph */
    rw_study study;
    rw_estimate baseline;
    rw_estimates replayed;
} rw_heat;

typedef struct {
    rw_goal goal;
    rw_sampling sampling;
    rw_heat heats[RW_HEATS];
    /* Of the first heat, since rw_race_renew: processor seconds by rw_replay_effort, and settings.
     */
    double effort, most_effort;
    size_t tried;
    double allowed; /* the share of those, and of the time, after which it drops new candidates */
    bool was_late;  /* the deadline dropped some */
    rw_wall start;
    rw_progress progress;
} rw_race;

/* Replays the baseline in the first two heats. It borrows what `study` does, and must stay where it
 * is. Close it also where this fails. */
bool rw_race_open(rw_race *race, const rw_study *study, const rw_estimate *baseline,
                  uint32_t most_ranks, const rw_goal *goal, rw_error *error);
void rw_race_close(rw_race *race);

/* Gives another search in the same race the whole effort again, and forgets what was cut off. */
void rw_race_renew(rw_race *race);

/* Replays the candidates that the heat has not, compares each with the baseline, and sorts them,
 * the best first. With a `rival` from that heat, those that cannot come near it are dropped, as are
 * all new ones once the effort or the time is spent. */
bool rw_race_run(rw_race *race, rw_heat_id heat, const rw_estimate *rival, rw_estimate *candidates,
                 size_t count, rw_error *error);

void rw_race_sort(const rw_race *race, rw_heat_id id, rw_estimate *candidates, size_t count);
double rw_race_score(const rw_race *race, rw_heat_id heat, const rw_estimate *estimate);

/* About the processor seconds that the estimate's replays took in this study. */
double rw_replay_effort(const rw_study *study, const rw_estimate *estimate);

#endif
