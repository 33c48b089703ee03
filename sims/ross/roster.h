/* The LPs of all ranks, as a trace describes them. ROSS's global identifiers usually run from 0
 * without gaps, and are then the trace's numbers too. Otherwise the LPs are numbered in their
 * order, and named by them. */
#ifndef RW_SIMS_ROSS_ROSTER_H
#define RW_SIMS_ROSS_ROSTER_H

#include "common/error.h"

#include <jansson.h>
#include <stdint.h>

enum { RW_ROSS_TYPE_NAME = 56 };

typedef struct {
    uint64_t gid;
    uint64_t type; /* a key that is the same on all ranks */
    uint32_t rank, kp;
} rw_ross_lp;

typedef struct {
    uint64_t key;
    char name[RW_ROSS_TYPE_NAME]; /* may be empty */
} rw_ross_type;

typedef struct {
    uint32_t count;
    uint32_t *rank, *group, *type;
    uint64_t *gids; /* ascending; this and `names` are NULL where there are no gaps */
    char **names;
    json_t *type_names;
} rw_ross_roster;

/* Sorts `lps`. `types` may repeat a key. Types are numbered in the order of their first LP. */
bool rw_ross_roster_build(rw_ross_roster *roster, rw_ross_lp *lps, uint32_t count,
                          const rw_ross_type *types, size_t type_count, rw_error *error);
void rw_ross_roster_free(rw_ross_roster *roster);

uint32_t rw_ross_roster_search(const rw_ross_roster *roster, uint64_t gid);

/* Needs only `count` and `gids`. */
static inline uint32_t rw_ross_lp_number(const rw_ross_roster *roster, uint64_t gid) {
    return roster->gids ? rw_ross_roster_search(roster, gid) : (uint32_t)gid;
}

#endif
