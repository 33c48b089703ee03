/* Sends the LPs to their ranks.
 *
 * Models compute with g_tw_nlp, most often to find how many LPs there are in all, so it keeps its
 * value. ROSS walks g_tw_nlp + g_st_analysis_nlp LPs, so the second takes the difference, wrapping
 * around where the rank has fewer than before. */
#include "sims/ross/link/move.h"

#define MOVE (&rw_ross.move)

uint32_t rw_ross_number_of(tw_lpid gid) {
    const rw_ross_roster *roster = &rw_ross.roster;
    const uint32_t lp = rw_ross_lp_number(roster, gid);
    if (lp >= roster->count || (roster->gids ? roster->gids[lp] : lp) != gid)
        tw_error(TW_LOC, "rewarp: the model has no LP %llu", (unsigned long long)gid);
    return lp;
}

static tw_peid rank_of(tw_lpid gid) {
    return MOVE->place[rw_ross_number_of(gid)].rank;
}

static tw_lp *local_lp(tw_lpid gid) {
    const rw_ross_place_of_lp place = MOVE->place[rw_ross_number_of(gid)];
    if (place.rank != g_tw_mynode)
        tw_error(TW_LOC, "rewarp: the model expects LP %llu on this rank, so it cannot be moved",
                 (unsigned long long)gid);
    return g_tw_lp[place.index];
}

char *rw_ross_exchange(const uint32_t *to, void (*pack)(const tw_lp *, void *), size_t size,
                       size_t expected) {
    const size_t ranks = tw_nnodes(), count = g_tw_nlp + g_st_analysis_nlp;
    int *out = rw_ross_alloc_all(4 * ranks, sizeof *out), *out_at = out + ranks,
        *in = out_at + ranks, *in_at = in + ranks;
    for (size_t i = 0; i < count; i++)
        out[to[i]]++;
    MPI_Alltoall(out, 1, MPI_INT, in, 1, MPI_INT, MPI_COMM_ROSS);
    out_at[0] = out[0]; /* the ends, until the items are in place */
    for (size_t rank = 1; rank < ranks; rank++) {
        out_at[rank] = out_at[rank - 1] + out[rank];
        in_at[rank] = in_at[rank - 1] + in[rank - 1];
    }
    char *leaving = rw_ross_alloc_all(count, size), *coming = rw_ross_alloc_all(expected, size);
    for (size_t i = 0; i < count; i++)
        pack(g_tw_lp[i], leaving + size * (size_t)--out_at[to[i]]);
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
    MOVE->place = rw_ross_alloc_all(roster->count, sizeof *MOVE->place);
    for (uint32_t lp = 0; g_tw_mynode == 0 && lp < roster->count; lp++)
        MOVE->place[lp] = (rw_ross_place_of_lp){roster->rank[lp], roster->group[lp]};
    MPI_Bcast(MOVE->place, (int)roster->count, MPI_2INT, 0, MPI_COMM_ROSS);
    *group = rw_ross_alloc_all(roster->count, sizeof **group);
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
    uint32_t *group, *to = rw_ross_alloc_all(g_tw_nlp, sizeof *to);
    const uint32_t own = learn_places(&group);
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        to[i] = (uint32_t)rank_of(g_tw_lp[i]->gid);
    const size_t size = rw_ross_packed_bytes();
    char *items = rw_ross_exchange(to, rw_ross_pack, size, own);

    MOVE->lps = g_tw_lp;
    MOVE->kps = g_tw_kp;
    MOVE->kp_count = g_tw_nkp;
    MOVE->mapping = g_tw_mapping;
    MOVE->find_lp = g_tw_custom_lp_global_to_local_map;
    g_tw_mapping = CUSTOM;
    g_tw_custom_lp_global_to_local_map = local_lp;
    g_st_analysis_nlp = own - g_tw_nlp;
    g_tw_lp = tw_calloc(TW_LOC, "LPs", sizeof(tw_lp *), own + 1);
    make_kps(groups ? groups : own ? own : 1);
    for (const char *item = items; item < items + own * size; item += size) {
        const uint32_t number = rw_ross_number_of(rw_ross_packed_gid(item));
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
