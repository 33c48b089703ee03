#include "formats/events/list.h"

#include "common/memory.h"
#include "formats/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_ROWS = 1 << 12 }; /* so that the events of a block stay in cache for each column */

typedef struct {
    rw_event_list list;
    uint32_t *undone_event; /* the event of each undone execution */
} published;

bool rw_event_list_add(rw_event_list *list, rw_listed_event event, rw_error *error) {
    if (!isfinite(event.send) || !isfinite(event.receive))
        return rw_fail(error, "the send time is %g and the receive time %g; both must be finite",
                       event.send, event.receive);
    if (event.receive < event.send)
        return rw_fail(error, "the event is received at %.9g, before it is sent at %.9g",
                       event.receive, event.send);
    if (list->count == RW_MAX_LISTED_EVENTS)
        return rw_fail(error, "an event list may hold at most %u events", RW_MAX_LISTED_EVENTS);
    if (!RW_RESERVE(list->events, list->capacity, list->count + 1, error))
        return false;
    event.send += 0.0; /* -0 becomes 0, so that equal times have equal bits */
    event.receive += 0.0;
    event.position = (uint32_t)list->count;
    list->events[list->count++] = event;
    return true;
}

void rw_event_list_free(rw_event_list *list) {
    free(list->events);
    free(list->parent);
    free(list->ids);
    *list = (rw_event_list){0};
}

bool rw_event_list_in_time_order(const rw_event_list *list) {
    for (size_t i = 1; i < list->count; i++)
        if (list->events[i].receive < list->events[i - 1].receive)
            return false;
    return true;
}

static uint64_t execution_of(const rw_event_list *list, size_t row) {
    return list->ids ? list->ids[list->events[row].position].event : row;
}

static uint64_t event_of(const published *p, size_t row) {
    const size_t committed = p->list.committed;
    return row < committed ? execution_of(&p->list, row) : p->undone_event[row - committed];
}

static uint64_t parent_of(const rw_event_list *list, size_t row) {
    const rw_listed_event *event = &list->events[row];
    if (list->ids)
        return list->ids[event->position].parent;
    return event->parent == RW_NO_INDEX ? RW_NO_ID : event->parent;
}

static void fill(const published *p, rw_column_id column, size_t first, size_t rows, void *cells) {
    const rw_listed_event *events = p->list.events + first;
#define EACH(type, value)                                                                          \
    for (size_t i = 0; i < rows; i++)                                                              \
        ((type *)cells)[i] = (value);                                                              \
    break
    switch (column) {
    case RW_EXEC_ID:
        EACH(uint64_t, execution_of(&p->list, first + i));
    case RW_EXEC_EVENT:
    case RW_MSG_EVENT:
        EACH(uint64_t, event_of(p, first + i));
    case RW_EXEC_PARENT:
    case RW_MSG_SENDER:
        EACH(uint64_t, parent_of(&p->list, first + i));
    case RW_EXEC_LP:
    case RW_MSG_DESTINATION:
        EACH(uint32_t, events[i].destination);
    case RW_EXEC_VTIME:
    case RW_MSG_RECEIVE_VTIME:
        EACH(rw_vtime, events[i].receive);
    case RW_EXEC_FATE:
        EACH(uint8_t, events[i].undone ? RW_UNDONE : RW_COMMITTED);
    case RW_MSG_SOURCE:
        EACH(uint32_t, events[i].source);
    case RW_MSG_SEND_VTIME:
        EACH(rw_vtime, events[i].send);
    case RW_MSG_BYTES:
        EACH(uint64_t, events[i].bytes);
    default:
        rw_cells_fill_absent(column, cells, rows);
    }
#undef EACH
}

/* An event that ran several times was still one message. */
static bool is_left_out(const published *p, rw_table_id table, size_t row) {
    return table == RW_MESSAGES && row >= p->list.committed && event_of(p, row) != row;
}

/* The rows of the next block begin at `*first`. There are none after the last. */
static size_t next_rows(const published *p, rw_table_id table, size_t *first) {
    while (*first < p->list.count && is_left_out(p, table, *first))
        ++*first;
    const size_t left = p->list.count - *first, most = left < BLOCK_ROWS ? left : BLOCK_ROWS;
    size_t rows = *first + most <= p->list.committed ? most : 0;
    while (rows < most && !is_left_out(p, table, *first + rows))
        rows++;
    return rows;
}

static bool scan_list(rw_trace *trace, rw_table_id table, rw_column_set columns,
                      rw_block_visitor visit, void *context, rw_error *error) {
    const published *p = trace->state;
    rw_cell(*cells)[BLOCK_ROWS] = rw_alloc(RW_COLUMN_COUNT, sizeof *cells, error);
    bool ok = cells != NULL;
    for (size_t first = 0, rows; ok && (rows = next_rows(p, table, &first)) > 0; first += rows) {
        rw_block block = {.table = table, .rows = rows};
        for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
            if (columns & RW_COLUMN(id)) {
                fill(p, id, first, block.rows, cells[id]);
                block.column[id] = cells[id];
            }
        ok = visit(&block, context, error);
    }
    free(cells);
    return ok;
}

static void close_list(void *state) {
    published *p = state;
    rw_event_list_free(&p->list);
    free(p->undone_event);
    free(p);
}

static bool same_event(const rw_listed_event *a, const rw_listed_event *b) {
    return a->receive == b->receive && a->send == b->send && a->source == b->source &&
           a->destination == b->destination;
}

/* An undone execution is of the committed event that equals it, or else of one that was cancelled.
 * The search among ties is bounded, so that a list of nothing but ties stays quick. */
static void name_undone_events(published *p) {
    enum { REACH = 256 };
    const rw_event_list *list = &p->list;
    const rw_listed_event *events = list->events;
    size_t from = 0;
    for (size_t row = list->committed; row < list->count; row++) {
        uint32_t *event = &p->undone_event[row - list->committed];
        const bool again = row > list->committed && same_event(&events[row - 1], &events[row]);
        *event = again ? event[-1] : (uint32_t)row;
        while (from < list->committed && events[from].receive < events[row].receive)
            from++;
        for (size_t i = from; !again && i < list->committed && i < from + REACH; i++) {
            if (same_event(&events[i], &events[row]))
                *event = (uint32_t)(from = i);
            if (*event != row || events[i].receive > events[row].receive)
                break;
        }
    }
}

static void declare_tables(const published *p, rw_trace *trace) {
    const rw_event_list *list = &p->list;
    trace->rows[RW_MESSAGES] = list->committed;
    for (size_t row = list->committed; row < list->count; row++)
        trace->rows[RW_MESSAGES] += !is_left_out(p, RW_MESSAGES, row);
    trace->columns = RW_LISTED_MESSAGE_COLUMNS | (list->has_bytes ? RW_COLUMN(RW_MSG_BYTES) : 0);
    if (list->only_messages)
        return;
    trace->rows[RW_EXECUTIONS] = list->count;
    trace->columns |= RW_LISTED_EXECUTION_COLUMNS | (list->has_fates ? RW_COLUMN(RW_EXEC_FATE) : 0);
}

void rw_note_guessed_parents(rw_trace *trace, size_t guessed, size_t orphans, size_t committed) {
    if (guessed > 0)
        rw_note(&trace->notes,
                "%s: %zu of %zu parent links were guessed, where timestamps tie at the sender",
                trace->path, guessed, committed);
    const bool of_ross = strcmp(rw_trace_text(trace, "simulator", ""), "ROSS") == 0;
    if (orphans > 0)
        rw_note(&trace->notes,
                "%s: %zu of %zu events have no parent in the file, so records are missing; they "
                "count as initial events%s",
                trace->path, orphans, committed,
                of_ross ? ". ROSS drops records when its buffer overflows: run it again with a "
                          "larger --buffer-size"
                        : "");
}

bool rw_event_list_publish(rw_event_list *list, rw_trace *trace, rw_error *error) {
    static const rw_reader reader = {scan_list, close_list};
    for (size_t i = 0; list->parent && i < list->count; i++)
        list->events[i].parent = list->parent[i];
    free(list->parent);
    list->parent = NULL;
    published *p = rw_alloc(1, sizeof *p, error);
    if (!p)
        return false;
    p->list = *list;
    *list = (rw_event_list){0};
    trace->reader = &reader;
    trace->state = p;
    trace->info.lps = p->list.lps;
    p->undone_event = rw_alloc(p->list.count - p->list.committed, sizeof *p->undone_event, error);
    if (!p->undone_event)
        return false;
    name_undone_events(p);
    declare_tables(p, trace);
    if (!p->list.only_messages)
        rw_note_guessed_parents(trace, p->list.guessed, p->list.orphans, p->list.committed);
    return true;
}
