/* Stands between ROSS and the handlers of each LP. */
#include "sims/ross/link/reversal.h"

#include "common/memory.h"
#include "sims/ross/link/isolate.h"

#define CHECKER (rw_ross.checker)

/* Kept for each event buffer, and so for its last execution. */
typedef struct {
    rw_changes changed;
    rw_stream_use *streams;
} execution;

static void watch(rw_checked_lp *checked, tw_lp *lp);

/* Gives the LP its own type back, since a model may know its types by their addresses. */
static rw_checked_lp *before_handler(tw_lp *lp) {
    rw_checked_lp *checked = (rw_checked_lp *)lp->type;
    lp->type = checked->type;
    rw_error error;
    rw_ross_need_memory(
        RW_RESERVE(CHECKER->snapshot, CHECKER->snapshot_capacity, checked->words, &error), &error);
    rw_ross_take_snapshot(checked, CHECKER->snapshot);
    return checked;
}

static void start(void *state, tw_lp *lp) {
    rw_checked_lp *checked = CHECKER->starting = before_handler(lp);
    if (lp->type->init)
        lp->type->init(state, lp);
    CHECKER->starting = NULL;
    rw_ross_find_regions(checked, lp);
    watch(checked, lp);
}

static execution *execution_of(const tw_lp *lp) {
    rw_error error;
    execution *noted = rw_keyed_at(&CHECKER->executions, (uintptr_t)lp->pe->cur_event, &error);
    if (noted && !noted->streams)
        noted->streams = rw_alloc(g_tw_nRNG_per_lp, sizeof *noted->streams, &error);
    rw_ross_need_memory(noted && noted->streams, &error);
    return noted;
}

/* CODES counts a network LP's undone events in its state, so that cannot be compared. */
static uint32_t hash_of(const rw_checked_lp *checked, const tw_lp *lp) {
    return (uint32_t)rw_ross_hash_bytes(rw_ross_hash_behaviour(lp, NULL, false), lp->cur_state,
                                        checked->inner ? 0 : checked->regions->bytes);
}

static void execute(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    const rw_activity activity = rw_ross_enter(&rw_ross.observer, RW_RECORDING);
    rw_checked_lp *checked = before_handler(lp);
    rw_ross_try_suspects(checked, lp);
    execution *noted = execution_of(lp);
    for (size_t i = 0; i < rw_ross_streams_of(lp); i++) {
        noted->streams[i].draws = lp->rng[i].count;
        memcpy(noted->streams[i].seed, lp->rng[i].Cg, sizeof lp->rng[i].Cg);
    }
    rw_ross_enter(&rw_ross.observer, activity);
    lp->type->event(state, bits, message, lp);
    rw_ross_enter(&rw_ross.observer, RW_RECORDING);
    for (size_t i = 0; i < rw_ross_streams_of(lp); i++)
        noted->streams[i].draws = lp->rng[i].count - noted->streams[i].draws;
    if (rw_ross_is_optimistic())
        rw_ross_find_changes(checked, &noted->changed);
    rw_ross_stamp_of(lp->pe->cur_event)->state = hash_of(checked, lp);
    watch(checked, lp);
    rw_ross_enter(&rw_ross.observer, activity);
}

static void undo(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    const rw_activity activity = rw_ross_enter(&rw_ross.observer, RW_RECORDING);
    rw_checked_lp *checked = before_handler(lp);
    const execution *noted = execution_of(lp);
    for (size_t i = 0; i < rw_ross_streams_of(lp); i++)
        noted->streams[i].draws = lp->rng[i].count - noted->streams[i].draws;
    rw_ross_enter(&rw_ross.observer, activity);
    lp->type->revent(state, bits, message, lp);
    rw_ross_enter(&rw_ross.observer, RW_RECORDING);
    rw_ross_check_streams(checked, lp, noted->streams);
    rw_ross_check_words(checked, lp, &noted->changed);
    watch(checked, lp);
    rw_ross_enter(&rw_ross.observer, activity);
}

static void watch(rw_checked_lp *checked, tw_lp *lp) {
    checked->type = lp->type;
    checked->watched = *lp->type;
    checked->watched.init = start;
    checked->watched.event = execute;
    checked->watched.revent = lp->type->revent ? undo : NULL;
    lp->type = &checked->watched;
}

/* ROSS's analysis LPs come last, and are not the model's. */
static size_t model_lps(void) {
    return g_tw_nlp + (g_st_use_analysis_lps ? 0 : g_st_analysis_nlp);
}

void rw_ross_open_checker(void) {
    rw_ross_checker *checker = rw_ross_alloc_all(1, sizeof *checker);
    checker->lps = rw_ross_alloc_all(model_lps(), sizeof *checker->lps);
    checker->executions.item_size = sizeof(execution);
    rw_ross_open_blocks(checker);
    rw_ross_open_findings(checker);
    for (size_t i = 0; i < model_lps(); i++)
        watch(&checker->lps[i], g_tw_lp[i]);
    checker->lp_count = model_lps();
    CHECKER = checker;
}

void rw_ross_end_checks(void) {
    for (size_t i = 0; CHECKER && i < CHECKER->lp_count; i++)
        if (g_tw_lp[i]->type == &CHECKER->lps[i].watched)
            g_tw_lp[i]->type = CHECKER->lps[i].type;
}

void rw_ross_close_checker(rewarp_recorder *recorder) {
    rw_ross_report_faults(recorder);
    rw_ross_checker *checker = CHECKER;
    CHECKER = NULL;
    for (size_t i = 0; i < checker->lp_count; i++) {
        free(checker->lps[i].regions);
        free(checker->lps[i].suspects);
    }
    const execution *noted = checker->executions.items;
    for (size_t i = 0; i < checker->executions.count; i++) {
        free(noted[i].changed.items);
        free(noted[i].streams);
    }
    rw_keyed *maps[] = {&checker->executions, &checker->histories, &checker->findings,
                        &checker->blocks};
    for (size_t i = 0; i < RW_LENGTH(maps); i++)
        rw_keyed_free(maps[i]);
    free(checker->snapshot);
    free(checker->lps);
    free(checker);
}
