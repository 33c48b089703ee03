#include "analyze/blame/cascades.h"

#include "common/keyed.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

#define UNRESOLVED SIZE_MAX
#define ON_TRAIL UINT32_MAX /* as a depth */

typedef rw_linked_rollback rollback;

typedef struct {
    rw_cascades *cascades;
    size_t cascade_capacity;
    uint64_t *cause_ids; /* for each rollback, of the one that sent the antimessage */
    rw_keyed position;   /* of each rollback, by identifier */
    uint32_t lps;
    uint64_t linked, unlinked; /* undone executions that do and do not name a rollback */
    bool timed;
} search;

static const rw_cascade untraced = {.source = RW_NO_INDEX,
                                    .destination = RW_NO_INDEX,
                                    .event = RW_NO_ID,
                                    .vtime = NAN,
                                    .delay = NAN,
                                    .site = RW_NO_INDEX,
                                    .ahead_since = RW_NO_WALL,
                                    .wall_start = RW_NO_WALL};

static rw_cascade *add_cascade(search *s, rw_error *error) {
    rw_cascades *cascades = s->cascades;
    if (!RW_RESERVE(cascades->items, s->cascade_capacity, cascades->count + 1, error))
        return NULL;
    cascades->items[cascades->count] = untraced;
    return &cascades->items[cascades->count++];
}

static bool start_cascade(search *s, rollback *first, uint64_t event, rw_error *error) {
    first->cascade = s->cascades->count;
    first->depth = 1;
    rw_cascade *cascade = add_cascade(s, error);
    if (!cascade)
        return false;
    cascade->source = first->sender;
    cascade->destination = first->lp;
    cascade->event = event;
    cascade->vtime = first->vtime;
    cascade->wall_start = first->wall_start;
    return true;
}

static bool visit_rollbacks(const rw_block *block, void *context, rw_error *error) {
    search *s = context;
    const uint64_t *id = block->column[RW_RB_ID], *cause_id = block->column[RW_RB_CAUSE_ROLLBACK];
    const uint64_t *event = block->column[RW_RB_CAUSE_EVENT];
    const uint32_t *lp = block->column[RW_RB_LP], *length = block->column[RW_RB_LENGTH];
    const uint32_t *sender = block->column[RW_RB_CAUSE_LP];
    const rw_vtime *vtime = block->column[RW_RB_VTIME];
    const rw_wall *start = block->column[RW_RB_WALL_START];
    const rw_wall *duration = block->column[RW_RB_WALL_DURATION];
    const uint8_t *cause = block->column[RW_RB_CAUSE];
    for (size_t i = 0; i < block->rows; i++) {
        const size_t at = s->cascades->rollback_count++;
        rollback *added = &s->cascades->rollbacks[at];
        *added = (rollback){lp[i],       sender[i],  length[i],     0, vtime[i], start[i],
                            duration[i], UNRESOLVED, RW_NO_ROLLBACK};
        s->cause_ids[at] = cause_id[i];
        if (cause[i] == RW_BY_STRAGGLER && !start_cascade(s, added, event[i], error))
            return false;
        if (id[i] == RW_NO_ID)
            continue;
        size_t *position = rw_keyed_at(&s->position, id[i], error);
        if (!position)
            return false;
        *position = at;
    }
    return true;
}

static rollback *find(const search *s, uint64_t id) {
    const size_t *position = rw_keyed_find(&s->position, id);
    return position ? &s->cascades->rollbacks[*position] : NULL;
}

/* Walks back to a rollback whose cascade is known, then again to mark the way. A trail that breaks
 * off or runs in a circle, as in a damaged trace, belongs to the last cascade, and is cut open. */
static void follow(const search *s, rollback *start) {
    rollback *const all = s->cascades->rollbacks, *end = start;
    uint32_t steps = 0;
    for (; end && end->cascade == UNRESOLVED; steps++) {
        end->depth = ON_TRAIL;
        rollback *cause = find(s, s->cause_ids[end - all]);
        cause = cause && cause->depth != ON_TRAIL ? cause : NULL;
        end->cause = cause ? (size_t)(cause - all) : RW_NO_ROLLBACK;
        end = cause;
    }
    const size_t cascade = end ? end->cascade : s->cascades->count - 1;
    const uint32_t depth = end ? end->depth : 0;
    for (size_t at = (size_t)(start - all); steps > 0; at = all[at].cause, steps--) {
        all[at].cascade = cascade;
        all[at].depth = depth + steps;
    }
}

static void follow_all(search *s) {
    for (size_t i = 0; i < s->cascades->rollback_count; i++) {
        rollback *each = &s->cascades->rollbacks[i];
        follow(s, each);
        rw_cascade *cascade = &s->cascades->items[each->cascade];
        cascade->rollbacks++;
        cascade->depth = each->depth > cascade->depth ? each->depth : cascade->depth;
        cascade->seconds += each->wall_duration > 0 ? rw_seconds(each->wall_duration) : 0;
    }
}

static bool visit_executions(const rw_block *block, void *context, rw_error *error) {
    (void)error;
    search *s = context;
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    const uint32_t *lp = block->column[RW_EXEC_LP];
    const uint64_t *undone_by = block->column[RW_EXEC_ROLLBACK];
    const rw_wall *start = block->column[RW_EXEC_WALL_START];
    const rw_wall *duration = block->column[RW_EXEC_WALL_DURATION];
    for (size_t i = 0; i < block->rows; i++) {
        if (fate[i] != RW_UNDONE)
            continue;
        const rollback *by = find(s, undone_by[i]);
        rw_cascade *cascade = &s->cascades->items[by ? by->cascade : s->cascades->count - 1];
        *(by ? &s->linked : &s->unlinked) += 1;
        cascade->wasted++;
        cascade->seconds += duration[i] > 0 ? rw_seconds(duration[i]) : 0;
        s->timed |= duration[i] >= 0;
        if (lp[i] < s->lps)
            s->cascades->suffered[lp[i]]++;
        if (by && by->depth == 1 && start[i] != RW_NO_WALL &&
            (cascade->ahead_since == RW_NO_WALL || start[i] < cascade->ahead_since))
            cascade->ahead_since = start[i];
    }
    return true;
}

/* For a trace whose executions name no rollbacks: the rollbacks' lengths share out the undone
 * executions, or stand for them where executions have no fate. */
static void use_lengths(search *s, bool fated) {
    rw_cascade *rest = &s->cascades->items[s->cascades->count - 1];
    uint64_t left = fated ? s->unlinked : UINT64_MAX;
    rest->wasted = 0;
    for (size_t i = 0; i < s->cascades->rollback_count; i++) {
        const rollback *each = &s->cascades->rollbacks[i];
        const uint64_t length = each->length < left ? each->length : left;
        s->cascades->items[each->cascade].wasted += length;
        left -= length;
        if (!fated && each->lp < s->lps)
            s->cascades->suffered[each->lp] += length;
    }
    rest->wasted += fated ? left : 0;
    s->timed = false;
}

static bool weigh(search *s, rw_trace *trace, rw_error *error) {
    const rw_column_set columns = RW_COLUMN(RW_EXEC_FATE) | RW_COLUMN(RW_EXEC_LP) |
                                  RW_COLUMN(RW_EXEC_ROLLBACK) | RW_COLUMN(RW_EXEC_WALL_START) |
                                  RW_COLUMN(RW_EXEC_WALL_DURATION);
    const bool fated = rw_trace_has(trace, RW_COLUMN(RW_EXEC_FATE));
    if (fated && !rw_trace_scan(trace, RW_EXECUTIONS, columns, visit_executions, s, error))
        return false;
    if (s->linked == 0)
        use_lengths(s, fated);
    for (size_t i = 0; !s->timed && i < s->cascades->count; i++)
        s->cascades->items[i].seconds = NAN;
    return true;
}

bool rw_cascades_find(rw_cascades *cascades, rw_trace *trace, rw_error *error) {
    search s = {cascades, .position.item_size = sizeof(size_t), .lps = rw_trace_about(trace)->lps};
    const uint64_t rows = rw_trace_rows(trace, RW_ROLLBACKS);
    *cascades = (rw_cascades){.rollbacks = rw_alloc(rows, sizeof(rollback), error),
                              .suffered = rw_alloc(s.lps, sizeof(uint64_t), error)};
    s.cause_ids = rw_alloc(rows, sizeof *s.cause_ids, error);
    bool ok = cascades->suffered && cascades->rollbacks && s.cause_ids &&
              rw_trace_scan(trace, RW_ROLLBACKS, rw_table_columns(RW_ROLLBACKS), visit_rollbacks,
                            &s, error) &&
              add_cascade(&s, error);
    if (ok) {
        follow_all(&s);
        ok = weigh(&s, trace, error);
    }
    free(s.cause_ids);
    rw_keyed_free(&s.position);
    if (!ok)
        rw_cascades_free(cascades);
    return ok;
}

static bool visit_stragglers(const rw_block *block, void *context, rw_error *error) {
    const uint32_t *source = block->column[RW_MSG_SOURCE], *site = block->column[RW_MSG_SITE];
    const uint32_t *destination = block->column[RW_MSG_DESTINATION];
    const rw_vtime *sent = block->column[RW_MSG_SEND_VTIME];
    const rw_vtime *vtime = block->column[RW_MSG_RECEIVE_VTIME];
    for (size_t i = 0; i < block->rows; i++) {
        rw_cascade *cascade = add_cascade(context, error);
        if (!cascade)
            return false;
        *cascade = (rw_cascade){source[i],
                                destination[i],
                                RW_NO_ID,
                                vtime[i],
                                vtime[i] - sent[i],
                                site[i],
                                1,
                                RW_NO_WALL,
                                RW_NO_WALL,
                                1,
                                0,
                                NAN};
    }
    return true;
}

bool rw_cascades_of_stragglers(rw_cascades *cascades, rw_trace *trace, rw_error *error) {
    *cascades = (rw_cascades){0};
    search s = {.cascades = cascades};
    if (rw_trace_scan(trace, RW_MESSAGES, rw_table_columns(RW_MESSAGES), visit_stragglers, &s,
                      error) &&
        add_cascade(&s, error))
        return true;
    rw_cascades_free(cascades);
    return false;
}

void rw_cascades_free(rw_cascades *cascades) {
    free(cascades->rollbacks);
    free(cascades->items);
    free(cascades->suffered);
    *cascades = (rw_cascades){0};
}
