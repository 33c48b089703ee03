#include "record/group.h"

#include <string.h>

enum { CLOCK_ROUNDS = 12 };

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

static void tell_the_time(const rewarp_group *group, uint32_t asker, rw_wall shift) {
    for (int round = 0; round < CLOCK_ROUNDS; round++) {
        rw_wall now;
        group->receive(group->context, asker, &now, sizeof now);
        now = rw_wall_now() + shift;
        group->send(group->context, asker, &now, sizeof now);
    }
}

/* Rank 0 read its clock between the question and the answer, so each round bounds the offset from
 * both sides. */
static rw_wall ask_the_time(const rewarp_group *group, rw_wall shift) {
    rw_wall low = INT64_MIN, high = INT64_MAX;
    for (int round = 0; round < CLOCK_ROUNDS; round++) {
        rw_wall theirs;
        const rw_wall asked = rw_wall_now() + shift;
        group->send(group->context, 0, &asked, sizeof asked);
        group->receive(group->context, 0, &theirs, sizeof theirs);
        const rw_wall answered = rw_wall_now() + shift;
        low = theirs - answered > low ? theirs - answered : low;
        high = theirs - asked < high ? theirs - asked : high;
    }
    return low <= 0 && high >= 0 ? 0 : low + (high - low) / 2;
}

rw_wall rw_group_clock_offset(const rewarp_group *group, rw_wall shift) {
    if (group->rank != 0)
        return ask_the_time(group, shift);
    for (uint32_t asker = 1; asker < group->ranks; asker++)
        tell_the_time(group, asker, shift);
    return 0;
}
