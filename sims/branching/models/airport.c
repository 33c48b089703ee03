/* The air traffic model of Peschlow, Martini and Liu, in minutes, with an LP for each airport.
 * Theirs is turnaround=landing; the default, in which delays do not spread, is Rewarp's variant.
 *
 * The paper does not say what an airport keeps track of. Here it has a number of gates, and the
 * outcome is how many flights out of bad weather found them all taken. The airport with the bad
 * weather, the hub, keeps that count; the others report to it with their next departure. */
#include "common/memory.h"
#include "common/random.h"
#include "sims/branching/model.h"

#include <string.h>

enum { SHORTEST_FLIGHT = 300, LONGEST_FLIGHT = 500, TEN_WEEKS = 100000 };
enum { SCENARIO, AIRPORTS, PLANES, DELAY, GROUND, GATES, FULL, TURNAROUND };

typedef enum { INTO_HUB, OUT_OF_HUB, EVERYWHERE } weather;

static const rw_param params[] = {
    [SCENARIO] = {"scenario", RW_PARAM_CHOICE, INTO_HUB, .choices = "1|2|all",
                  .help = "uncertain flights: into one airport, out of one, or all"},
    [AIRPORTS] = {"airports", RW_PARAM_INTEGER, NAN, 2, 1e6,
                  .help = "by default 100, and 400 in scenario 2"},
    [PLANES] = {"planes", RW_PARAM_INTEGER, NAN, 1, 1e7,
                .help = "by default 300, and 12000 in scenario 2"},
    [DELAY] = {"delay", RW_PARAM_REAL, 30, 0, 1e6,
               .help = "the most minutes that an uncertain flight loses"},
    [GROUND] = {"ground", RW_PARAM_REAL, 120, 0, 1e6, .help = "minutes on the ground"},
    [GATES] = {"gates", RW_PARAM_INTEGER, NAN, 0, 1e7,
               .help = "of an airport; by default twice its mean number of planes on the ground"},
    [FULL] = {"full", RW_PARAM_CHOICE, 0, .choices = "wait|divert",
              .help = "what an uncertain flight does that finds no gate"},
    [TURNAROUND] = {"turnaround", RW_PARAM_CHOICE, 0, .choices = "timetable|landing",
                    .help = "ground time counts from the latest possible landing, or as in the "
                            "paper from the real one"},
};

typedef struct {
    weather uncertain;
    uint32_t hub, planes, gates;
    uint64_t seed;
    rw_vtime delay, ground;
    bool diverts, drifts;
} constants;

typedef struct {
    uint32_t on_ground;
    uint32_t unreported; /* flights without a gate that the hub has yet to be told of */
    uint64_t missed;     /* at the hub: those that it knows of */
} airport;

typedef enum { LANDING, UNCERTAIN_LANDING, DEPARTURE, REPORT } event_type;

typedef struct {
    uint32_t type;
    uint32_t missed; /* of a report */
    rw_random route; /* a plane draws its own destinations, so no order of events changes them */
    rw_vtime due;    /* of a landing by the timetable: the latest that it can be */
} event;

/* Word by word, since copying a whole struct that was just written in parts stalls the processor.
 */
static event unpack(const rw_payload *payload) {
    event unpacked = {(uint32_t)payload->word[0], (uint32_t)(payload->word[0] >> 32),
                      .route = {payload->word[1]}};
    memcpy(&unpacked.due, &payload->word[2], sizeof unpacked.due);
    return unpacked;
}

static inline void schedule(rw_branch_context *context, uint32_t lp, rw_interval when, event next) {
    uint64_t due;
    memcpy(&due, &next.due, sizeof due);
    context->schedule(
        context, lp, when,
        &(rw_payload){{next.type | (uint64_t)next.missed << 32, next.route.state, due}});
}

static rw_interval after(rw_interval from, rw_vtime least, rw_vtime most) {
    return (rw_interval){from.earliest + least, from.latest + most};
}

static rw_vtime mean_round(const constants *air) {
    return air->ground + (SHORTEST_FLIGHT + LONGEST_FLIGHT) / 2.0;
}

static uint32_t value_or(double value, double fallback) {
    return (uint32_t)(isnan(value) ? fallback : value);
}

static bool prepare(const rw_branch_input *input, rw_branch_world *world, rw_error *error) {
    const double *value = input->spec.value;
    constants *air = rw_alloc(1, sizeof *air, error);
    if (!air)
        return false;
    *air = (constants){.uncertain = (weather)value[SCENARIO],
                       .seed = input->seed,
                       .delay = value[DELAY],
                       .ground = value[GROUND],
                       .diverts = value[FULL] > 0,
                       .drifts = value[TURNAROUND] > 0};
    const bool large = air->uncertain == OUT_OF_HUB;
    world->lps = value_or(value[AIRPORTS], large ? 400 : 100);
    air->planes = value_or(value[PLANES], large ? 12000 : 300);
    const double on_ground = (double)air->planes / world->lps * air->ground / mean_round(air);
    air->gates = value_or(value[GATES], ceil(2 * on_ground));
    rw_random random = rw_random_seed(input->seed, UINT64_MAX);
    air->hub = rw_random_below(&random, world->lps);
    world->constants = air;
    world->state_size = sizeof(airport);
    world->lookahead = SHORTEST_FLIGHT;
    world->end = TEN_WEEKS;
    return true;
}

/* All planes start in the air, and land over one mean round, so traffic is steady from the first.
 */
static void start(rw_branch_context *context, void *state) {
    (void)state;
    const constants *air = context->world->constants;
    for (uint32_t plane = context->lp; plane < air->planes; plane += context->world->lps) {
        event landing = {.type = LANDING, .route = rw_random_seed(air->seed, plane)};
        landing.due = mean_round(air) * rw_random_uniform(&landing.route);
        schedule(context, context->lp, (rw_interval){landing.due, landing.due}, landing);
    }
}

static rw_vtime flight_time(const constants *air, uint32_t from, uint32_t to) {
    rw_random random = {air->seed ^ ((uint64_t)(from + 1) << 32 | to)};
    return SHORTEST_FLIGHT + (LONGEST_FLIGHT - SHORTEST_FLIGHT) * rw_random_uniform(&random);
}

static void fly(rw_branch_context *context, rw_interval departure, rw_random route) {
    const constants *air = context->world->constants;
    const uint32_t from = context->lp, other = rw_random_below(&route, context->world->lps - 1);
    const uint32_t to = other + (other >= from);
    const bool uncertain =
        air->uncertain == EVERYWHERE || air->hub == (air->uncertain == INTO_HUB ? to : from);
    const rw_vtime least = flight_time(air, from, to);
    const rw_interval when = after(departure, least, uncertain ? least + air->delay : least);
    const rw_vtime due = air->drifts ? 0 : when.latest;
    schedule(context, to, when,
             (event){uncertain ? UNCERTAIN_LANDING : LANDING, .route = route, .due = due});
}

static void land(rw_branch_context *context, airport *here, const event *landing) {
    const constants *air = context->world->constants;
    const rw_interval landed =
        air->drifts ? context->now : (rw_interval){landing->due, landing->due};
    if (landing->type == UNCERTAIN_LANDING && here->on_ground >= air->gates) {
        if (context->lp == air->hub)
            here->missed++;
        else
            here->unreported++;
        if (air->diverts) {
            fly(context, landed, landing->route);
            return;
        }
    }
    here->on_ground++;
    schedule(context, context->lp, after(landed, air->ground, air->ground),
             (event){DEPARTURE, .route = landing->route});
}

static void depart(rw_branch_context *context, airport *here, const event *departure) {
    const constants *air = context->world->constants;
    here->on_ground--;
    fly(context, context->now, departure->route);
    if (here->unreported > 0)
        schedule(context, air->hub, after(context->now, SHORTEST_FLIGHT, SHORTEST_FLIGHT),
                 (event){REPORT, .missed = here->unreported});
    here->unreported = 0;
}

static void handle(rw_branch_context *context, void *state, const rw_payload *payload) {
    airport *here = state;
    const event happening = unpack(payload);
    if (happening.type == REPORT)
        here->missed += happening.missed;
    else if (happening.type == DEPARTURE)
        depart(context, here, &happening);
    else
        land(context, here, &happening);
}

/* Two landings of one type only add to counts, unless the one that comes second is diverted, takes
 * its departure time from the order, or may find that the other has left again. */
static bool commutes(const rw_branch_world *world, const rw_payload *a, const rw_payload *b) {
    const constants *air = world->constants;
    const uint32_t one = unpack(a).type, other = unpack(b).type;
    if (one == REPORT || other == REPORT)
        return true;
    return one == other && one != DEPARTURE && !air->diverts && !air->drifts &&
           air->ground > air->delay;
}

static void outcome(const rw_branch_world *world, const void *const *states, FILE *text) {
    const airport *hub = states[((const constants *)world->constants)->hub];
    fprintf(text, "%llu without a gate", (unsigned long long)hub->missed);
}

const rw_branch_model rw_airport_model = {
    .kind = {"airport", "air traffic in bad weather: how many delayed flights find no gate", params,
             RW_LENGTH(params)},
    .prepare = prepare,
    .start = start,
    .handle = handle,
    .commutes = commutes,
    .outcome = outcome,
};
