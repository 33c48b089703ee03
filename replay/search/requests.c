#include "replay/search/requests.h"

#include "common/keyed.h"
#include "common/sort.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_REPLIES = 32,
    TYPE_BITS = 26, /* of a key; the rest holds the power of two */
    NO_DELAY = DBL_MIN_EXP - 1
};

static const double LEAST_RISK = 0.5, ALIKE_RISKS = 0.05;

typedef struct {
    rw_request_class is;
    double messages, replies;
    uint32_t last_answered; /* a request with two replies counts once */
} tally;

static tally *tally_of(rw_keyed *tallies, const rw_graph *graph, const uint32_t *lp_type,
                       uint32_t event, rw_error *error) {
    const uint32_t parent = graph->parent[event];
    const uint32_t from = lp_type ? lp_type[graph->lp[parent]] : 0;
    const uint32_t to = lp_type ? lp_type[graph->lp[event]] : 0;
    const rw_vtime delay = fmin(graph->vtime[event] - graph->vtime[parent], DBL_MAX / 2);
    const int power = delay >= 2 * DBL_MIN ? ilogb(delay) : NO_DELAY;
    const uint64_t key = ((uint64_t)(power - NO_DELAY) << TYPE_BITS ^ from) << TYPE_BITS ^ to;
    tally *found = rw_keyed_at(tallies, key, error);
    if (found && found->messages == 0)
        found->is = (rw_request_class){from, to, power == NO_DELAY ? 0 : ldexp(1, power),
                                       ldexp(2, power), .reply_delay = INFINITY};
    return found;
}

static bool is_message(const rw_graph *graph, uint32_t event) {
    const uint32_t parent = graph->parent[event];
    return parent != RW_NO_INDEX && graph->lp[parent] != graph->lp[event];
}

static bool count(rw_keyed *tallies, const rw_graph *graph, const uint32_t *lp_type,
                  rw_error *error) {
    for (uint32_t event = 0; event < graph->count; event++) {
        if (!is_message(graph, event))
            continue;
        tally *own = tally_of(tallies, graph, lp_type, event, error);
        if (!own)
            return false;
        own->messages++;
        const uint32_t request = graph->parent[event];
        if (!is_message(graph, request) || graph->lp[graph->parent[request]] != graph->lp[event])
            continue;
        tally *answered = tally_of(tallies, graph, lp_type, request, error);
        answered->replies += answered->last_answered != request;
        answered->last_answered = request;
        answered->is.reply_delay =
            fmin(answered->is.reply_delay, graph->vtime[event] - graph->vtime[request]);
    }
    return true;
}

static double risk_of(const tally *t) {
    return fmin(t->replies / t->messages, 1);
}

static int by_types_and_delay(const void *left, const void *right) {
    const rw_request_class *a = &((const tally *)left)->is, *b = &((const tally *)right)->is;
    const uint64_t x = rw_pair_key(a->from_type, a->to_type),
                   y = rw_pair_key(b->from_type, b->to_type);
    return x != y ? RW_ORDER(x, y) : RW_ORDER(a->least_delay, b->least_delay);
}

static int by_most_replies(const void *left, const void *right) {
    const tally *a = left, *b = right;
    return a->replies != b->replies ? RW_ORDER(b->replies, a->replies) : by_types_and_delay(a, b);
}

static bool continues(const tally *before, const tally *next) {
    return before->is.from_type == next->is.from_type && before->is.to_type == next->is.to_type &&
           before->is.most_delay == next->is.least_delay &&
           fabs(risk_of(before) - risk_of(next)) < ALIKE_RISKS;
}

/* Returns how many are left. */
static size_t keep_requests(tally *all, size_t count) {
    size_t kept = 0;
    for (const tally *next = all; next < all + count; next++) {
        if (next->replies < FEWEST_REPLIES || risk_of(next) < LEAST_RISK)
            continue;
        if (kept == 0 || !continues(&all[kept - 1], next)) {
            all[kept++] = *next;
            continue;
        }
        tally *joined = &all[kept - 1];
        joined->is.most_delay = next->is.most_delay;
        joined->is.reply_delay = fmin(joined->is.reply_delay, next->is.reply_delay);
        joined->messages += next->messages;
        joined->replies += next->replies;
    }
    return kept;
}

bool rw_find_requests(rw_replies *replies, const rw_graph *graph, const uint32_t *lp_type,
                      rw_error *error) {
    rw_keyed tallies = {.item_size = sizeof(tally)};
    *replies = (rw_replies){.is_trained = true};
    const bool ok = count(&tallies, graph, lp_type, error);
    if (ok && tallies.count) {
        tally *all = tallies.items;
        qsort(all, tallies.count, sizeof *all, by_types_and_delay);
        const size_t kept = keep_requests(all, tallies.count);
        qsort(all, kept, sizeof *all, by_most_replies);
        for (size_t i = 0; i < kept && i < RW_MAX_REQUEST_CLASSES; i++) {
            all[i].is.risk = risk_of(&all[i]);
            replies->classes[replies->count++] = all[i].is;
        }
    }
    rw_keyed_free(&tallies);
    return ok;
}
