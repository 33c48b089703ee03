/* The one search, and its one recommendation.
 *
 * In the race's first heat it climbs from the user's run: it tries the settings along one line at a
 * time, and moves to the best. It does so without a throttle, and again under the most promising
 * ones. The best settings that it met go to the second heat. There the winner loses every change
 * that it can do without, and it is advised if it pays on the whole graph. */
#ifndef RW_REPLAY_SEARCH_SEARCH_H
#define RW_REPLAY_SEARCH_SEARCH_H

#include "replay/search/changes.h"
#include "replay/search/space.h"

typedef struct {
    const rw_plan *plan;
    rw_mappings mappings;
    rw_race race;
} rw_search;

/* Its estimates borrow their mappings from the search. */
typedef struct {
    /* From the user's run to the advice, on the whole graph. They are alike where nothing pays. */
    rw_difference advice;
    bool pays;
    rw_estimate held_out;   /* the advice in the second heat */
    double gains[RW_HEATS]; /* in the objective */
    size_t tried, ties;     /* settings, and others that are as good */
    bool was_late;          /* the deadline ended the search */
} rw_recommendation;

/* It borrows the plan and what the study does, and must stay where it is. Close it also where this
 * fails. */
bool rw_search_open(rw_search *search, const rw_study *study, const rw_plan *plan,
                    const rw_estimate *as_run, const rw_goal *goal, rw_error *error);
void rw_search_close(rw_search *search);

/* The first call after opening gives the same answer to every command. */
bool rw_search_recommend(rw_search *search, rw_means means, rw_recommendation *result,
                         rw_error *error);

/* Makes a setting of the search the recommendation, or with NULL the baseline. */
bool rw_search_adopt(rw_search *search, const rw_estimate *setting, rw_recommendation *result,
                     rw_error *error);

/* climb.c. The first heat of that. */
bool rw_search_climb(rw_search *search, const rw_space *space, rw_error *error);

/* table.c. Replays settings on the study's own mapping for a table, which starts with its baseline.
 * Where all would take too long, they race for the whole graph, and the rest are dropped. */
bool rw_search_table(rw_search *search, rw_estimates *rows, rw_error *error);

#endif
