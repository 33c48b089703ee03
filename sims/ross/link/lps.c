/* Gathers each LP's identifier, rank, KP and type on the first rank. */
#include "sims/ross/link/link.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/random.h"
#include "formats/format.h"

#include <dlfcn.h>

/* CODES knows the names of its LP types. */
extern void codes_mapping_get_lp_info2(tw_lpid gid, const char **group, const char **type,
                                       const char **annotation, int *repetition, int *offset)
    __attribute__((weak));

/* Without a name, a type is known by where its event handler lies in the program's file. */
static rw_ross_type type_of(const tw_lp *lp) {
    rw_ross_type type = {0};
    const char *name = lp->id >= g_tw_nlp ? "analysis" : NULL;
    int repetition, offset;
    if (!name && codes_mapping_get_lp_info2 && lp->type->map == codes_mapping)
        codes_mapping_get_lp_info2(lp->gid, NULL, &name, NULL, &repetition, &offset);
    Dl_info symbol;
    if (!name && dladdr((void *)lp->type->event, &symbol)) {
        name = symbol.dli_saddr == (void *)lp->type->event ? symbol.dli_sname : NULL;
        type.key = (uintptr_t)lp->type->event - (uintptr_t)symbol.dli_fbase;
    }
    snprintf(type.name, sizeof type.name, "%s", name ? name : "");
    for (; name && *name; name++)
        type.key = rw_hash_pair(type.key, (unsigned char)*name);
    return type;
}

/* Every rank's items, in the order of the ranks, on the first rank; the caller frees them. */
static void *gather(const void *items, size_t count, size_t size, size_t *total) {
    rw_error error;
    const size_t ranks = g_tw_mynode == 0 ? tw_nnodes() : 0;
    const int own = (int)count;
    int *counts = rw_alloc(2 * ranks, sizeof *counts, &error), *starts = counts + ranks;
    rw_ross_require(counts != NULL, &error);
    MPI_Gather(&own, 1, MPI_INT, counts, 1, MPI_INT, 0, MPI_COMM_ROSS);
    *total = 0;
    for (size_t rank = 0; counts && rank < ranks; rank++) {
        starts[rank] = (int)*total;
        *total += (size_t)counts[rank];
    }
    void *all = *total <= RW_MAX_LPS ? rw_alloc(*total, size, &error) : NULL;
    if (*total > RW_MAX_LPS)
        rw_error_set(&error, RW_FAILED, "a trace holds at most %d LPs", RW_MAX_LPS);
    rw_ross_require(all != NULL, &error);
    MPI_Datatype item;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Gatherv(items, own, item, all, counts, starts, item, 0, MPI_COMM_ROSS);
    MPI_Type_free(&item);
    free(counts);
    return all;
}

static bool list_own(rw_ross_lp *lps, size_t count, rw_keyed *types, rw_error *error) {
    for (size_t i = 0; i < count; i++) {
        const tw_lp *lp = g_tw_lp[i];
        /* CODES gives all its network LPs one tw_lptype, so only another model's stand for it. */
        const bool as_before = i && lp->type == g_tw_lp[i - 1]->type && !rw_ross_is_codes();
        lps[i] = (rw_ross_lp){lp->gid, as_before ? lps[i - 1].type : 0, (uint32_t)g_tw_mynode,
                              (uint32_t)lp->kp->id};
        if (as_before)
            continue;
        const rw_ross_type type = type_of(lp);
        rw_ross_type *kept = rw_keyed_at(types, type.key, error);
        if (!kept)
            return false;
        *kept = type;
        lps[i].type = type.key;
    }
    return true;
}

/* Where the identifiers have gaps, every rank needs them to number the LPs. */
static void share_gids(rw_ross_roster *roster) {
    rw_error error;
    uint32_t shape[2] = {roster->count, roster->gids != NULL};
    MPI_Bcast(shape, 2, MPI_UINT32_T, 0, MPI_COMM_ROSS);
    roster->count = shape[0];
    if (!shape[1])
        return;
    if (!roster->gids)
        roster->gids = rw_alloc(roster->count, sizeof *roster->gids, &error);
    rw_ross_require(roster->gids != NULL, &error);
    MPI_Bcast(roster->gids, (int)roster->count, MPI_UINT64_T, 0, MPI_COMM_ROSS);
}

void rw_ross_gather_lps(rw_ross_roster *roster) {
    rw_error error;
    const size_t count = g_tw_nlp + g_st_analysis_nlp;
    rw_keyed types = {.item_size = sizeof(rw_ross_type)};
    rw_ross_lp *own = rw_alloc(count, sizeof *own, &error);
    rw_ross_require(own && list_own(own, count, &types, &error), &error);
    size_t lp_count, type_count;
    rw_ross_lp *lps = gather(own, count, sizeof *own, &lp_count);
    rw_ross_type *all_types = gather(types.items, types.count, types.item_size, &type_count);
    rw_ross_require(
        rw_ross_roster_build(roster, lps, (uint32_t)lp_count, all_types, type_count, &error),
        &error);
    share_gids(roster);
    rw_keyed_free(&types);
    free(all_types);
    free(lps);
    free(own);
}
