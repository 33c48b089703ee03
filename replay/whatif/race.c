/* A *heat* replays the settings that are still running on the same stretches with the same seeds,
 * so they are compared in pairs. The advice names the fastest setting, and the fastest that the
 * simulator offers; each of these two *leagues* keeps its own leaders. */
#include "replay/whatif/race.h"

#include "common/memory.h"
#include "common/random.h"
#include "replay/throttle/throttle.h"
#include "replay/whatif/findings.h"
#include "replay/whatif/stretches.h"

#include <math.h>
#include <stdlib.h>

enum {
    HEATS = 3,
    GROWTH = 4,          /* of the events from heat to heat */
    FIRST_PART = 100,    /* the first heat takes this part of the graph, if that is enough */
    MOST_STRETCHES = 24, /* in a heat */
    USUAL_STRETCHES = 4,
    SHORTEST = 8192,      /* events in a stretch */
    EVENTS_A_RANK = 1024, /* in a stretch: some GVT rounds */
    MOST_CUT_PART = 6,    /* of a stretch's events may have lost their parent */
    LARGE_GRAPH = 2500000,
    HOPELESS = 3 /* times the least run time so far ends a setting's heat at once */
};

/* A smaller gain over the leader is not worth a replay. */
#define TOLERANCE 0.005

/* How far the shortest stretch may misjudge a setting, however often it is tried. */
#define BIAS 0.03

typedef struct {
    uint32_t length, stretches;
    rw_replay_result baseline[MOST_STRETCHES];
} heat;

typedef struct {
    bool running, chosen;
    const heat *heat; /* its latest */
    uint32_t stretches;
    double seconds;
    rw_replay_result runs[MOST_STRETCHES];
} entrant;

typedef struct {
    const rw_study *study;
    rw_estimate *estimates; /* the baseline first */
    entrant *entrants;
    rw_estimate *field; /* room for those that are running */
    size_t count;
    uint32_t shortest;
    heat heats[HEATS];
} race;

/* Events whose parent lies before a stretch are there from its start, and can straggle no more. */
static uint32_t shortest_stretch(const rw_study *study) {
    const rw_graph *graph = study->graph;
    uint64_t length = (uint64_t)EVENTS_A_RANK * study->mapping->ranks;
    length = length > SHORTEST ? length : SHORTEST;
    const uint32_t first = graph->count / 2;
    for (uint32_t e = first, cut = 0; e < graph->count && e < first + length; e++) {
        cut += graph->parent[e] < first;
        length = length > (uint64_t)cut * MOST_CUT_PART ? length : (uint64_t)cut * MOST_CUT_PART;
    }
    return length < graph->count ? (uint32_t)length : graph->count;
}

/* Returns the number of heats. None takes more than a quarter of the graph, unless a large graph
 * has so many pending events that one stretch must be longer: that still spares the replications.
 */
static size_t plan_heats(race *r) {
    const uint64_t all = r->study->graph->count, most = all / GROWTH;
    const uint64_t usual = (uint64_t)USUAL_STRETCHES * r->shortest;
    uint64_t events = all / FIRST_PART > usual ? all / FIRST_PART : usual < most ? usual : most;
    size_t heats = 0;
    for (; heats < HEATS && events >= r->shortest && events <= most; events *= GROWTH) {
        const uint64_t fit = events / r->shortest;
        const uint32_t stretches = fit < MOST_STRETCHES ? (uint32_t)fit : MOST_STRETCHES;
        r->heats[heats++] = (heat){(uint32_t)(events / stretches), .stretches = stretches};
    }
    if (!heats && most >= (uint64_t)USUAL_STRETCHES * SHORTEST &&
        2 * (uint64_t)r->shortest <= all * rw_study_replications(r->study))
        r->heats[heats++] = (heat){r->shortest, .stretches = 1};
    return heats;
}

static size_t gather_field(const race *r) {
    size_t size = 0;
    for (size_t i = 0; i < r->count; i++)
        if (r->entrants[i].running)
            r->field[size++] = r->estimates[i];
    return size;
}

static bool is_oracle(const race *r, size_t i) {
    return rw_policy_needs_future(&r->estimates[i].config.policy);
}

static void take_results(race *r, heat *h, uint32_t stretch) {
    double least = INFINITY;
    h->baseline[stretch] = r->field[0].median;
    for (size_t i = 0, at = 0; i < r->count; i++) {
        entrant *e = &r->entrants[i];
        if (!e->running)
            continue;
        r->estimates[i] = r->field[at++];
        e->heat = h;
        e->runs[stretch] = r->estimates[i].median;
        e->stretches = stretch + 1;
        e->seconds = (stretch ? e->seconds : 0) + e->runs[stretch].seconds;
        least = is_oracle(r, i) ? least : fmin(least, e->seconds);
    }
    /* Such settings are also the slowest to replay. One that the baseline does not beat stays. */
    for (size_t i = 1; i < r->count; i++)
        r->entrants[i].running &=
            r->entrants[i].seconds <= fmax(HOPELESS * least, 1.5 * r->entrants[0].seconds);
}

/* Each stretch is the middle of an equal part of the graph. They start from its middle, where a run
 * is most typical. */
static bool run_stretch(race *r, heat *h, uint32_t stretch, rw_progress *bar, rw_error *error) {
    const rw_graph *graph = r->study->graph;
    const uint32_t part = graph->count / h->stretches;
    const uint32_t first = (stretch + h->stretches / 2) % h->stretches * part;
    rw_graph slice;
    rw_study study = *r->study;
    study.graph = &slice;
    study.replications = 1;
    study.seed = rw_hash_pair(study.seed, (uint64_t)h->length + stretch);
    study.label = NULL;
    study.progress = bar;
    const bool sliced =
        rw_graph_slice(&slice, graph, first + (part - h->length) / 2, h->length, error);
    const bool ok = rw_study_agree(&study, sliced, error) &&
                    rw_study_run(&study, r->field, gather_field(r), error);
    if (ok)
        take_results(r, h, stretch);
    rw_graph_free(&slice);
    return ok;
}

static bool run_heat(race *r, heat *h, rw_error *error) {
    const rw_cluster cluster = r->study->cluster ? *r->study->cluster : RW_CLUSTER_ALONE;
    const size_t size = gather_field(r);
    char label[48];
    snprintf(label, sizeof label, "Racing %zu settings", size);
    rw_progress progress, *bar = r->study->label && cluster.rank == 0 ? &progress : NULL;
    rw_progress_start(bar, label, (uint64_t)h->length * h->stretches * size / cluster.ranks);
    bool ok = true;
    for (uint32_t stretch = 0; ok && stretch < h->stretches; stretch++)
        ok = run_stretch(r, h, stretch, bar, error);
    rw_progress_finish(bar);
    return ok;
}

/* The share of the baseline's time that goes into rollbacks. */
static double waste_in(const heat *h) {
    double sum = 0;
    for (uint32_t i = 0; i < h->stretches; i++)
        sum += h->baseline[i].shares[RW_SHARE_ROLLBACK];
    return sum / h->stretches;
}

/* The least that a's run time over b's could well be: their ratio, less two standard errors and the
 * bias of stretches that short. Where the baseline wastes little, there is little to misjudge. */
static double least_ratio(const race *r, const entrant *a, const entrant *b) {
    const double ratio = a->seconds / b->seconds, n = a->stretches;
    double squares = 0;
    for (uint32_t i = 0; i < a->stretches; i++)
        squares += pow(a->runs[i].seconds - ratio * b->runs[i].seconds, 2);
    const double error = n > 1 ? sqrt(squares * n / (n - 1)) / b->seconds : BIAS;
    return ratio - 2 * error -
           fmin(BIAS, waste_in(a->heat)) * sqrt((double)r->shortest / a->heat->length);
}

static bool plays_in(const race *r, size_t i, bool offered_only) {
    return i > 0 && !is_oracle(r, i) &&
           (!offered_only || rw_is_offered_setting(r->study->platform, &r->estimates[i].config));
}

/* The forecasters of one policy differ little, and would crowd out the other policies. */
static size_t chosen_alike(const race *r, size_t i) {
    const rw_config *config = &r->estimates[i].config;
    size_t alike = 0;
    for (size_t j = 1; j < r->count; j++)
        alike += r->entrants[j].chosen && rw_same_but_forecaster(&r->estimates[j].config, config);
    return alike;
}

/* Chooses, fastest first, up to `qualifiers` that could pay and could beat the league's leader. */
static void choose_in_league(race *r, bool offered_only, size_t qualifiers) {
    const entrant *leader = NULL;
    for (double slower_than = -1; qualifiers;) {
        size_t next = 0;
        for (size_t i = 1; i < r->count; i++)
            if (r->entrants[i].running && plays_in(r, i, offered_only) &&
                r->entrants[i].seconds > slower_than &&
                (!next || r->entrants[i].seconds < r->entrants[next].seconds))
                next = i;
        if (!next)
            return;
        entrant *e = &r->entrants[next];
        slower_than = e->seconds;
        const bool contends = least_ratio(r, e, r->entrants) < 1 / RW_LEAST_SPEEDUP &&
                              (!leader || least_ratio(r, e, leader) < 1 - TOLERANCE);
        if (!contends || (!e->chosen && chosen_alike(r, next) >= 2))
            continue;
        leader = leader ? leader : e;
        e->chosen = true;
        qualifiers--;
    }
}

/* A heat may cost about one replay of the whole graph. Without a next one, the whole graph follows;
 * a small one has had short heats, which are less sure. */
static size_t qualifiers_in(const race *r, const heat *next) {
    const uint32_t events = r->study->graph->count;
    return next ? events / next->length / next->stretches : events > LARGE_GRAPH ? 2 : 4;
}

/* Returns whether any setting is left beside the baseline. The oracle runs along, for its row. */
static bool eliminate(race *r, const heat *next) {
    const size_t qualifiers = qualifiers_in(r, next);
    for (size_t i = 0; i < r->count; i++)
        r->entrants[i].chosen = false;
    choose_in_league(r, false, qualifiers);
    choose_in_league(r, true, (qualifiers + 1) / 2);
    bool any = false;
    for (size_t i = 1; i < r->count; i++) {
        entrant *e = &r->entrants[i];
        any |= e->chosen;
        e->running = e->chosen || (e->running && is_oracle(r, i));
    }
    return any;
}

static bool run_whole(race *r, rw_error *error) {
    if (!rw_study_run(r->study, r->field, gather_field(r), error))
        return false;
    for (size_t i = 0, at = 0; i < r->count; i++) {
        if (!r->entrants[i].running)
            continue;
        r->estimates[i] = r->field[at++];
        r->estimates[i].stretch_events = 0;
        rw_estimate_compare(&r->estimates[i], r->estimates);
    }
    return true;
}

/* A policy without parameters, whose ranks settle on a window through GVT rounds, spends a stretch
 * learning. So where there is waste to save, its best setting gets the whole graph in any case. */
static bool invite_learner(race *r, double waste) {
    size_t best = 0;
    for (size_t i = 1; i < r->count; i++) {
        const rw_spec *policy = &r->estimates[i].config.policy;
        const entrant *e = &r->entrants[i], *so_far = &r->entrants[best];
        if (rw_policy_needs(policy) == RW_NEEDS_AGREEMENT && !policy->kind->param_count &&
            (!best || e->heat > so_far->heat ||
             (e->heat == so_far->heat &&
              e->seconds / e->stretches < so_far->seconds / so_far->stretches)))
            best = i;
    }
    const bool invited = best && !r->entrants[best].chosen && waste > RW_LEAST_SPEEDUP - 1;
    if (invited)
        r->entrants[best].chosen = r->entrants[best].running = true;
    return invited;
}

/* The finalists may disappoint. Recalls the setting whose estimate would then lead a league. */
static bool recall(race *r) {
    for (size_t i = 0; i < r->count; i++)
        r->entrants[i].running = false;
    bool any = invite_learner(r, r->estimates->median.shares[RW_SHARE_ROLLBACK]);
    for (int offered_only = 0; offered_only < 2; offered_only++) {
        size_t best = 0;
        double to_beat = r->estimates->seconds.median / RW_LEAST_SPEEDUP;
        for (size_t i = 1; i < r->count; i++) {
            const rw_estimate *estimate = &r->estimates[i];
            const double seconds =
                estimate->seconds.median * (estimate->stretch_events ? 1 + TOLERANCE : 1);
            if (plays_in(r, i, offered_only) && seconds < to_beat) {
                to_beat = seconds;
                best = i;
            }
        }
        if (r->estimates[best].stretch_events)
            any = r->entrants[best].chosen = r->entrants[best].running = true;
    }
    return any;
}

static bool run_race(race *r, size_t heats, rw_error *error) {
    for (size_t i = 0; i < r->count; i++)
        r->entrants[i].running = true;
    bool contested = true;
    for (size_t k = 0; contested && k < heats; k++) {
        if (!run_heat(r, &r->heats[k], error))
            return false;
        contested = eliminate(r, k + 1 < heats ? &r->heats[k + 1] : NULL);
    }
    for (size_t i = 1; i < r->count; i++)
        r->entrants[i].running = r->entrants[i].chosen;
    invite_learner(r, waste_in(r->entrants->heat));
    if (!run_whole(r, error))
        return false;
    for (size_t i = 1; i < r->count; i++)
        if (!r->entrants[i].running)
            rw_scale_up(&r->estimates[i], r->entrants[i].runs, r->entrants[i].heat->baseline,
                        r->entrants[i].stretches, r->estimates, r->study);
    while (recall(r))
        if (!run_whole(r, error))
            return false;
    return true;
}

bool rw_study_race(const rw_study *study, rw_estimate *estimates, size_t count, rw_error *error) {
    race r = {study, estimates, .count = count, .shortest = shortest_stretch(study)};
    const size_t heats = study->mapping->ranks > 1 ? plan_heats(&r) : 0;
    if (!heats)
        return rw_study_run(study, estimates, count, error);
    r.entrants = rw_alloc(count, sizeof *r.entrants, error);
    r.field = rw_alloc(count, sizeof *r.field, error);
    const bool ready = r.entrants && r.field;
    const bool ok = rw_study_agree(study, ready, error) && ready && run_race(&r, heats, error);
    free(r.entrants);
    free(r.field);
    return ok;
}
