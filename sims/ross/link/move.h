/* Moving the LPs of an unchanged model. When tw_run begins, no init handler has run, so an LP is
 * only its identifier, its type and its random streams. */
#ifndef RW_SIMS_ROSS_LINK_MOVE_H
#define RW_SIMS_ROSS_LINK_MOVE_H

#include "sims/ross/link/link.h"

/* pack.c. A packed LP means the same on every rank. Its size is a multiple of 8. */
size_t rw_ross_packed_bytes(void);
bool rw_ross_can_pack(rw_error *reason); /* this rank's LPs */
void rw_ross_pack(const tw_lp *lp, void *packed);
tw_lpid rw_ross_packed_gid(const void *packed);

/* Gives `lp` its identifier, its streams, and a copy of its type with `map`. */
void rw_ross_unpack(tw_lp *lp, const void *packed, map_f map);

/* In ROSS's memory; NULL for no bytes. */
void *rw_ross_copy(const void *bytes, size_t count);

/* trial.c. Collective. Whether the handlers do the same wherever their LP is; if not, every rank
 * gets the reason. It also sets `finishes_anywhere`. */
bool rw_ross_can_move(rw_error *reason);

/* move.c. Collective. The LPs go where the first rank's roster has them, in `groups` KPs on each
 * rank, or one for each LP. */
void rw_ross_move(uint32_t groups);

/* Collective. Packs each of the rank's LPs into `size` bytes, and sends it to the rank `to[i]`.
 * Returns the `expected` items that come, which the caller frees. */
char *rw_ross_exchange(const uint32_t *to, void (*pack)(const tw_lp *, void *), size_t size,
                       size_t expected);

/* The roster's number. The model fails where it has no such LP. */
uint32_t rw_ross_number_of(tw_lpid gid);

#endif
