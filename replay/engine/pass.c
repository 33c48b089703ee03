/* Replays that move through a paged layout together. In each *lap* every replay runs until it has
 * committed as many events as the others, so a page is read from the disk once for all of them. */
#include "common/memory.h"
#include "common/paging.h"
#include "replay/engine/checkpoints.h"
#include "replay/engine/sends.h"

#include <stdlib.h>

/* A lap has an event for so many bytes of the bound, and reads about 30 of them. */
enum { BOUND_AN_EVENT = 256 };

uint64_t rw_replay_lap(void) {
    return rw_paging_bound() ? rw_paging_bound() / BOUND_AN_EVENT + 1 : UINT32_MAX;
}

void rw_forget_fossils(rw_engine *engine) {
    for (uint32_t i = 0; i < engine->layout->ranks; i++) {
        const uint32_t first = engine->ranks[i].first, end = engine->ranks[i].committed;
        if (!rw_checkpoints_coast(engine))
            rw_forget(engine->history, sizeof *engine->history, first, end);
        rw_forget(engine->pending.positions, sizeof(uint64_t), (first + 63) / 64, end / 64);
        if (engine->sends)
            rw_sends_forget(engine->sends, first, end);
    }
}

static const rw_engine *first_failed(const rw_engine *engines, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (engines[i].failed)
            return &engines[i];
    return NULL;
}

static bool run_laps(rw_engine *engines, size_t count, int threads) {
    bool running = true;
    for (uint64_t until = 0; running && !first_failed(engines, count);) {
        until += rw_replay_lap();
        running = false;
#pragma omp parallel for schedule(dynamic) num_threads(threads) reduction(| : running)
        for (size_t i = 0; i < count; i++)
            running |= rw_engine_run(&engines[i], until);
    }
    return !first_failed(engines, count);
}

bool rw_replay_together(const rw_layout *layout, const rw_scenario *scenarios, size_t count,
                        int threads, rw_progress *progress, rw_replay_result *results,
                        rw_error *error) {
    rw_engine *engines = rw_alloc(count, sizeof *engines, error);
    rw_error *errors = engines ? rw_alloc(count, sizeof *errors, error) : NULL;
    if (!errors) {
        free(engines);
        return false;
    }
#pragma omp parallel for num_threads(threads)
    for (size_t i = 0; i < count; i++) {
        engines[i] = (rw_engine){layout, &scenarios[i], .progress = progress, .error = &errors[i]};
        engines[i].failed = !rw_engine_start(&engines[i]);
    }
    const bool ok = run_laps(engines, count, threads);
    if (!ok)
        *error = *first_failed(engines, count)->error;
    for (size_t i = 0; i < count; i++) {
        if (ok)
            rw_engine_sum_up(&engines[i]);
        results[i] = engines[i].result;
        rw_engine_free(&engines[i]);
    }
    free(errors);
    free(engines);
    return ok;
}
