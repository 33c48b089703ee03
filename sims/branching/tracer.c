#include "sims/branching/tracer.h"

#include "common/memory.h"

#include <stdlib.h>

/* A row in the list of one clone. The clones that came from one node all hold its rows. */
typedef struct {
    const rw_unwritten_row *row;
    uint32_t clone;
} row_in_clone;

rw_tracer rw_tracer_make(const rw_manager *manager, const rw_cluster *cluster) {
    rewarp_recorder *recorder = manager->options->recorder;
    return (rw_tracer){.recorder = recorder,
                       .manager = manager,
                       .ranks = cluster->ranks,
                       .next_share = RW_FIRST_SHARE + cluster->rank,
                       .everyone = REWARP_NO_INDEX,
                       .mark = recorder ? rewarp_record_now(recorder) : 0};
}

void rw_tracer_phase(rw_tracer *tracer, uint32_t activity) {
    if (!tracer->recorder)
        return;
    const rw_wall now = rewarp_record_now(tracer->recorder);
    const rw_wall spent = rewarp_record_spent(tracer->recorder);
    const rw_wall duration = now - tracer->mark - (spent - tracer->spent);
    if (activity < REWARP_RECORDING && duration > 0) {
        tracer->total[activity] += duration;
        tracer->phases[activity]++;
    }
    if (activity == REWARP_IDLE || activity == REWARP_THROTTLED) {
        rewarp_wait row = rewarp_new_wait();
        row.activity = activity;
        row.wall_start = tracer->mark;
        row.wall_duration = now - tracer->mark;
        rewarp_record_wait(tracer->recorder, &row);
    }
    tracer->mark = now;
    tracer->spent = spent;
}

void rw_tracer_barrier(rw_tracer *tracer, rw_vtime clock) {
    rewarp_gvt row = rewarp_new_gvt();
    row.vtime = clock;
    row.wall_start = tracer->mark;
    rw_tracer_phase(tracer, REWARP_REDUCING);
    row.wall_duration = tracer->mark - row.wall_start;
    if (isfinite(clock))
        rewarp_record_gvt(tracer->recorder, &row);
}

void rw_tracer_totals(const rw_tracer *tracer, uint64_t executed) {
    for (uint32_t activity = 0; activity < REWARP_RECORDING; activity++) {
        rewarp_total row = rewarp_new_total();
        row.activity = activity;
        row.count = activity == REWARP_EXECUTING ? executed : tracer->phases[activity];
        row.wall_duration = tracer->total[activity];
        if (tracer->phases[activity] > 0)
            rewarp_record_total(tracer->recorder, &row);
    }
}

void rw_tracer_clone(const rw_tracer *tracer, uint32_t lp, const rw_clone *clone, size_t branch) {
    if (!tracer->recorder)
        return;
    rewarp_clone row = rewarp_new_clone();
    row.lp = lp;
    row.branch = tracer->manager->live[branch].id;
    row.vtime = tracer->manager->now;
    row.wall = rewarp_record_now(tracer->recorder);
    row.bytes = clone->state_size + clone->future.count * sizeof(rw_branch_event);
    rewarp_record_clone(tracer->recorder, &row);
}

static bool new_share(rw_tracer *tracer, uint32_t *id, rw_error *error) {
    if (tracer->next_share >= REWARP_NO_INDEX)
        return rw_fail(error, "the trace has no identifiers left; lower --keep or --end");
    *id = (uint32_t)tracer->next_share;
    tracer->next_share += tracer->ranks;
    return true;
}

static void add_member(const rw_tracer *tracer, uint32_t share, size_t branch) {
    rewarp_share row = rewarp_new_share();
    row.id = share;
    row.branch = tracer->manager->live[branch].id;
    rewarp_record_share(tracer->recorder, &row);
}

static bool name_everyone(rw_tracer *tracer, uint32_t *cell, rw_error *error) {
    const rw_manager *manager = tracer->manager;
    if (manager->count == 1) {
        *cell = manager->live->id;
        return true;
    }
    if (tracer->everyone == REWARP_NO_INDEX || tracer->everyone_made != manager->changes) {
        if (!new_share(tracer, &tracer->everyone, error))
            return false;
        tracer->everyone_made = manager->changes;
        for (size_t b = 0; b < manager->count; b++)
            add_member(tracer, tracer->everyone, b);
    }
    *cell = tracer->everyone;
    return true;
}

static bool name_holders(rw_tracer *tracer, const row_in_clone *holders, size_t count,
                         const rw_member_lists *lists, uint32_t *cell, rw_error *error) {
    if (count == 1 && rw_member_count(lists, holders->clone) == 1) {
        *cell = tracer->manager->live[lists->branch[lists->start[holders->clone]]].id;
        return true;
    }
    if (!new_share(tracer, cell, error))
        return false;
    for (size_t i = 0; i < count; i++)
        for (uint32_t m = 0; m < rw_member_count(lists, holders[i].clone); m++)
            add_member(tracer, *cell, lists->branch[lists->start[holders[i].clone] + m]);
    return true;
}

static void write_message(const rw_tracer *tracer, const rw_unwritten_row *kept, uint32_t cell,
                          rw_wall arrival) {
    rewarp_message row = rewarp_new_message();
    row.event = kept->event;
    row.sender = kept->cause;
    row.source = kept->lp;
    row.destination = kept->destination;
    row.send_vtime = kept->vtime.earliest;
    row.receive_vtime = kept->vtime.latest;
    row.wall_send = kept->wall_start;
    row.wall_arrival = tracer->manager->options->sequential ? kept->wall_start : arrival;
    row.bytes = sizeof(rw_branch_event);
    row.branch = cell;
    rewarp_record_message(tracer->recorder, &row);
}

static void write_row(const rw_tracer *tracer, const rw_unwritten_row *kept, uint32_t cell,
                      rw_wall arrival) {
    if (kept->destination != REWARP_NO_INDEX) {
        write_message(tracer, kept, cell, arrival);
        return;
    }
    rewarp_execution row = rewarp_new_execution();
    row.id = kept->serial;
    row.event = kept->event;
    row.parent = kept->cause;
    row.lp = kept->lp;
    row.vtime = kept->vtime.earliest;
    row.vtime_end = kept->vtime.latest;
    row.wall_start = kept->wall_start;
    row.wall_duration = kept->wall_duration;
    row.branch = cell;
    rewarp_record_execution(tracer->recorder, &row);
}

static int compare_rows(const void *a, const void *b) {
    const row_in_clone *one = a, *other = b;
    if (one->row->serial != other->row->serial)
        return one->row->serial < other->row->serial ? -1 : 1;
    return (one->clone > other->clone) - (one->clone < other->clone);
}

static row_in_clone *list_rows(const rw_site *site, size_t total, rw_error *error) {
    row_in_clone *all = rw_alloc(total, sizeof *all, error), *next = all;
    for (uint32_t c = 0; all && c < site->clones.count; c++)
        for (size_t i = 0; i < site->clones.items[c]->rows.count; i++)
            *next++ = (row_in_clone){&site->clones.items[c]->rows.items[i], c};
    if (all && site->clones.count > 1)
        qsort(all, total, sizeof *all, compare_rows);
    return all;
}

static bool same_holders(const row_in_clone *a, const row_in_clone *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (a[i].clone != b[i].clone)
            return false;
    return true;
}

static bool write_rows(rw_tracer *tracer, const rw_site *site, const row_in_clone *all,
                       size_t total, rw_wall arrival, rw_error *error) {
    rw_member_lists lists = {0};
    bool ok = !site->clone_of || rw_member_lists_make(&lists, site, tracer->manager->count, error);
    uint32_t cell = REWARP_NO_INDEX;
    for (size_t from = 0, to = 0, before = 0; ok && from < total; before = to - from, from = to) {
        while (to < total && all[to].row->serial == all[from].row->serial)
            to++;
        const size_t count = to - from;
        if (!site->clone_of || count == site->clones.count)
            ok = name_everyone(tracer, &cell, error);
        else if (count != before || !same_holders(&all[from - count], &all[from], count))
            ok = name_holders(tracer, &all[from], count, &lists, &cell, error);
        write_row(tracer, all[from].row, cell, arrival);
    }
    rw_member_lists_free(&lists);
    return ok;
}

bool rw_tracer_rows(rw_tracer *tracer, const rw_site *site, rw_wall arrival, rw_error *error) {
    size_t total = 0;
    for (size_t c = 0; c < site->clones.count; c++)
        total += site->clones.items[c]->rows.count;
    if (total == 0 || tracer->manager->count == 0)
        return true;
    row_in_clone *all = list_rows(site, total, error);
    const bool ok = all && write_rows(tracer, site, all, total, arrival, error);
    for (size_t c = 0; c < site->clones.count; c++)
        site->clones.items[c]->rows.count = 0;
    free(all);
    return ok;
}
