/* Collective steps over a rewarp_group, all by way of rank 0. They run only while recorders open
 * and close, and in a group of one they do not communicate. */
#ifndef RW_RECORD_GROUP_H
#define RW_RECORD_GROUP_H

#include "common/error.h"

#include <rewarp/record.h>

void rw_group_broadcast(const rewarp_group *group, void *data, size_t bytes);

/* Rank 0 gets each rank's `bytes` in `all`, which the others may leave NULL. */
void rw_group_gather(const rewarp_group *group, const void *own, size_t bytes, void *all);

/* True where every rank passed true. Otherwise all get the lowest failing rank's error. */
bool rw_group_agree(const rewarp_group *group, bool ok, rw_error *error);

#endif
