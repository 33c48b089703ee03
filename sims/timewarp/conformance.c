#include "sims/timewarp/conformance.h"

#include "common/memory.h"
#include "sims/timewarp/core/host.h"

#include <stdlib.h>

enum { MOST_EVENTS = 200000, DEFAULT_END = 1000 };

static void schedule_all(rw_tw_host *host, rw_tw_event *events) {
    for (rw_tw_event *event = events; event; event = event->sibling)
        if (event->status == RW_TW_FRESH)
            rw_tw_host_schedule(host, event);
}

static void execute(rw_tw_host *host, rw_tw_event *event) {
    rw_tw_host_execute(host, event);
    schedule_all(host, event->sent);
}

static void take_back(rw_tw_host *host, rw_tw_event *event) {
    rw_tw_host_undo(host, event);
    for (rw_tw_event *sent = event->sent, *next; sent; sent = next) {
        next = sent->sibling;
        rw_tw_host_discard(host, sent);
    }
}

static void run_events(rw_tw_host *host, bool twice) {
    schedule_all(host, rw_tw_host_start(host));
    for (rw_tw_event *event; !host->broken && host->committed < MOST_EVENTS &&
                             (event = rw_tw_queue_first(&host->pending));) {
        rw_tw_queue_pop(&host->pending);
        execute(host, event);
        if (twice && !host->broken) {
            take_back(host, event);
            execute(host, event);
        }
        rw_tw_host_commit(host, event);
    }
}

static bool run_model(const rw_tw_model *model, rw_vtime end, bool twice, uint64_t *digest,
                      rw_error *error) {
    const rw_tw_host_setup setup = {.model = model,
                                    .stride = 1,
                                    .count = model->lps,
                                    .seed = 1,
                                    .end = isnan(end) ? DEFAULT_END : end,
                                    .optimistic = true};
    rw_tw_host host;
    double *results = NULL;
    bool ok = rw_tw_host_open(&host, &setup, error) &&
              (results = rw_alloc(model->result_count, sizeof *results, error));
    if (ok)
        run_events(&host, twice);
    if (ok && !host.broken)
        rw_tw_host_finish(&host, results);
    ok = ok && !host.broken && (host.committed > 0 || rw_fail(error, "no event ran; raise --end"));
    *digest = host.digest;
    rw_tw_host_close(&host);
    free(results);
    return ok;
}

/* With `twice`, every execution is undone and repeated. */
static bool digest_of(const rw_checked *checked, bool twice, uint64_t *digest, rw_error *error) {
    rw_tw_model model = {0};
    const bool ok = rw_tw_model_open(&model, &checked->spec, error) &&
                    run_model(&model, checked->end, twice, digest, error);
    if (model.close)
        model.close(model.data);
    return ok;
}

static bool agrees_with_plain_run(const rw_checked *checked, bool twice, rw_error *error) {
    uint64_t plain = 0, again = 0;
    return digest_of(checked, false, &plain, error) && digest_of(checked, twice, &again, error) &&
           (plain == again ||
            rw_fail(error, "the digests differ; a handler may change only its LP's `state`, cells "
                           "and `random`"));
}

static bool repeats(const rw_checked *checked, rw_error *error) {
    return agrees_with_plain_run(checked, false, error);
}

static bool survives_rollbacks(const rw_checked *checked, rw_error *error) {
    return agrees_with_plain_run(checked, true, error);
}

const rw_check rw_tw_model_checks[] = {
    {"one seed gives one run", repeats},
    {"an undone execution leaves no trace", survives_rollbacks},
    {0},
};
