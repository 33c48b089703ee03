#include "formats/read_ahead.h"

#include "common/memory.h"
#include "common/thread.h"

#include <stdlib.h>

enum { MOST_HELPERS = 3, SLOTS_A_THREAD = 2 }; /* more would wait for the visitor */

typedef struct {
    rw_block block;
    void *cells[RW_COLUMN_COUNT];
    bool ready, ok;
    rw_error error;
} slot;

/* Block n lies in slot n % slot_count. `lock` guards the counts and each slot's `ready`. */
typedef struct {
    const rw_read_ahead *plan;
    slot *slots;
    size_t slot_count;
    uint64_t blocks, claimed, visited;
    pthread_mutex_t lock;
    pthread_cond_t changed;
} ring;

/* Reads the next block if a slot is free, and otherwise waits. The caller holds the lock. */
static void read_or_wait(ring *r) {
    if (r->claimed >= r->blocks || r->claimed == r->visited + r->slot_count) {
        pthread_cond_wait(&r->changed, &r->lock);
        return;
    }
    const rw_read_ahead *plan = r->plan;
    const uint64_t first = r->claimed * plan->block_rows, left = plan->rows - first;
    slot *s = &r->slots[r->claimed++ % r->slot_count];
    pthread_mutex_unlock(&r->lock);
    s->block.first = first;
    s->block.rows = left < plan->block_rows ? left : plan->block_rows;
    s->ok = plan->read(plan->reader, &s->block, s->cells, &s->error);
    pthread_mutex_lock(&r->lock);
    s->ready = true;
    pthread_cond_broadcast(&r->changed);
}

static void *help(void *shared) {
    ring *r = shared;
    pthread_mutex_lock(&r->lock);
    while (r->claimed < r->blocks)
        read_or_wait(r);
    pthread_mutex_unlock(&r->lock);
    return NULL;
}

static bool visit_all(ring *r, rw_block_visitor visit, void *context, rw_error *error) {
    bool ok = true;
    pthread_mutex_lock(&r->lock);
    while (r->visited < r->blocks) {
        slot *s = &r->slots[r->visited % r->slot_count];
        while (!s->ready)
            read_or_wait(r);
        pthread_mutex_unlock(&r->lock);
        if (!s->ok)
            *error = s->error;
        ok = s->ok && visit(&s->block, context, error);
        pthread_mutex_lock(&r->lock);
        s->ready = false;
        r->visited++;
        r->blocks = ok ? r->blocks : 0;
        pthread_cond_broadcast(&r->changed);
    }
    pthread_mutex_unlock(&r->lock);
    return ok;
}

static bool make_slots(ring *r, rw_error *error) {
    const rw_read_ahead *plan = r->plan;
    const size_t rows = plan->rows < plan->block_rows ? plan->rows : plan->block_rows;
    r->slots = rw_alloc(r->slot_count, sizeof *r->slots, error);
    for (size_t i = 0; r->slots && i < r->slot_count; i++) {
        slot *s = &r->slots[i];
        s->block.table = plan->table;
        for (int id = 0; id < RW_COLUMN_COUNT; id++)
            if (plan->columns & RW_COLUMN(id) &&
                !(s->block.column[id] = s->cells[id] =
                      rw_alloc(rows, rw_cell_size(rw_columns[id].type), error)))
                return false;
    }
    return r->slots != NULL;
}

bool rw_read_ahead_scan(const rw_read_ahead *plan, rw_block_visitor visit, void *context,
                        rw_error *error) {
    ring r = {plan, .blocks = (plan->rows + plan->block_rows - 1) / plan->block_rows,
              .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    const int wanted = plan->helpers < MOST_HELPERS ? plan->helpers : MOST_HELPERS;
    r.slot_count = wanted ? (size_t)(wanted + 1) * SLOTS_A_THREAD : 1;
    bool ok = make_slots(&r, error);
    pthread_t helpers[MOST_HELPERS];
    int started = 0;
    while (ok && started < wanted && rw_thread_start(&helpers[started], help, &r) == 0)
        started++;
    ok = ok && visit_all(&r, visit, context, error);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    for (size_t i = 0; r.slots && i < r.slot_count; i++)
        for (int id = 0; id < RW_COLUMN_COUNT; id++)
            free(r.slots[i].cells[id]);
    free(r.slots);
    return ok;
}
