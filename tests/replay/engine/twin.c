/* The engine against a plain twin that scans arrays for everything, and whose idle ranks poll
 * instead of sleeping. The twin has both kinds of GVT, aggressive cancellation and gathered sends.
 */
#include "tests/replay/engine/replaying.h"

#include <math.h>
#include <string.h>

enum { EVENTS = 200, RANKS = 4, BATCH = 3, INTERVAL = 7, MAIL = 4096 };
enum { ABSENT, PENDING, EXECUTED };

/* No two sums of these are equal, so that no order is left to chance. */
static const double event_ns = 317.31, poll_ns = 41.137, send_ns = 53.719, receive_ns = 29.8713,
                    latency_ns = 411.0917, undo_ns = 23.54321, reduce_ns = 190.7777,
                    gvt_ns = 67.19283, commit_ns = 7.654321;

typedef struct {
    double arrival; /* infinite until the batch ends */
    uint32_t event;
    bool anti, read;
    int round; /* the latest that its sender had joined */
} letter;

/* One reduction of an asynchronous round. */
typedef struct {
    uint32_t joined, least;
    bool missed_mail; /* sent before the round, and not read when its receiver took part */
    double last_join;
} reduction;

typedef struct {
    const rw_graph *graph;
    uint32_t ranks;
    bool one_group;
    int state[EVENTS];
    double clock[RANKS];
    int loops[RANKS];
    bool held[RANKS]; /* at the barrier, or finished */
    bool released[RANKS];
    letter mail[MAIL];
    size_t letters;
    uint64_t rolled_back, antimessages, gvt_rounds;

    int round[RANKS];
    uint32_t least_sent[RANKS], gvt[RANKS];
    bool gathered[RANKS], awaits_result[RANKS];
    reduction gathering, result;
} twin;

static uint32_t rank_of(const twin *t, uint32_t event) {
    return t->graph->lp[event] * t->ranks / t->graph->lps;
}

static bool overtakes(const twin *t, uint32_t later, uint32_t event) {
    const bool together = t->one_group ? rank_of(t, later) == rank_of(t, event)
                                       : t->graph->lp[later] == t->graph->lp[event];
    return together && t->state[later] == EXECUTED;
}

static void deliver(twin *t, uint32_t event, bool anti);

static void tell_children(twin *t, uint32_t event, bool anti) {
    for (uint32_t child = event + 1; child < t->graph->count; child++) {
        if (t->graph->parent[child] != event)
            continue;
        if (rank_of(t, child) == rank_of(t, event)) {
            deliver(t, child, anti);
            continue;
        }
        const uint32_t from = rank_of(t, event), to = rank_of(t, child);
        t->clock[from] += send_ns;
        t->mail[t->letters++] = (letter){INFINITY, child, anti, false, t->round[from]};
        t->least_sent[from] = child < t->least_sent[from] ? child : t->least_sent[from];
        t->gathering.missed_mail |= t->round[from] < t->round[to] && t->gathered[to];
        t->antimessages += anti;
    }
}

static void deliver(twin *t, uint32_t event, bool anti) {
    const bool disturbs = !anti || t->state[event] == EXECUTED;
    for (uint32_t later = t->graph->count; disturbs && later-- > event;) {
        if (overtakes(t, later, event)) {
            t->state[later] = PENDING;
            t->rolled_back++;
            t->clock[rank_of(t, event)] += undo_ns;
            tell_children(t, later, true);
        }
    }
    t->state[event] = anti ? ABSENT : PENDING;
}

static void open_letter(twin *t, letter *at) {
    const letter taken = *at;
    memmove(at, at + 1, (size_t)(t->mail + --t->letters - at) * sizeof taken);
    deliver(t, taken.event, taken.anti);
}

static letter *first_arrived(twin *t, uint32_t rank, double by) {
    letter *first = NULL;
    for (letter *l = t->mail; l < t->mail + t->letters; l++)
        if (rank_of(t, l->event) == rank && l->arrival <= by &&
            (!first || l->arrival < first->arrival))
            first = l;
    return first;
}

/* A poll that finds new mail goes on until there is none. */
static void poll(twin *t, uint32_t rank) {
    const double start = t->clock[rank];
    bool found = false;
    t->clock[rank] += poll_ns;
    for (letter *l; (l = first_arrived(t, rank, found ? t->clock[rank] : start));) {
        found |= !l->read;
        t->clock[rank] += l->read ? 0 : receive_ns;
        open_letter(t, l);
    }
}

static void flush(twin *t, uint32_t rank) {
    for (size_t i = 0; i < t->letters; i++)
        if (isinf(t->mail[i].arrival))
            t->mail[i].arrival = t->clock[rank] + latency_ns;
}

/* The graph's count where the rank has none. */
static uint32_t next_event(const twin *t, uint32_t rank) {
    uint32_t next = 0;
    while (next < t->graph->count && (t->state[next] != PENDING || rank_of(t, next) != rank))
        next++;
    return next;
}

static void run_batch(twin *t, uint32_t rank) {
    for (int left = BATCH; left; left--) {
        const uint32_t next = next_event(t, rank);
        if (next == t->graph->count) {
            t->loops[rank] = INTERVAL;
            break;
        }
        t->state[next] = EXECUTED;
        t->clock[rank] += event_ns;
        tell_children(t, next, false);
    }
    flush(t, rank);
}

/* The rank with the earliest clock among those not held; RANKS where all are. */
static uint32_t earliest(const twin *t) {
    uint32_t first = RANKS;
    for (uint32_t rank = 0; rank < t->ranks; rank++)
        if (!t->held[rank] && (first == RANKS || t->clock[rank] < t->clock[first]))
            first = rank;
    return first;
}

static void blocking_loop(twin *t, uint32_t rank) {
    if (!t->released[rank])
        poll(t, rank);
    t->released[rank] = false;
    t->held[rank] = t->loops[rank]++ >= INTERVAL;
    if (t->held[rank])
        flush(t, rank);
    else
        run_batch(t, rank);
}

/* At the barrier, each rank acts on its mail up to the first letter that would disturb it. */
static void read_all(twin *t) {
    for (bool disturbed[RANKS] = {false};;) {
        letter *first = NULL;
        for (letter *l = t->mail; l < t->mail + t->letters; l++)
            if (!l->read && (!first || l->arrival < first->arrival))
                first = l;
        if (!first)
            return;
        const uint32_t rank = rank_of(t, first->event);
        t->clock[rank] = fmax(t->clock[rank], first->arrival) + receive_ns;
        first->read = true;
        disturbed[rank] |= first->anti;
        for (uint32_t later = first->event; later < t->graph->count; later++)
            disturbed[rank] |= overtakes(t, later, first->event);
        if (!disturbed[rank])
            open_letter(t, first);
    }
}

/* False once nothing is left to do. */
static bool release(twin *t) {
    double end = 0;
    bool more = t->letters > 0;
    for (uint32_t e = 0; e < t->graph->count; e++)
        more |= t->state[e] == PENDING;
    read_all(t);
    t->gvt_rounds++;
    for (uint32_t rank = 0; rank < t->ranks; rank++)
        end = fmax(end, t->clock[rank]);
    for (uint32_t rank = 0; rank < t->ranks; rank++) {
        t->clock[rank] = end + reduce_ns * ceil(log2(t->ranks));
        t->loops[rank] = 0;
        t->held[rank] = false;
        t->released[rank] = true;
    }
    return more;
}

static void run_blocking(twin *t) {
    for (bool more = true; more;) {
        const uint32_t rank = earliest(t);
        if (rank < RANKS)
            blocking_loop(t, rank);
        else
            more = release(t);
    }
}

/* Where the engine counts messages by colour, the twin looks at the mail itself. */
static void take_part(twin *t, uint32_t rank) {
    reduction *now = &t->gathering;
    t->clock[rank] += gvt_ns;
    t->gathered[rank] = t->awaits_result[rank] = true;
    for (const letter *l = t->mail; l < t->mail + t->letters; l++)
        now->missed_mail |= l->round < t->round[rank] && rank_of(t, l->event) == rank;
    const double least = fmin(next_event(t, rank), t->least_sent[rank]);
    now->least = (uint32_t)(now->joined++ ? fmin(now->least, least) : least);
    now->last_join = fmax(now->last_join, t->clock[rank]);
    if (now->joined < t->ranks)
        return;
    t->result = *now;
    t->gvt_rounds += !now->missed_mail;
    *now = (reduction){0};
    memset(t->gathered, 0, sizeof t->gathered);
}

static bool result_has_come(const twin *t, uint32_t rank) {
    const double least_ns = t->result.missed_mail ? 1 + latency_ns / 2 : 0;
    return t->awaits_result[rank] && !t->gathered[rank] &&
           t->clock[rank] >= t->result.last_join + fmax(reduce_ns * ceil(log2(t->ranks)), least_ns);
}

static void end_round(twin *t, uint32_t rank) {
    for (; t->gvt[rank] < t->result.least; t->gvt[rank]++) {
        cr_assert_eq(t->state[t->gvt[rank]], EXECUTED);
        t->clock[rank] += rank_of(t, t->gvt[rank]) == rank ? commit_ns : 0;
    }
    t->awaits_result[rank] = false;
    t->loops[rank] = 0;
    t->held[rank] = t->gvt[rank] == t->graph->count;
}

static void run_asynchronous(twin *t) {
    for (uint32_t rank; (rank = earliest(t)) < RANKS;) {
        const bool has_result = result_has_come(t, rank);
        poll(t, rank);
        if (has_result && t->result.missed_mail) {
            take_part(t, rank);
        } else if (has_result) {
            end_round(t, rank);
        } else if (!t->awaits_result[rank] && t->loops[rank] >= INTERVAL) {
            t->round[rank]++;
            t->least_sent[rank] = RW_NO_INDEX;
            take_part(t, rank);
        }
        t->loops[rank]++;
        run_batch(t, rank);
    }
}

static void compare_on_random_graphs(bool blocking) {
    rw_platform platform = rw_platform_blank("twin");
    const double figures[][2] = {{RW_EVENT_NS, event_ns},
                                 {RW_POLL_NS, poll_ns},
                                 {RW_SEND_NS, send_ns},
                                 {RW_RECEIVE_NS, receive_ns},
                                 {RW_LATENCY_NS, latency_ns},
                                 {RW_UNDO_NS, undo_ns},
                                 {RW_REDUCE_NS, reduce_ns},
                                 {RW_BATCH, BATCH},
                                 {RW_GVT_INTERVAL, INTERVAL},
                                 {RW_GVT, blocking},
                                 {RW_SENDS, true},
                                 {RW_GVT_NS, blocking ? 0 : gvt_ns},
                                 {RW_COMMIT_NS, blocking ? 0 : commit_ns}};
    for (size_t i = 0; i < RW_LENGTH(figures); i++)
        rw_platform_put(&platform, (rw_figure)figures[i][0], figures[i][1]);
    uint64_t rolled_back = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        rw_graph graph = rw_test_random_graph(seed, EVENTS);
        twin t = {&graph, 2 + seed % 3, .one_group = seed % 4 == 0};
        platform.setting.config.groups = t.one_group;
        for (uint32_t e = 0; e < graph.count; e++)
            t.state[e] = graph.parent[e] == RW_NO_INDEX ? PENDING : ABSENT;
        (blocking ? run_blocking : run_asynchronous)(&t);
        double end = 0;
        for (uint32_t rank = 0; rank < t.ranks; rank++)
            end = fmax(end, t.clock[rank]);
        const rw_replay_result result = replay_on(&graph, t.ranks, &platform, "none", 1);
        cr_expect(result.rolled_back == t.rolled_back && result.antimessages == t.antimessages &&
                      result.gvt_rounds == t.gvt_rounds && fabs(result.seconds * 1e9 - end) < 1e-3,
                  "seed %lu: %lu undone in %.3f ns, the twin %lu in %.3f", (unsigned long)seed,
                  (unsigned long)result.rolled_back, result.seconds * 1e9,
                  (unsigned long)t.rolled_back, end);
        rolled_back += t.rolled_back;
        rw_graph_free(&graph);
    }
    cr_assert_gt(rolled_back, 5000);
}

Test(replay_twin, agrees_under_blocking_gvt) {
    compare_on_random_graphs(true);
}

Test(replay_twin, agrees_under_asynchronous_gvt) {
    compare_on_random_graphs(false);
}
