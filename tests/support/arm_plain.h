/* The plain twin of the ARM search, for tests and the benchmark. It evaluates every lag of every
 * vector with every stitch and sign, in scalar double precision. The symmetries only decide which
 * of two equal points is listed. */
#ifndef RW_TESTS_SUPPORT_ARM_PLAIN_H
#define RW_TESTS_SUPPORT_ARM_PLAIN_H

#include "sims/arm/partition.h"

/* Takes every `stride`-th vector. `least` gets the least objective of all points, listed or not.
 * With `symmetric`, it leaves out the points that equal another by symmetry. */
bool plain_arm_search(const rw_arm_problem *problem, bool symmetric, uint64_t stride,
                      rw_arm_best *best, double *least, rw_error *error);

/* The fast search of one rank's share on its own, on one thread, from this bound. Offers its points
 * to `best`, and adds its vectors to `covered`. */
bool search_arm_share(const rw_arm_problem *problem, const rw_arm_share *share, double bound,
                      rw_arm_best *best, uint64_t *covered, rw_error *error);

/* Whether two lists hold the same points, but for the order among objectives that tie. */
bool same_arm_points(const rw_arm_best *a, const rw_arm_best *b);

#endif
