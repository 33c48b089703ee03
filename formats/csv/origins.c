#include "formats/csv/origins.h"

#include "common/id_index.h"
#include "common/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const rw_origins *origins;
    rw_event_visitor visit;
    void *context;
    uint32_t done, rows[RW_BLOCK_ROWS];
} scanning;

static bool select_events(const rw_block *block, void *context, rw_error *error) {
    scanning *s = context;
    const uint32_t *branch = block->column[RW_EXEC_BRANCH];
    const uint8_t *fate = block->column[RW_EXEC_FATE];
    uint32_t count = 0;
    for (uint32_t row = 0; row < block->rows; row++) {
        s->rows[count] = row;
        count += fate[row] == RW_COMMITTED && rw_lineage_holds(&s->origins->lineage, branch[row]);
    }
    if (count > s->origins->count - s->done)
        return rw_fail(error, "%s has too many events for an event list", s->origins->trace->path);
    s->visit(s->context, block, s->rows, s->done, count);
    s->done += count;
    return true;
}

bool rw_origins_scan(rw_origins *origins, rw_column_set columns, rw_event_visitor visit,
                     void *context, rw_error *error) {
    scanning s = {origins, visit, context, .done = 0};
    const bool ok = rw_trace_scan(origins->trace, RW_EXECUTIONS,
                                  columns | RW_COLUMN(RW_EXEC_FATE) | RW_COLUMN(RW_EXEC_BRANCH),
                                  select_events, &s, error);
    origins->count = s.done;
    return ok;
}

typedef struct {
    rw_origins *origins;
    uint64_t *ids, largest;
    rw_id_index index;
    bool needs_parents;
} joining;

static void take_ids(void *context, const rw_block *block, const uint32_t *rows, uint32_t first,
                     uint32_t count) {
    joining *j = context;
    const uint64_t *id = block->column[RW_EXEC_EVENT];
    for (uint32_t i = 0; i < count; i++) {
        j->ids[first + i] = id[rows[i]];
        j->largest = id[rows[i]] > j->largest ? id[rows[i]] : j->largest;
    }
}

static bool keep_bytes(rw_origins *origins, uint32_t event, uint64_t bytes, rw_error *error) {
    origins->bytes[event] = bytes < UINT16_MAX ? (uint16_t)bytes : UINT16_MAX;
    uint64_t *large = bytes < UINT16_MAX ? NULL : rw_keyed_at(&origins->large, event, error);
    if (large)
        *large = bytes;
    return large || bytes < UINT16_MAX;
}

static bool take_messages(const rw_block *block, void *context, rw_error *error) {
    const joining *j = context;
    const uint64_t *id = block->column[RW_MSG_EVENT], *bytes = block->column[RW_MSG_BYTES];
    const uint32_t *source = block->column[RW_MSG_SOURCE], *branch = block->column[RW_MSG_BRANCH];
    const rw_vtime *send = block->column[RW_MSG_SEND_VTIME];
    const uint8_t *anti = block->column[RW_MSG_ANTI];
    for (size_t i = 0; i < block->rows; i++) {
        if (i + RW_ID_INDEX_AHEAD < block->rows)
            rw_id_index_expect(&j->index, id[i + RW_ID_INDEX_AHEAD]);
        if (anti[i] || !rw_lineage_holds(&j->origins->lineage, branch[i]))
            continue;
        const uint32_t event = rw_id_index_find(&j->index, id[i]);
        if (event != RW_NO_INDEX && isfinite(send[i]))
            j->origins->sent[event] = (rw_sender){send[i], source[i]};
        if (event != RW_NO_INDEX && !keep_bytes(j->origins, event, bytes[i], error))
            return false;
    }
    return true;
}

static void take_parents(void *context, const rw_block *block, const uint32_t *rows, uint32_t first,
                         uint32_t count) {
    joining *j = context;
    const uint64_t *parent = block->column[RW_EXEC_PARENT];
    rw_sender *sent = j->origins->sent + first;
    for (uint32_t i = 0; i < count; i++) {
        if (i + RW_ID_INDEX_AHEAD < count && isnan(sent[i + RW_ID_INDEX_AHEAD].vtime))
            rw_id_index_expect(&j->index, parent[rows[i + RW_ID_INDEX_AHEAD]]);
        if (isnan(sent[i].vtime))
            j->needs_parents |=
                (sent[i].lp = rw_id_index_find(&j->index, parent[rows[i]])) != RW_NO_INDEX;
    }
}

static void take_executed(void *executed, const rw_block *block, const uint32_t *rows,
                          uint32_t first, uint32_t count) {
    const rw_vtime *vtime = block->column[RW_EXEC_VTIME];
    const uint32_t *lp = block->column[RW_EXEC_LP];
    for (uint32_t i = 0; i < count; i++)
        ((rw_sender *)executed)[first + i] = (rw_sender){vtime[rows[i]], lp[rows[i]]};
}

static bool join(joining *j, rw_error *error) {
    rw_origins *o = j->origins;
    const rw_column_set of_messages = RW_COLUMN(RW_MSG_EVENT) | RW_COLUMN(RW_MSG_BYTES) |
                                      RW_COLUMN(RW_MSG_SOURCE) | RW_COLUMN(RW_MSG_BRANCH) |
                                      RW_COLUMN(RW_MSG_SEND_VTIME) | RW_COLUMN(RW_MSG_ANTI);
    if (!(j->ids = rw_alloc(o->count, sizeof *j->ids, error)) ||
        !rw_origins_scan(o, RW_COLUMN(RW_EXEC_EVENT), take_ids, j, error) ||
        !rw_id_index_build(&j->index, j->ids, o->count, j->largest, error) ||
        !(o->sent = rw_alloc(o->count, sizeof *o->sent, error)) ||
        !(o->bytes = rw_alloc(o->count, sizeof *o->bytes, error)))
        return false;
    for (uint32_t event = 0; event < o->count; event++)
        o->sent[event].vtime = NAN;
    return rw_trace_scan(o->trace, RW_MESSAGES, of_messages, take_messages, j, error) &&
           rw_origins_scan(o, RW_COLUMN(RW_EXEC_PARENT), take_parents, j, error);
}

/* The identifiers go before the parents' times come, which keeps the peak low. */
bool rw_origins_open(rw_origins *origins, rw_trace *trace, uint32_t branch, rw_error *error) {
    const uint64_t rows = trace->rows[RW_EXECUTIONS];
    *origins = (rw_origins){trace, .count = rows < RW_NO_INDEX ? (uint32_t)rows : RW_NO_INDEX - 1,
                            .large.item_size = sizeof(uint64_t)};
    joining j = {.origins = origins};
    const bool ok = rw_lineage_open(&origins->lineage, trace, branch, error) && join(&j, error);
    rw_id_index_free(&j.index);
    free(j.ids);
    if (!ok || !j.needs_parents)
        return ok;
    origins->executed = rw_alloc(origins->count, sizeof *origins->executed, error);
    return origins->executed &&
           rw_origins_scan(origins, RW_COLUMN(RW_EXEC_LP) | RW_COLUMN(RW_EXEC_VTIME), take_executed,
                           origins->executed, error);
}

void rw_origins_close(rw_origins *origins) {
    rw_lineage_close(&origins->lineage);
    free(origins->sent);
    free(origins->executed);
    free(origins->bytes);
    rw_keyed_free(&origins->large);
}

rw_sender rw_origin_sender(const rw_origins *origins, uint32_t event, rw_sender own) {
    rw_sender sent = origins->sent[event];
    if (isnan(sent.vtime))
        sent = sent.lp == RW_NO_INDEX ? (rw_sender){0, own.lp} : origins->executed[sent.lp];
    return (rw_sender){sent.vtime < own.vtime ? sent.vtime : own.vtime, sent.lp};
}

uint64_t rw_origin_bytes(const rw_origins *origins, uint32_t event) {
    const uint16_t bytes = origins->bytes[event];
    return bytes < UINT16_MAX ? bytes : *(const uint64_t *)rw_keyed_find(&origins->large, event);
}
