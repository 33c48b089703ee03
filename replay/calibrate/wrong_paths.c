/* Events are matched by their LP and timestamp, since an identifier may change when an event is
 * scheduled again. */
#include "replay/calibrate/wrong_paths.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/paging.h"
#include "common/random.h"
#include "common/sorted.h"
#include "replay/graph/delays.h"

#include <stdlib.h>

enum { MOST_SAMPLES = 50000, FEWEST_MESSAGES = 16, SIEVE_BITS = 1 << 21 };

typedef struct {
    uint32_t lp;
    rw_vtime vtime;
    bool has_twin; /* among the committed executions */
} wrong_execution;

typedef struct {
    uint32_t events, sends;
} lp_tally;

/* A *send* is a message to another LP. */
typedef struct {
    const rw_graph *graph;
    rw_fixed_delays fixed;
    uint64_t stride;     /* one rollback in so many is looked at */
    rw_keyed rollbacks;  /* their LPs */
    rw_keyed executions; /* wrong_execution */
    uint8_t *sieve;      /* the sieve_bit of each of those is set */
    uint32_t *sends;     /* by committed event */
    lp_tally *lps;
    uint64_t committed_sends, recorded_sends;
    double expected, sent;        /* by the wrong executions */
    double tried[2], repeated[2]; /* their events of a drawn and of a fixed delay */
} survey;

/* The first event at or after `vtime`. */
static uint32_t first_at(const rw_graph *graph, rw_vtime vtime) {
    return (uint32_t)rw_lower_bound_real(graph->vtime, graph->count, vtime);
}

static bool count_committed_sends(survey *s, rw_error *error) {
    const rw_graph *graph = s->graph;
    s->sends = rw_alloc_paged(graph->count, sizeof *s->sends, error);
    s->lps = rw_alloc(graph->lps, sizeof *s->lps, error);
    for (uint32_t e = 0; s->sends && s->lps && e < graph->count; e++) {
        const uint32_t parent = graph->parent[e];
        s->lps[graph->lp[e]].events++;
        if (parent == RW_NO_INDEX)
            continue;
        const bool is_send = graph->lp[parent] != graph->lp[e];
        s->sends[parent] += is_send;
        s->lps[graph->lp[parent]].sends += is_send;
        s->committed_sends += is_send;
    }
    return s->sends && s->lps;
}

static bool is_sampled(const survey *s, uint64_t rollback) {
    return rw_mix(rollback) % s->stride == 0;
}

static uint32_t sieve_bit(uint64_t execution) {
    return (uint32_t)(rw_mix(execution) % SIEVE_BITS);
}

/* Few executions are in the sample, and the sieve turns the others away within the cache. */
static const wrong_execution *find_execution(const survey *s, uint64_t id) {
    const uint32_t bit = sieve_bit(id);
    return s->sieve[bit / 8] >> bit % 8 & 1 ? rw_keyed_find(&s->executions, id) : NULL;
}

static bool note_rollbacks(const rw_block *block, void *context, rw_error *error) {
    survey *s = context;
    const uint64_t *id = block->column[RW_RB_ID];
    const uint32_t *lp = block->column[RW_RB_LP];
    const uint8_t *cause = block->column[RW_RB_CAUSE];
    for (size_t row = 0; row < block->rows; row++) {
        if (cause[row] != RW_BY_STRAGGLER || !is_sampled(s, id[row]))
            continue;
        uint32_t *item = rw_keyed_at(&s->rollbacks, id[row], error);
        if (!item)
            return false;
        *item = lp[row];
    }
    return true;
}

/* Expects what the committed twin sends, or without one what the LP's events do on average. */
static void expect_sends(survey *s, wrong_execution *wrong) {
    const rw_graph *graph = s->graph;
    lp_tally twins = {0};
    for (uint32_t e = first_at(graph, wrong->vtime);
         e < graph->count && graph->vtime[e] == wrong->vtime; e++)
        if (graph->lp[e] == wrong->lp)
            twins = (lp_tally){twins.events + 1, twins.sends + s->sends[e]};
    wrong->has_twin = twins.events > 0;
    const lp_tally like = wrong->has_twin ? twins : s->lps[wrong->lp];
    s->expected += like.sends / fmax(like.events, 1);
}

static bool note_executions(const rw_block *block, void *context, rw_error *error) {
    survey *s = context;
    const uint64_t *id = block->column[RW_EXEC_ID], *rollback = block->column[RW_EXEC_ROLLBACK];
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    for (size_t row = 0; row < block->rows; row++) {
        const uint32_t *hit = rollback[row] == RW_NO_ID || !is_sampled(s, rollback[row])
                                  ? NULL
                                  : rw_keyed_find(&s->rollbacks, rollback[row]);
        if (!hit || *hit != lp[row] || lp[row] == RW_NO_INDEX)
            continue;
        wrong_execution *wrong = rw_keyed_at(&s->executions, id[row], error);
        if (!wrong)
            return false;
        *wrong = (wrong_execution){.lp = lp[row], .vtime = vtime[row]};
        s->sieve[sieve_bit(id[row]) / 8] |= (uint8_t)(1U << sieve_bit(id[row]) % 8);
        expect_sends(s, wrong);
    }
    return true;
}

static bool is_committed(const rw_graph *graph, const wrong_execution *sender, uint32_t lp,
                         rw_vtime vtime) {
    for (uint32_t e = first_at(graph, vtime); e < graph->count && graph->vtime[e] == vtime; e++) {
        const uint32_t parent = graph->parent[e];
        if (graph->lp[e] == lp && parent != RW_NO_INDEX && graph->lp[parent] == sender->lp &&
            graph->vtime[parent] == sender->vtime)
            return true;
    }
    return false;
}

static bool note_messages(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    survey *s = context;
    const uint64_t *sender = block->column[RW_MSG_SENDER];
    const uint32_t *source = block->column[RW_MSG_SOURCE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const rw_vtime *vtime = block->column[RW_MSG_RECEIVE_VTIME];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    uint32_t sends = 0;
    for (size_t row = 0; row < block->rows; row++) {
        const bool is_send = !anti[row] & (source[row] != destination[row]);
        const wrong_execution *wrong = find_execution(s, sender[row]);
        sends += is_send;
        if (!wrong || anti[row])
            continue;
        s->sent += is_send;
        if (!wrong->has_twin)
            continue;
        const bool fixed = rw_delay_is_fixed(&s->fixed, vtime[row] - wrong->vtime);
        s->tried[fixed]++;
        s->repeated[fixed] += is_committed(s->graph, wrong, destination[row], vtime[row]);
    }
    s->recorded_sends += sends;
    return true;
}

static void take_figures(rw_platform *platform, const survey *s) {
    for (int fixed = 0; fixed < 2; fixed++)
        if (s->tried[fixed] >= FEWEST_MESSAGES)
            rw_platform_set(platform, fixed ? RW_FIXED_HIT_RATE : RW_DRAWN_HIT_RATE,
                            s->repeated[fixed] / s->tried[fixed], RW_MEASURED);
    /* A lazy run does not log a message that stands, and some simulators log no local ones. */
    if (platform->setting.cancellation == RW_LAZY || s->recorded_sends < s->committed_sends ||
        s->expected < FEWEST_MESSAGES)
        return;
    const bool differs = fabs(s->sent - s->expected) > 3 * sqrt(s->sent + s->expected);
    rw_platform_set(platform, RW_WRONG_PATH_SENDS, differs ? s->sent / s->expected : 1,
                    RW_MEASURED);
}

bool rw_measure_wrong_paths(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                            rw_error *error) {
    const rw_column_set of_rollbacks = RW_COLUMN(RW_RB_ID) | RW_COLUMN(RW_RB_LP),
                        of_executions = RW_COLUMN(RW_EXEC_ID) | RW_COLUMN(RW_EXEC_ROLLBACK) |
                                        RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME),
                        of_messages = RW_COLUMN(RW_MSG_SENDER) | RW_COLUMN(RW_MSG_SOURCE) |
                                      RW_COLUMN(RW_MSG_DESTINATION) |
                                      RW_COLUMN(RW_MSG_RECEIVE_VTIME);
    if (!rw_trace_has(trace, of_rollbacks | of_executions | of_messages))
        return true;
    const uint64_t undone = rw_trace_rows(trace, RW_EXECUTIONS) - graph->count;
    survey s = {graph,
                rw_graph_fixed_delays(graph),
                undone / MOST_SAMPLES + 1,
                .rollbacks.item_size = sizeof(uint32_t),
                .executions.item_size = sizeof(wrong_execution),
                .sieve = rw_alloc(SIEVE_BITS / 8, 1, error)};
    const bool ok =
        s.sieve && count_committed_sends(&s, error) &&
        rw_trace_scan(trace, RW_ROLLBACKS, of_rollbacks | RW_COLUMN(RW_RB_CAUSE), note_rollbacks,
                      &s, error) &&
        rw_trace_scan(trace, RW_EXECUTIONS, of_executions, note_executions, &s, error) &&
        rw_trace_scan(trace, RW_MESSAGES, of_messages | RW_COLUMN(RW_MSG_ANTI), note_messages, &s,
                      error);
    if (ok)
        take_figures(platform, &s);
    rw_keyed_free(&s.rollbacks);
    rw_keyed_free(&s.executions);
    rw_free_paged(s.sends);
    free(s.lps);
    free(s.sieve);
    return ok;
}
