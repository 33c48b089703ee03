/* The fast reader's trace. An event's identifier is its index, and its source and send time are its
 * parent's LP and time, so the trace takes no memory beside the graph's. */
#include "formats/ross_fast/fast.h"

#include "common/memory.h"
#include "common/paging.h"
#include "common/sort.h"
#include "formats/events/list.h"
#include "formats/ross_fast/bins.h"

#include <omp.h>
#include <stdlib.h>

/* Each thread keeps some words for every LP, which this many events an LP pay for. */
enum { BLOCK_ROWS = 1 << 12, EVENTS_A_THREAD_AND_LP = 8 };

typedef struct {
    rw_ross_root *roots; /* in order */
    size_t count;
} root_list;

static int by_event(const void *left, const void *right) {
    return RW_ORDER(((const rw_ross_root *)left)->event, ((const rw_ross_root *)right)->event);
}

static const rw_ross_root *root_of(const root_list *list, size_t event) {
    const rw_ross_root key = {.event = (uint32_t)event};
    return bsearch(&key, list->roots, list->count, sizeof key, by_event);
}

static const void *cells_of(const rw_trace *trace, rw_column_id column, size_t first, size_t rows,
                            void *cells) {
    const rw_ordered_events *events = trace->ordered;
    const uint32_t *parent = events->parent + first;
#define EACH(type, value)                                                                          \
    for (size_t i = 0; i < rows; i++)                                                              \
        ((type *)cells)[i] = (value);                                                              \
    return cells
    switch (column) {
    case RW_EXEC_LP:
    case RW_MSG_DESTINATION:
        return events->lp + first;
    case RW_EXEC_VTIME:
    case RW_MSG_RECEIVE_VTIME:
        return events->vtime + first;
    case RW_EXEC_FATE:
        return memset(cells, RW_COMMITTED, rows);
    case RW_EXEC_PARENT:
    case RW_MSG_SENDER:
        EACH(uint64_t, parent[i] == RW_NO_INDEX ? RW_NO_ID : parent[i]);
    case RW_MSG_SOURCE:
        EACH(uint32_t, parent[i] == RW_NO_INDEX ? root_of(trace->state, first + i)->source
                                                : events->lp[parent[i]]);
    case RW_MSG_SEND_VTIME:
        EACH(rw_vtime, parent[i] == RW_NO_INDEX
                           ? rw_bits_float(root_of(trace->state, first + i)->send)
                           : events->vtime[parent[i]]);
    default: /* the identifiers */
        EACH(uint64_t, first + i);
    }
#undef EACH
}

static bool scan(rw_trace *trace, rw_table_id table, rw_column_set columns, rw_block_visitor visit,
                 void *context, rw_error *error) {
    const size_t count = trace->ordered->count;
    rw_cell(*cells)[BLOCK_ROWS] = rw_alloc(RW_COLUMN_COUNT, sizeof *cells, error);
    bool ok = cells != NULL;
    for (size_t first = 0; ok && first < count; first += BLOCK_ROWS) {
        rw_block block = {table, .rows = count - first < BLOCK_ROWS ? count - first : BLOCK_ROWS};
        for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
            if (columns & RW_COLUMN(id))
                block.column[id] = cells_of(trace, id, first, block.rows, cells[id]);
        ok = visit(&block, context, error);
    }
    free(cells);
    return ok;
}

static void close_roots(void *state) {
    free(((root_list *)state)->roots);
    free(state);
}

static size_t count_orphans(const rw_ross_bins *bins) {
    size_t orphans = 0;
    for (size_t i = 0; i < bins->root_count; i++)
        orphans += bins->roots[i].send > 0;
    return orphans;
}

/* Each pair of floats becomes the double of its receive time, in place. */
static rw_vtime *widen_times(rw_ross_bins *bins) {
    _Static_assert(sizeof(rw_ross_times) == sizeof(rw_vtime), "one takes the other's place");
    rw_ross_times *times = bins->times;
#pragma omp parallel for num_threads(bins->threads)
    for (uint32_t i = 0; i < bins->count; i++) {
        const rw_vtime vtime = rw_bits_float(times[i].receive);
        memcpy(&times[i], &vtime, sizeof vtime);
    }
    return (void *)times;
}

/* Takes the arrays that it keeps out of `bins`. */
static bool publish(rw_trace *trace, rw_ross_bins *bins) {
    static const rw_reader reader = {scan, close_roots};
    const size_t orphans = count_orphans(bins);
    if (!bins->any_self_sent && 10 * orphans > bins->count) /* perhaps only stragglers */
        return false;
    rw_error ignored;
    rw_ordered_events *events = rw_alloc(1, sizeof *events, &ignored);
    root_list *roots = events ? rw_alloc(1, sizeof *roots, &ignored) : NULL;
    if (!roots) {
        free(events);
        return false;
    }
    rw_sort(bins->roots, bins->root_count, sizeof *bins->roots, by_event);
    *roots = (root_list){bins->roots, bins->root_count};
    *events = (rw_ordered_events){bins->count, widen_times(bins),     bins->lp,
                                  bins->link,  .branch = RW_NO_INDEX, .holders = 1};
    bins->roots = NULL;
    bins->times = NULL;
    bins->lp = bins->link = NULL;
    trace->ordered = events;
    trace->reader = &reader;
    trace->state = roots;
    trace->info.lps = bins->lps;
    trace->rows[RW_EXECUTIONS] = trace->rows[RW_MESSAGES] = bins->count;
    trace->columns = RW_LISTED_MESSAGE_COLUMNS | RW_LISTED_EXECUTION_COLUMNS |
                     (bins->in_time_order ? RW_COLUMN(RW_EXEC_FATE) : 0);
    rw_ross_rounding_mark(bins->rounding, bins->count, &trace->info);
    rw_note_guessed_parents(trace, bins->guessed, orphans, bins->count);
    return true;
}

bool rw_ross_open_fast(rw_trace *trace, const rw_source *source) {
    if (source->file_size == 0)
        return false;
    rw_ross_bins bins = {.threads = omp_get_max_threads()};
    rw_progress_start(&bins.progress, "reading", RW_BIN_PASSES * source->file_size);
    bool ok = rw_ross_scatter(&bins, source->path);
    const int affordable = ok ? (int)(bins.count / bins.lps / EVENTS_A_THREAD_AND_LP) + 1 : 1;
    bins.threads = affordable < bins.threads ? affordable : bins.threads;
    ok = ok && rw_ross_order(&bins) && rw_ross_link(&bins) && publish(trace, &bins);
    rw_progress_finish(&bins.progress);
    void *const arrays[] = {bins.start, bins.least_send, bins.times, bins.lp,
                            bins.link,  bins.slots,      bins.next,  bins.roots};
    for (size_t i = 0; i < RW_LENGTH(arrays); i++)
        rw_free_paged(arrays[i]);
    return ok;
}
