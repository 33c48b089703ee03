#include "record/group.h"

#include <string.h>

void rw_group_broadcast(const rewarp_group *group, void *data, size_t bytes) {
    if (group->rank != 0)
        group->receive(group->context, 0, data, bytes);
    for (uint32_t to = 1; group->rank == 0 && to < group->ranks; to++)
        group->send(group->context, to, data, bytes);
}

void rw_group_gather(const rewarp_group *group, const void *own, size_t bytes, void *all) {
    if (group->rank != 0) {
        group->send(group->context, 0, own, bytes);
        return;
    }
    memcpy(all, own, bytes);
    for (uint32_t from = 1; from < group->ranks; from++)
        group->receive(group->context, from, (char *)all + from * bytes, bytes);
}

bool rw_group_agree(const rewarp_group *group, bool ok, rw_error *error) {
    rw_error first = {0}, other;
    if (!ok)
        rw_error_set(&first, RW_FAILED, "%s", error->message);
    if (group->rank != 0)
        group->send(group->context, 0, &first, sizeof first);
    for (uint32_t from = 1; group->rank == 0 && from < group->ranks; from++) {
        group->receive(group->context, from, &other, sizeof other);
        if (first.status == RW_OK && other.status != RW_OK)
            rw_error_set(&first, RW_FAILED, "%s (on rank %u)", other.message, from);
    }
    rw_group_broadcast(group, &first, sizeof first);
    if (first.status != RW_OK)
        *error = first;
    return ok && first.status == RW_OK;
}
