/* The order of an event list and the parents that are inferred for it. */
#include "common/random.h"
#include "formats/events/list.h"
#include "tests/formats/sample.h"

#include <stdlib.h>

static rw_event_list linked(const rw_listed_event *events, size_t count, uint32_t lps) {
    rw_event_list list = {.lps = lps};
    rw_error error;
    bool ok = true;
    for (size_t i = 0; i < count; i++)
        ok &= rw_event_list_add(&list, events[i], &error);
    cr_assert(ok && rw_event_list_link(&list, &error));
    return list;
}

#define E(source_, destination_, send_, receive_)                                                  \
    { .send = (send_), .receive = (receive_), .source = (source_), .destination = (destination_) }
#define NONE RW_NO_INDEX

Test(events, tied_parents_take_children_in_turn) {
    const rw_listed_event events[] = {E(0, 0, 0, 1), E(0, 0, 0, 1), E(0, 1, 1, 2),
                                      E(0, 1, 1, 3), E(1, 0, 3, 4), E(1, 0, 9, 10)};
    rw_event_list list = linked(events, RW_LENGTH(events), 2);
    cr_assert_arr_eq(list.parent, ((uint32_t[]){NONE, NONE, 0, 1, 3, NONE}), 6 * sizeof(uint32_t));
    cr_assert(list.guessed == 2 && list.orphans == 1);
    rw_event_list_free(&list);
}

Test(events, a_chain_of_zero_delays_is_followed_against_the_order_of_lps) {
    const rw_listed_event events[] = {E(1, 0, 5, 5), E(0, 3, 5, 5), E(2, 1, 5, 5),
                                      E(3, 2, 5, 5), E(3, 3, 0, 5), E(3, 0, 5, 6)};
    rw_event_list list = linked(events, RW_LENGTH(events), 4);
    cr_assert_arr_eq(list.parent, ((uint32_t[]){NONE, 0, 1, 2, 3, 4}), 6 * sizeof(uint32_t));
    rw_event_list_free(&list);
}

static void shuffle(rw_listed_event *events, size_t count, rw_random *random) {
    for (uint32_t i = 1; i < count; i++) {
        const rw_listed_event event = events[i];
        rw_listed_event *other = &events[rw_random_below(random, i + 1)];
        events[i] = *other;
        *other = event;
    }
}

Test(events, a_walk_without_delay_is_one_chain_in_any_file_order) {
    static rw_listed_event events[200];
    for (uint64_t seed = 0; seed < 300; seed++) {
        rw_random random = rw_random_seed(seed, 0);
        const uint32_t lps = 1 + rw_random_below(&random, 20);
        const uint32_t count = 3 + rw_random_below(&random, RW_LENGTH(events) - 3);
        events[0] = (rw_listed_event)E(0, 0, 0, 1);
        for (uint32_t i = 1; i < count; i++)
            events[i] =
                (rw_listed_event)E(events[i - 1].destination, rw_random_below(&random, lps), 1, 1);
        if (seed % 2)
            shuffle(events, count, &random);
        rw_event_list list = linked(events, count, lps);
        for (uint32_t i = 1; i < count; i++)
            cr_assert_eq(list.parent[i], i - 1, "seed %d", (int)seed);
        rw_event_list_free(&list);
    }
}

Test(events, a_sequential_file_tells_a_broadcast_from_a_chain) {
    const rw_listed_event events[] = {E(0, 0, 0, 1), E(0, 1, 1, 1), E(0, 2, 1, 1), E(1, 0, 1, 1),
                                      E(2, 0, 1, 1)};
    rw_event_list list = linked(events, RW_LENGTH(events), 3);
    cr_assert_arr_eq(list.parent, ((uint32_t[]){NONE, 0, 0, 1, 2}), 5 * sizeof(uint32_t));
    rw_event_list_free(&list);
}

static int plain_order(const void *left, const void *right) {
    const rw_listed_event *a = left, *b = right;
    const double keys[2][5] = {{a->receive, a->send, a->source, a->destination, a->bytes},
                               {b->receive, b->send, b->source, b->destination, b->bytes}};
    for (int i = 0; i < 5; i++)
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    return 0;
}

/* A simulation on a coarse clock, with many ties and zero delays, in a random order. */
static size_t simulate(rw_listed_event *events, size_t room, uint32_t lps, rw_random *random) {
    const size_t count = 4 + rw_random_below(random, (uint32_t)room - 4);
    const uint32_t ticks = 2 + rw_random_below(random, 1 + rw_random_below(random, 200));
    for (uint32_t i = 0; i < count; i++) {
        const rw_listed_event parent =
            i < 3 ? (rw_listed_event)E(0, i % lps, 0, 0) : events[rw_random_below(random, i)];
        events[i] =
            (rw_listed_event)E(parent.destination, rw_random_below(random, lps), parent.receive,
                               parent.receive + (i < 3) + rw_random_below(random, ticks) / 4.0);
        events[i].bytes = rw_random_below(random, 2) & 1;
    }
    return count;
}

static bool links_are_sound(const rw_event_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        const uint32_t parent = list->parent[i];
        if (parent != NONE &&
            (parent >= i || list->events[parent].receive != list->events[i].send ||
             list->events[parent].destination != list->events[i].source))
            return false;
    }
    return true;
}

static bool same_events(const rw_listed_event *a, const rw_listed_event *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (plain_order(&a[i], &b[i]) != 0)
            return false;
    return true;
}

Test(events, links_are_sound_complete_and_the_same_in_any_file_order) {
    static rw_listed_event events[3000];
    for (uint64_t seed = 0; seed < 100; seed++) {
        rw_random random = rw_random_seed(seed, 0);
        const uint32_t lps = 1 + rw_random_below(&random, 12);
        const size_t count = simulate(events, RW_LENGTH(events), lps, &random);
        rw_event_list first = linked(events, count, lps);
        shuffle(events, count, &random);
        rw_event_list second = linked(events, count, lps), half = linked(events, count / 2, lps);
        cr_assert(links_are_sound(&first) && first.orphans == 0 && links_are_sound(&half));
        cr_assert(same_events(first.events, second.events, count));
        cr_assert(memcmp(first.parent, second.parent, count * sizeof *first.parent) == 0);
        rw_event_list_free(&first);
        rw_event_list_free(&second);
        rw_event_list_free(&half);
    }
}

Test(events, the_radix_sort_agrees_with_qsort) {
    enum { ROOM = 20000 };
    static rw_listed_event events[ROOM], expected[ROOM];
    for (uint64_t seed = 0; seed < 12; seed++) {
        rw_random random = rw_random_seed(seed, 1);
        const size_t count = simulate(events, ROOM, 300, &random);
        for (size_t i = 0; seed % 2 && i < count; i++)
            events[i].receive = rw_random_normal(&random) * exp(20 * rw_random_normal(&random));
        shuffle(events, count, &random);
        qsort(memcpy(expected, events, sizeof events), count, sizeof *events, plain_order);
        rw_event_list_sort(&(rw_event_list){.events = events, .count = count});
        cr_assert(same_events(events, expected, count));
    }
}
