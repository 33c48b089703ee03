/* The end of a run whose LPs were moved. Many models print what their final handlers found on the
 * first rank alone, or walk g_tw_lp after the run, so the LPs go back to where the model put them.
 * They stay if a state holds a pointer, or a final handler needs more than its state. */
#include "sims/ross/link/isolate.h"
#include "sims/ross/link/move.h"

#define MOVE (&rw_ross.move)

/* It follows the packed LP, and the state follows it. */
typedef struct {
    st_lp_stats counts;
    tw_stime now;
} record;

static bool holds_address(const tw_lp *lp) {
    for (size_t at = 0; at + sizeof(uint64_t) <= lp->type->state_sz; at += sizeof(uint64_t))
        if (rw_ross_is_address(*(const uint64_t *)((const char *)lp->cur_state + at)))
            return true;
    return false;
}

/* Each LP's rank before the move, by its place on this one; the caller frees it. */
static uint32_t *find_homes(size_t own) {
    const uint32_t count = rw_ross.roster.count;
    uint32_t *home = rw_ross_alloc_all(count, sizeof *home),
             *to = rw_ross_alloc_all(own, sizeof *to);
    for (tw_lpid i = 0; i < g_tw_nlp; i++) {
        const uint32_t number = rw_ross_number_of(MOVE->lps[i]->gid);
        home[number] = (uint32_t)g_tw_mynode;
        MOVE->place[number].index = (uint32_t)i;
    }
    MPI_Allreduce(MPI_IN_PLACE, home, (int)count, MPI_UINT32_T, MPI_MAX, MPI_COMM_ROSS);
    for (size_t i = 0; i < own; i++)
        to[i] = home[rw_ross_number_of(g_tw_lp[i]->gid)];
    free(home);
    return to;
}

static void pack_whole(const tw_lp *lp, void *item) {
    rw_ross_pack(lp, item);
    record *own = (record *)((char *)item + rw_ross_packed_bytes());
    *own = (record){*lp->lp_stats, tw_now(lp)};
    if (lp->cur_state)
        memcpy(own + 1, lp->cur_state, lp->type->state_sz);
}

static void unpack_whole(const char *item) {
    tw_lp *lp = g_tw_lp[MOVE->place[rw_ross_number_of(rw_ross_packed_gid(item))].index];
    const record *own = (const record *)(item + rw_ross_packed_bytes());
    tw_lptype *type = lp->type;
    rw_ross_unpack(lp, item, NULL);
    lp->type = type;
    lp->lp_stats = rw_ross_copy(&own->counts, sizeof own->counts);
    lp->cur_state = rw_ross_copy(own + 1, type->state_sz);
    if (TW_STIME_CMP(own->now, tw_now(lp)) > 0)
        rw_ross_set_clock(lp->kp, own->now);
}

static void send_home(size_t own, size_t state_bytes) {
    const size_t size = rw_ross_packed_bytes() + sizeof(record) + (state_bytes + 7) / 8 * 8;
    uint32_t *to = find_homes(own);
    char *items = rw_ross_exchange(to, pack_whole, size, g_tw_nlp);
    g_tw_lp = MOVE->lps;
    g_tw_mapping = MOVE->mapping;
    g_tw_custom_lp_global_to_local_map = MOVE->find_lp;
    g_st_analysis_nlp = 0;
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        unpack_whole(items + i * size);
    free(items);
    free(to);
}

static void go_home_if_possible(void) {
    const size_t own = g_tw_nlp + g_st_analysis_nlp;
    uint64_t most[2] = {!MOVE->finishes_anywhere}; /* whether one must stay; the bytes of a state */
    for (size_t i = 0; i < own && !most[0]; i++) {
        most[0] = holds_address(g_tw_lp[i]);
        most[1] = ROSS_MAX(most[1], g_tw_lp[i]->type->state_sz);
    }
    MPI_Allreduce(MPI_IN_PLACE, most, 2, MPI_UINT64_T, MPI_MAX, MPI_COMM_ROSS);
    if (!most[0])
        send_home(own, most[1]);
    else if (!rw_ross_is_codes()) /* which sums its results over the ranks */
        rw_ross_note("the LPs finish on their new ranks, so a figure that the model prints for one "
                     "rank is of other LPs than in a plain run");
}

/* It calls the final handlers, and then sums the counts of the KPs that ran. */
WRAPPER(void, tw_stats, tw_pe *pe) {
    if (MOVE->lps)
        go_home_if_possible();
    REAL(tw_stats)(pe);
}

void rw_ross_end_move(void) {
    if (MOVE->lps == g_tw_lp) {
        g_tw_kp = MOVE->kps;
        g_tw_nkp = MOVE->kp_count;
    } else {
        rw_ross_show_moved_lps(true);
    }
    MOVE->lps = NULL;
}
