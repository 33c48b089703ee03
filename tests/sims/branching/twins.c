#include "tests/sims/branching/twins.h"

#include <criterion/criterion.h>
#include <string.h>

enum { MOST_EVENTS = 32, MOST_LPS = 8, MOST_STATE = 32, MOST_OUTCOMES = 8192 };

static double size_of(rw_interval event) {
    return event.latest - event.earliest;
}

static double first_given_slice(const rw_interval *events, size_t i, size_t j, rw_interval slice) {
    double sum = 0;
    for (unsigned k = 0; k < 1U << j; k++) {
        double product = 1;
        for (size_t b = 0; b < j; b++) {
            const rw_interval other = events[b < i ? b : b + 1];
            product *= (k >> b & 1 ? size_of(slice) : other.latest - slice.latest) / size_of(other);
        }
        sum += product / (1 + __builtin_popcount(k));
    }
    return sum;
}

void paper_first_probabilities(const rw_interval *events, size_t count, double *first) {
    rw_interval wide[MOST_EVENTS];
    size_t n = 0;
    double least = INFINITY, none_before = 1;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, events[i].latest);
        if (size_of(events[i]) > 0)
            wide[n++] = events[i];
    }
    for (size_t i = 0; i < n; i++)
        none_before *= (wide[i].latest - least) / size_of(wide[i]);
    for (size_t at = 0, i = 0; at < count; at++) {
        if (size_of(events[at]) == 0) {
            first[at] = none_before / (double)(count - n);
            continue;
        }
        first[at] = 0;
        for (size_t j = i; j < n; j++) {
            const rw_interval slice = {wide[j].earliest, j + 1 < n ? wide[j + 1].earliest : least};
            first[at] += size_of(slice) / size_of(wide[i]) * first_given_slice(wide, i, j, slice);
        }
        i++;
    }
}

typedef struct {
    rw_interval when;
    rw_payload payload;
    uint32_t lp;
} entry;

typedef struct {
    rw_branch_context context;
    entry events[MOST_EVENTS];
    size_t count;
    alignas(max_align_t) unsigned char states[MOST_LPS][MOST_STATE];
    bool across_lps;
    rw_outcomes *found;
} copy;

static void schedule(rw_branch_context *context, uint32_t lp, rw_interval when,
                     const rw_payload *payload) {
    copy *sim = (copy *)context;
    if (sim->count == MOST_EVENTS)
        cr_assert_fail("the model is too large for the twin");
    sim->events[sim->count++] = (entry){when, *payload, lp};
}

static void schedule_with(rw_branch_context *context, uint32_t lp, rw_interval when,
                          uint32_t distribution, const rw_payload *payload) {
    if (rw_branch_distribution(context->world, distribution)->count)
        cr_assert_fail("the twin knows only uniform times");
    schedule(context, lp, when, payload);
}

static int by_time(const void *a, const void *b) {
    const rw_interval one = ((const entry *)a)->when, other = ((const entry *)b)->when;
    if (one.earliest != other.earliest)
        return one.earliest < other.earliest ? -1 : 1;
    return (one.latest > other.latest) - (one.latest < other.latest);
}

static void add_outcome(const copy *sim, double probability) {
    const void *states[MOST_LPS];
    for (size_t lp = 0; lp < MOST_LPS; lp++)
        states[lp] = sim->states[lp];
    rw_error error;
    char *text = rw_branch_describe(sim->context.world, states, &error);
    rw_outcomes *found = sim->found;
    size_t at = 0;
    while (at < found->count && strcmp(found->items[at].text, text) != 0)
        at++;
    if (at == MOST_OUTCOMES)
        cr_assert_fail("too many outcomes for the twin");
    if (at == found->count)
        found->items[found->count++] = (rw_branch_outcome){.text = text};
    else
        free(text);
    found->items[at].probability += probability;
    found->items[at].branches++;
}

static void explore(copy *sim, double probability);

static void explore_cuts(const copy *sim, const size_t *pending, size_t count, double probability) {
    const rw_vtime end = sim->context.world->end;
    for (unsigned k = 0; k < 1U << count; k++) {
        copy child = *sim;
        double chance = 1;
        for (size_t i = 0; i < count; i++) {
            rw_interval *when = &child.events[pending[i]].when;
            const double before = (end - when->earliest) / size_of(*when);
            chance *= k >> i & 1 ? before : 1 - before;
            *(k >> i & 1 ? &when->latest : &when->earliest) = end;
        }
        explore(&child, probability * chance);
    }
}

static void explore_orders(const copy *sim, const size_t *pending, size_t count, double least,
                           double probability) {
    rw_interval times[MOST_EVENTS] = {{0}};
    double first[MOST_EVENTS] = {0};
    for (size_t i = 0; i < count; i++)
        times[i] = sim->events[pending[i]].when;
    paper_first_probabilities(times, count, first);
    for (size_t i = 0; i < count; i++) {
        if (first[i] == 0)
            continue;
        copy child = *sim;
        const entry event = sim->events[pending[i]];
        for (size_t other = 0; other < count; other++)
            child.events[pending[other]].when.earliest =
                fmax(times[other].earliest, event.when.earliest);
        child.events[pending[i]] = child.events[--child.count];
        child.context.lp = event.lp;
        child.context.now = (rw_interval){event.when.earliest, least};
        sim->context.world->model->handle(&child.context, child.states[event.lp], &event.payload);
        explore(&child, probability * first[i]);
    }
}

static void explore(copy *sim, double probability) {
    const rw_vtime end = sim->context.world->end;
    qsort(sim->events, sim->count, sizeof(entry), by_time);
    size_t pending[MOST_EVENTS], count = 0;
    double least = INFINITY;
    for (size_t i = 0; i < sim->count; i++) {
        const entry *event = &sim->events[i];
        if ((sim->across_lps || event->lp == sim->events[0].lp) && event->when.earliest <= least &&
            event->when.earliest < end) {
            pending[count++] = i;
            least = fmin(least, event->when.latest);
        }
    }
    if (count == 0)
        add_outcome(sim, probability);
    else if (least > end)
        explore_cuts(sim, pending, count, probability);
    else
        explore_orders(sim, pending, count, least, probability);
}

rw_outcomes full_copy_outcomes(const rw_branch_world *world, bool across_lps) {
    cr_assert(world->lps <= MOST_LPS && world->state_size <= MOST_STATE);
    rw_outcomes found = {.items = calloc(MOST_OUTCOMES, sizeof(rw_branch_outcome))};
    copy sim = {.context = {world, 0, {-INFINITY, -INFINITY}, schedule, schedule_with},
                .across_lps = across_lps,
                .found = &found};
    for (; sim.context.lp < world->lps; sim.context.lp++)
        world->model->start(&sim.context, sim.states[sim.context.lp]);
    explore(&sim, 1);
    return found;
}
