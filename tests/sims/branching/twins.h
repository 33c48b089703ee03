/* Plain and slow counterparts of the branching engine, written straight from the paper, and a
 * model that is hard on the engine. */
#ifndef RW_TESTS_SIMS_BRANCHING_TWINS_H
#define RW_TESTS_SIMS_BRANCHING_TWINS_H

#include "sims/branching/engine.h"

/* Section 3.3 as printed, with its sum over 2^j combinations. */
void paper_first_probabilities(const rw_interval *events, size_t count, double *first);

/* Copies the whole simulation for every branch, and shares, merges and skips nothing. With
 * `across_lps`, events overlap also where their LPs differ, as in the sequential algorithm;
 * otherwise all intervals must be shorter than the lookahead. */
rw_outcomes full_copy_outcomes(const rw_branch_world *world, bool across_lps);

/* Tokens hop between three LPs, whose states decide where and when. States have few values, so
 * branches meet again; times are on a grid, so events tie and have twins; and a token's interval
 * inherits from the narrowed one before it. The outcome begins with each LP's count of events. */
enum { RELAY_LPS = 3 };
rw_branch_world relay_world(uint64_t seed, uint32_t tokens, uint32_t hops);

rw_branch_world spec_world(const char *spec, uint64_t seed, const rw_interval *events,
                           size_t count);

rw_branch_world orders_world(const char *spec, const rw_interval *events,
                             const rw_distribution *distributions, size_t count);

/* Neither samples. */
rw_branch_options exact_options(const rw_branch_world *world);
rw_branch_options paper_options(const rw_branch_world *world);

/* Runs on one rank, and checks that the probabilities add up to 1 with the pruned mass. */
rw_branch_result run_alone(const rw_branch_world *world, rw_branch_options options);

void expect_same_outcomes(const rw_outcomes *actual, const rw_outcomes *expected);

#endif
