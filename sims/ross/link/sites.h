/* Where each event was scheduled. During the run a site is only a number that stands for an address
 * in the code; the numbers get their names afterwards, since that takes milliseconds. */
#ifndef RW_SIMS_ROSS_LINK_SITES_H
#define RW_SIMS_ROSS_LINK_SITES_H

#include "common/keyed.h"
#include "sims/ross/link/symbols.h"

#include <rewarp/record.h>
#include <ross.h>

enum { RW_REMEMBERED_DRAWS = 16, RW_CACHED_CALLS = 4096 };

/* A wrapper's caller. */
typedef struct {
    uintptr_t address;      /* that the call returns to */
    const uintptr_t *frame; /* of the wrapper, at a fixed distance from the caller's */
} rw_caller;

#define RW_CALLER ((rw_caller){(uintptr_t)__builtin_return_address(0), __builtin_frame_address(0)})

typedef struct {
    uint64_t key;
    uint32_t above, call;
} rw_cached_call;

typedef struct {
    rw_code_ranges helpers; /* that schedule events for their callers */
    rw_keyed calls;         /* by their return addresses, from the wrapper's up */
    rw_cached_call cache[RW_CACHED_CALLS];
    struct {
        double value;
        uint32_t call;
    } draws[RW_REMEMBERED_DRAWS];
    unsigned draw_count;
} rw_ross_sites;

void rw_ross_open_sites(void);

/* Of a draw that may be a tie-breaker; `lp` is the one that executes, or NULL. */
void rw_ross_note_draw(double value, rw_caller caller, const tw_lp *lp);
uint32_t rw_ross_site_of(const tw_event *event, rw_caller sender);

/* Collective. */
void rw_ross_close_sites(rewarp_recorder *recorder);

#endif
