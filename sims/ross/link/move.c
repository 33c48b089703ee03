/* Sends the LPs to their ranks, and back after the run.
 *
 * Models compute with g_tw_nlp, most often to find how many LPs there are in all, so it keeps its
 * value. ROSS walks g_tw_nlp + g_st_analysis_nlp LPs, so the second takes the difference, wrapping
 * around where the rank has fewer than before. */
#include "sims/ross/link/move.h"

#include "common/memory.h"
#include "sims/ross/link/isolate.h"

#define MOVE (&rw_ross.move)

static void *allocate(size_t count, size_t size) {
    rw_error error;
    void *memory = rw_alloc(count, size, &error);
    rw_ross_require(memory != NULL, &error);
    return memory;
}

static uint32_t number_of(tw_lpid gid) {
    const rw_ross_roster *roster = &rw_ross.roster;
    const uint32_t lp = rw_ross_lp_number(roster, gid);
    if (lp >= roster->count || (roster->gids ? roster->gids[lp] : lp) != gid)
        tw_error(TW_LOC, "rewarp: the model has no LP %llu", (unsigned long long)gid);
    return lp;
}

static tw_peid rank_of(tw_lpid gid) {
    return MOVE->place[number_of(gid)].rank;
}

static tw_lp *local_lp(tw_lpid gid) {
    const rw_ross_place_of_lp place = MOVE->place[number_of(gid)];
    if (place.rank != g_tw_mynode)
        tw_error(TW_LOC, "rewarp: the model expects LP %llu on this rank, so it cannot be moved",
                 (unsigned long long)gid);
    return g_tw_lp[place.index];
}

/* Packs the rank's LPs into items of `size` bytes, with their states where there is room, and sends
 * each to `to[i]`. Returns the `expected` items that come, which the caller frees. */
static char *exchange(const uint32_t *to, size_t size, size_t expected) {
    const size_t ranks = tw_nnodes(), count = g_tw_nlp + g_st_analysis_nlp;
    int *out = allocate(4 * ranks, sizeof *out), *out_at = out + ranks, *in = out_at + ranks,
        *in_at = in + ranks;
    for (size_t i = 0; i < count; i++)
        out[to[i]]++;
    MPI_Alltoall(out, 1, MPI_INT, in, 1, MPI_INT, MPI_COMM_ROSS);
    out_at[0] = out[0]; /* the ends, until the items are in place */
    for (size_t rank = 1; rank < ranks; rank++) {
        out_at[rank] = out_at[rank - 1] + out[rank];
        in_at[rank] = in_at[rank - 1] + in[rank - 1];
    }
    char *leaving = allocate(count, size), *coming = allocate(expected, size);
    for (size_t i = 0; i < count; i++) {
        const tw_lp *lp = g_tw_lp[i];
        char *item = leaving + size * (size_t)--out_at[to[i]];
        rw_ross_pack(lp, item);
        if (lp->cur_state)
            memcpy(item + rw_ross_packed_bytes(), lp->cur_state, lp->type->state_sz);
    }
    MPI_Datatype item;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Alltoallv(leaving, out, out_at, item, coming, in, in_at, item, MPI_COMM_ROSS);
    MPI_Type_free(&item);
    free(leaving);
    free(out);
    return coming;
}

/* Returns the number of this rank's LPs, and each LP's KP, which the caller frees. */
static uint32_t learn_places(uint32_t **group) {
    const rw_ross_roster *roster = &rw_ross.roster;
    MOVE->place = allocate(roster->count, sizeof *MOVE->place);
    for (uint32_t lp = 0; g_tw_mynode == 0 && lp < roster->count; lp++)
        MOVE->place[lp] = (rw_ross_place_of_lp){roster->rank[lp], roster->group[lp]};
    MPI_Bcast(MOVE->place, (int)roster->count, MPI_2INT, 0, MPI_COMM_ROSS);
    *group = allocate(roster->count, sizeof **group);
    uint32_t own = 0;
    for (uint32_t lp = 0; lp < roster->count; lp++) {
        (*group)[lp] = MOVE->place[lp].index;
        if (MOVE->place[lp].rank == g_tw_mynode)
            MOVE->place[lp].index = own++;
    }
    return own;
}

static void make_kps(tw_kpid count) {
    g_tw_nkp = count;
    g_tw_kp = tw_calloc(TW_LOC, "KPs", sizeof(tw_kp *), count);
    for (tw_kpid kp = 0; kp < count; kp++)
        tw_kp_onpe(kp, g_tw_pe);
}

void rw_ross_move(uint32_t groups) {
    uint32_t *group, *to = allocate(g_tw_nlp, sizeof *to);
    const uint32_t own = learn_places(&group);
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        to[i] = (uint32_t)rank_of(g_tw_lp[i]->gid);
    const size_t size = rw_ross_packed_bytes();
    char *items = exchange(to, size, own);

    MOVE->lps = g_tw_lp;
    MOVE->mapping = g_tw_mapping;
    MOVE->find_lp = g_tw_custom_lp_global_to_local_map;
    g_tw_mapping = CUSTOM;
    g_tw_custom_lp_global_to_local_map = local_lp;
    g_st_analysis_nlp = own - g_tw_nlp;
    g_tw_lp = tw_calloc(TW_LOC, "LPs", sizeof(tw_lp *), own + 1);
    make_kps(groups ? groups : own ? own : 1);
    for (const char *item = items; item < items + own * size; item += size) {
        const uint32_t number = number_of(rw_ross_packed_gid(item));
        const tw_lpid index = MOVE->place[number].index;
        tw_lp_onpe(index, g_tw_pe, rw_ross_packed_gid(item));
        rw_ross_unpack(g_tw_lp[index], item, rank_of);
        tw_lp_settype(index, g_tw_lp[index]->type);
        tw_lp_onkp(g_tw_lp[index], g_tw_kp[group[number]]);
    }
    free(items);
    free(group);
    free(to);
}

void rw_ross_show_moved_lps(bool shown) {
    if (!MOVE->lps)
        return;
    if (shown)
        MOVE->difference = g_st_analysis_nlp;
    g_tw_nlp += shown ? MOVE->difference : -MOVE->difference;
    g_st_analysis_nlp = shown ? 0 : MOVE->difference;
}

static bool holds_address(const tw_lp *lp) {
    for (size_t at = 0; at + sizeof(uint64_t) <= lp->type->state_sz; at += sizeof(uint64_t))
        if (rw_ross_is_address(*(const uint64_t *)((const char *)lp->cur_state + at)))
            return true;
    return false;
}

/* Each LP's rank before the move, by its place on this one; the caller frees it. */
static uint32_t *find_homes(size_t own) {
    const uint32_t count = rw_ross.roster.count;
    uint32_t *home = allocate(count, sizeof *home), *to = allocate(own, sizeof *to);
    for (tw_lpid i = 0; i < g_tw_nlp; i++) {
        const uint32_t number = number_of(MOVE->lps[i]->gid);
        home[number] = (uint32_t)g_tw_mynode;
        MOVE->place[number].index = (uint32_t)i;
    }
    MPI_Allreduce(MPI_IN_PLACE, home, (int)count, MPI_UINT32_T, MPI_MAX, MPI_COMM_ROSS);
    for (size_t i = 0; i < own; i++)
        to[i] = home[number_of(g_tw_lp[i]->gid)];
    free(home);
    return to;
}

static void send_home(size_t own, size_t state_bytes) {
    const size_t head = rw_ross_packed_bytes(), size = head + (state_bytes + 7) / 8 * 8;
    uint32_t *to = find_homes(own);
    char *items = exchange(to, size, g_tw_nlp);
    g_tw_lp = MOVE->lps;
    g_tw_mapping = MOVE->mapping;
    g_tw_custom_lp_global_to_local_map = MOVE->find_lp;
    g_st_analysis_nlp = 0;
    for (const char *item = items; item < items + g_tw_nlp * size; item += size) {
        tw_lp *lp = g_tw_lp[MOVE->place[number_of(rw_ross_packed_gid(item))].index];
        tw_lptype *type = lp->type;
        rw_ross_unpack(lp, item, NULL);
        lp->type = type;
        lp->kp = g_tw_kp[lp->kp->id % g_tw_nkp];
        lp->cur_state =
            memcpy(tw_calloc(TW_LOC, "state vector", size - head + 1, 1), item + head, size - head);
    }
    free(items);
    free(to);
}

/* States with pointers cannot travel, and then the model is shown the LPs where they are. */
void rw_ross_end_move(void) {
    if (!MOVE->lps)
        return;
    const size_t own = g_tw_nlp + g_st_analysis_nlp;
    uint64_t most[2] = {0}; /* whether one holds an address; the bytes of one */
    for (size_t i = 0; i < own && !most[0]; i++) {
        most[0] = holds_address(g_tw_lp[i]);
        most[1] = ROSS_MAX(most[1], g_tw_lp[i]->type->state_sz);
    }
    MPI_Allreduce(MPI_IN_PLACE, most, 2, MPI_UINT64_T, MPI_MAX, MPI_COMM_ROSS);
    if (most[0])
        rw_ross_show_moved_lps(true);
    else
        send_home(own, most[1]);
    MOVE->lps = NULL;
}
