/* Events sent with no delay have their parents at the same instant, so their timestamps do not say
 * in which order they ran. */
#ifndef RW_FORMATS_EVENTS_ZERO_DELAYS_H
#define RW_FORMATS_EVENTS_ZERO_DELAYS_H

#include "formats/events/list.h"

/* Room to work in, for one thread. Freeing NULL does nothing. */
typedef struct rw_zero_delays rw_zero_delays;
rw_zero_delays *rw_zero_delays_new(uint32_t lps, rw_error *error);
void rw_zero_delays_free(rw_zero_delays *work);

/* Orders those among sorted events so that each follows one that could have sent it. With
 * `by_position`, the order of the file is tried first; positions count from `events`. */
bool rw_zero_delays_order(rw_zero_delays *work, rw_listed_event *events, size_t count,
                          bool by_position, rw_error *error);

#endif
