#include "analyze/compare/events.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/sort.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t lp, sender; /* numbered as in the first trace; RW_NO_INDEX for an unknown sender */
    rw_vtime send_vtime;
    uint32_t event;
} identity;

/* One graph, taken a group of simultaneous events at a time. */
typedef struct {
    const rw_graph *graph;
    uint32_t *lp_number;
    bool rounded;
    uint32_t next;
    identity *group;
    size_t count, capacity;
    rw_vtime other_end; /* of the other run: what comes later does not tell the runs apart */
    uint32_t cause;     /* the earliest sender of an event that the other lacks, or that event */
    bool initial;
} reader;

typedef struct {
    const char *name;
    uint32_t lp;
    char digits[RW_LP_NAME];
} named_lp;

static const char *name_of(const named_lp *lp) {
    return lp->name ? lp->name : lp->digits;
}

static int by_name(const void *left, const void *right) {
    const int order = strcmp(name_of(left), name_of(right));
    return order ? order : RW_ORDER(((const named_lp *)left)->lp, ((const named_lp *)right)->lp);
}

static named_lp *sorted_names(const rw_trace *trace, rw_error *error) {
    const rw_trace_info *info = rw_trace_about(trace);
    named_lp *names = rw_alloc(info->lps, sizeof *names, error);
    for (uint32_t lp = 0; names && lp < info->lps; lp++) {
        const char *name = rw_trace_lp_name(trace, lp, names[lp].digits);
        names[lp].name = name == names[lp].digits ? NULL : name;
        names[lp].lp = lp;
    }
    rw_sort(names, names ? info->lps : 0, sizeof *names, by_name);
    return names;
}

/* Gives each LP of the second trace the number of its namesake in the first, or a new one. */
static bool match_names(const rw_trace *const traces[2], uint32_t *number, rw_error *error) {
    const uint32_t first_count = rw_trace_about(traces[0])->lps;
    named_lp *first = sorted_names(traces[0], error), *second = sorted_names(traces[1], error);
    const bool ok = first && second;
    uint32_t at = 0, unused = first_count;
    for (uint32_t i = 0; ok && i < rw_trace_about(traces[1])->lps; i++) {
        while (at < first_count && strcmp(name_of(&first[at]), name_of(&second[i])) < 0)
            at++;
        const bool found = at < first_count && !strcmp(name_of(&first[at]), name_of(&second[i]));
        number[second[i].lp] = found ? first[at++].lp : unused++;
    }
    free(first);
    free(second);
    return ok;
}

static bool fits_single_precision(const rw_graph *graph) {
    for (uint32_t i = 0; i < graph->count; i++)
        if ((float)graph->vtime[i] != graph->vtime[i])
            return false;
    return true;
}

/* A format that stores single precision. Times that merely fit it, as whole numbers do, are no
 * reason to overlook a small difference, so some must also use up its digits. */
static bool is_single_precision(const rw_graph *graph) {
    bool full = false;
    for (uint32_t i = 0; !full && i < graph->count; i++) {
        int exponent;
        const double leading = ldexp(frexp(graph->vtime[i], &exponent), 20);
        full = leading != floor(leading) && graph->vtime[i] != floor(graph->vtime[i]);
    }
    return full && fits_single_precision(graph);
}

static rw_vtime vtime_of(const reader *side, uint32_t event) {
    return side->rounded ? (float)side->graph->vtime[event] : side->graph->vtime[event];
}

static uint32_t lp_of(const reader *side, uint32_t event) {
    const uint32_t lp = side->graph->lp[event];
    return side->lp_number ? side->lp_number[lp] : lp;
}

static int by_identity(const void *left, const void *right) {
    const identity *a = left, *b = right;
    const int order = RW_ORDER(rw_pair_key(a->lp, a->sender), rw_pair_key(b->lp, b->sender));
    return order ? order : RW_ORDER(a->send_vtime, b->send_vtime);
}

static bool read_group(reader *side, rw_vtime vtime, rw_error *error) {
    const rw_graph *graph = side->graph;
    for (side->count = 0; side->next < graph->count && vtime_of(side, side->next) == vtime;) {
        if (!RW_RESERVE(side->group, side->capacity, side->count + 1, error))
            return false;
        const uint32_t event = side->next++, parent = graph->parent[event];
        const bool sent = parent != RW_NO_INDEX;
        side->group[side->count++] =
            (identity){lp_of(side, event), sent ? lp_of(side, parent) : RW_NO_INDEX,
                       sent ? vtime_of(side, parent) : 0, event};
    }
    rw_sort(side->group, side->count, sizeof *side->group, by_identity);
    return true;
}

static size_t end_of_lp(const reader *side, size_t at, uint32_t lp) {
    while (at < side->count && side->group[at].lp == lp)
        at++;
    return at;
}

static bool differ_at(rw_event_match *match, const reader sides[2], size_t at, int lone) {
    for (int i = 0; i < 2; i++) {
        const reader *side = &sides[i];
        const uint32_t following = side->next < side->graph->count ? side->next : RW_NO_INDEX;
        match->event[i] = at < side->count ? side->group[at].event : following;
    }
    match->agreeing += (uint32_t)at;
    match->lone = lone;
    return false;
}

/* Unknown senders sort last, and where an LP's events have one, no senders are compared. */
static bool groups_agree(rw_event_match *match, const reader sides[2]) {
    const identity *a = sides[0].group, *b = sides[1].group;
    for (size_t at = 0; at < sides[0].count || at < sides[1].count;) {
        const bool first = at < sides[0].count && (at >= sides[1].count || a[at].lp <= b[at].lp);
        const uint32_t lp = first ? a[at].lp : b[at].lp;
        const size_t end = end_of_lp(&sides[0], at, lp), other_end = end_of_lp(&sides[1], at, lp);
        const size_t common = end < other_end ? end : other_end;
        const bool senders = common > at && a[end - 1].sender != RW_NO_INDEX &&
                             b[other_end - 1].sender != RW_NO_INDEX;
        for (; at < common; at++)
            if (senders && by_identity(&a[at], &b[at]) != 0)
                return differ_at(match, sides, at, end == other_end ? -1 : end < other_end);
        if (end != other_end)
            return differ_at(match, sides, at, end < other_end);
    }
    match->agreeing += (uint32_t)sides[0].count;
    return true;
}

static void note_lone(reader *side, size_t at) {
    const uint32_t event = side->group[at].event, parent = side->graph->parent[event];
    const uint32_t cause = parent == RW_NO_INDEX ? event : parent;
    if (vtime_of(side, event) <= side->other_end && cause < side->cause) {
        side->cause = cause;
        side->initial = parent == RW_NO_INDEX;
    }
}

static bool lacks_senders(const reader *side, size_t begin, size_t end) {
    return end > begin && side->group[end - 1].sender == RW_NO_INDEX;
}

/* Merges the groups, LP by LP, and notes each event that has no counterpart. */
static void find_lone_events(reader sides[2]) {
    const identity *a = sides[0].group, *b = sides[1].group;
    for (size_t i = 0, j = 0; i < sides[0].count || j < sides[1].count;) {
        const bool first = i < sides[0].count && (j >= sides[1].count || a[i].lp <= b[j].lp);
        const uint32_t lp = first ? a[i].lp : b[j].lp;
        const size_t end = end_of_lp(&sides[0], i, lp), other_end = end_of_lp(&sides[1], j, lp);
        const bool blind =
            lacks_senders(&sides[0], i, end) || lacks_senders(&sides[1], j, other_end);
        while (i < end || j < other_end) {
            const int order = i == end         ? 1
                              : j == other_end ? -1
                              : blind          ? 0
                                               : by_identity(&a[i], &b[j]);
            if (order != 0)
                note_lone(&sides[order > 0], order > 0 ? j : i);
            i += order <= 0;
            j += order >= 0;
        }
    }
}

static rw_vtime next_vtime(const reader *side) {
    return side->next < side->graph->count ? vtime_of(side, side->next) : NAN;
}

static bool walk(rw_event_match *match, reader sides[2], rw_error *error) {
    for (int i = 0; i < 2; i++) {
        sides[i].cause = RW_NO_INDEX;
        sides[i].other_end = vtime_of(&sides[1 - i], sides[1 - i].graph->count - 1);
    }
    for (rw_vtime vtime; !isnan(vtime = fmin(next_vtime(&sides[0]), next_vtime(&sides[1])));) {
        if (!read_group(&sides[0], vtime, error) || !read_group(&sides[1], vtime, error))
            return false;
        match->same = match->same && groups_agree(match, sides);
        if (!match->same)
            find_lone_events(sides);
    }
    return true;
}

/* The zero delays that lead up to an event, which order the events of one virtual time. */
static uint32_t depth_of(const rw_graph *graph, uint32_t event) {
    uint32_t depth = 0;
    for (uint32_t at = graph->parent[event];
         at != RW_NO_INDEX && graph->vtime[at] == graph->vtime[event]; at = graph->parent[at])
        depth++;
    return depth;
}

static bool second_is_earlier(const reader sides[2]) {
    if (sides[0].cause == RW_NO_INDEX || sides[1].cause == RW_NO_INDEX)
        return sides[0].cause == RW_NO_INDEX;
    const rw_vtime a = vtime_of(&sides[0], sides[0].cause), b = vtime_of(&sides[1], sides[1].cause);
    return a != b ? b < a
                  : depth_of(sides[1].graph, sides[1].cause) <
                        depth_of(sides[0].graph, sides[0].cause);
}

static void choose_cause(rw_event_match *match, const reader sides[2]) {
    const reader *side = &sides[match->cause.side = second_is_earlier(sides)];
    match->cause.found = side->cause != RW_NO_INDEX;
    if (!match->cause.found)
        return;
    const uint32_t lp = lp_of(side, side->cause);
    match->cause.initial = side->initial;
    match->cause.vtime = vtime_of(side, side->cause);
    match->cause.lp[0] = lp < sides[0].graph->lps ? lp : RW_NO_INDEX;
    match->cause.lp[1] = RW_NO_INDEX;
    for (uint32_t other = 0; other < sides[1].graph->lps; other++)
        if (sides[1].lp_number[other] == lp)
            match->cause.lp[1] = other;
}

bool rw_match_events(rw_event_match *match, const rw_trace *const traces[2],
                     const rw_graph *const graphs[2], rw_error *error) {
    const bool rounded = is_single_precision(graphs[0]) != is_single_precision(graphs[1]);
    *match = (rw_event_match){true, rounded, 0, {RW_NO_INDEX, RW_NO_INDEX}, .lone = -1};
    reader sides[2] = {{graphs[0], .rounded = rounded}, {graphs[1], .rounded = rounded}};
    sides[1].lp_number = rw_alloc(rw_trace_about(traces[1])->lps, sizeof(uint32_t), error);
    const bool ok = sides[1].lp_number && match_names(traces, sides[1].lp_number, error) &&
                    walk(match, sides, error);
    if (ok)
        choose_cause(match, sides);
    free(sides[1].lp_number);
    free(sides[0].group);
    free(sides[1].group);
    return ok;
}
