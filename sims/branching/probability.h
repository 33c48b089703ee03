/* The probability that each of several overlapping events comes first (section 3.3 of Peschlow,
 * Martini and Liu), in cubic time where the paper's sum takes exponential time. */
#ifndef RW_SIMS_BRANCHING_PROBABILITY_H
#define RW_SIMS_BRANCHING_PROBABILITY_H

#include "sims/branching/event.h"

/* The number of doubles that either function for the first event needs as `scratch`. */
size_t rw_first_scratch(size_t count);

/* For uniform times. `events` are sorted by their earliest times, and none begins after another has
 * ended. Precise events share equally the probability that no other comes before them. */
void rw_first_probabilities(const rw_interval *events, size_t count, double *first,
                            double *scratch);

/* The same for the next `count` events of a list, with any distributions. Each time is taken as
 * independent, and as having its distribution truncated to its narrowed interval. */
bool rw_first_chances(const rw_branch_world *world, const rw_event_list *future, size_t count,
                      double *first, double *scratch, rw_error *error);

/* The probability that an event that is not precise falls in a part of its interval. */
double rw_chance_within(const rw_branch_world *world, const rw_branch_event *event,
                        rw_interval part);

#endif
