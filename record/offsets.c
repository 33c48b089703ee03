#include "record/offsets.h"

/* A host's first rank is asked ROUNDS times. Its others are asked only to see that they have its
 * clock, to within SAME_CLOCK nanoseconds; containers of one name may not. */
enum { ROUNDS = 24, CHECKING_ROUNDS = 2, SAME_CLOCK = 100000 };

/* In place of an offset, it asks for the time. */
static const rw_wall question = INT64_MIN;

typedef struct {
    rw_wall low, high, when;
} bounds;

static rw_wall answer_questions(const rewarp_group *group, rw_wall shift) {
    for (;;) {
        rw_wall word;
        group->receive(group->context, 0, &word, sizeof word);
        if (word != question)
            return word;
        word = rw_wall_now() + shift;
        group->send(group->context, 0, &word, sizeof word);
    }
}

/* Keeps the fastest round. */
static void narrow(bounds *known, const rewarp_group *group, uint32_t rank, rw_wall shift,
                   int rounds) {
    for (int round = 0; round < rounds; round++) {
        rw_wall theirs;
        const rw_wall asked = rw_wall_now() + shift;
        group->send(group->context, rank, &question, sizeof question);
        group->receive(group->context, rank, &theirs, sizeof theirs);
        const rw_wall answered = rw_wall_now() + shift;
        if (answered - asked < known->high - known->low)
            *known = (bounds){asked - theirs, answered - theirs, asked + (answered - asked) / 2};
    }
}

static const rw_clock_offset *earlier_on_host(const rw_clock_offset *all, uint32_t rank) {
    for (uint32_t other = rank; other-- > 0;)
        if (all[other].host == all[rank].host)
            return &all[other];
    return NULL;
}

static rw_clock_offset measure(const rewarp_group *group, uint32_t rank, rw_wall shift,
                               const rw_clock_offset *all) {
    bounds known = {.high = INT64_MAX};
    narrow(&known, group, rank, shift, CHECKING_ROUNDS);
    const rw_clock_offset *neighbour = earlier_on_host(all, rank);
    if (neighbour && neighbour->offset > known.low - SAME_CLOCK &&
        neighbour->offset < known.high + SAME_CLOCK)
        return *neighbour;
    narrow(&known, group, rank, shift, ROUNDS - CHECKING_ROUNDS);
    const bool differs = known.low > 0 || known.high < 0;
    return (rw_clock_offset){all[rank].host, differs ? known.low + (known.high - known.low) / 2 : 0,
                             known.when};
}

rw_wall rw_measure_offsets(const rewarp_group *group, rw_wall shift, rw_clock_offset *all) {
    if (group->rank != 0)
        return answer_questions(group, shift);
    all[0].offset = 0;
    all[0].when = rw_wall_now() + shift;
    for (uint32_t rank = 1; rank < group->ranks; rank++)
        all[rank] = measure(group, rank, shift, all);
    for (uint32_t rank = 1; rank < group->ranks; rank++)
        group->send(group->context, rank, &all[rank].offset, sizeof(rw_wall));
    return 0;
}
