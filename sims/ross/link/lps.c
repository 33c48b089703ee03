/* Gathers each LP's identifier, rank, KP and type on the first rank. */
#include "sims/ross/link/link.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/random.h"
#include "formats/format.h"

/* CODES knows the names of its LP types. */
extern void codes_mapping_get_lp_info2(tw_lpid gid, const char **group, const char **type,
                                       const char **annotation, int *repetition, int *offset)
    __attribute__((weak));

/* Another model's types are known by their event handlers. */
static rw_ross_type type_of(const tw_lp *lp) {
    rw_ross_type type = {0};
    const char *name = lp->id >= g_tw_nlp ? "analysis" : NULL;
    int repetition, offset;
    if (!name && codes_mapping_get_lp_info2 && lp->type->map == codes_mapping)
        codes_mapping_get_lp_info2(lp->gid, NULL, &name, NULL, &repetition, &offset);
    char handler[RW_SYMBOL_TEXT];
    if (!name) {
        rw_symbols_function(rw_ross.symbols, (uintptr_t)lp->type->event, handler);
        name = handler;
        type.key = rw_symbols_offset(rw_ross.symbols, (uintptr_t)lp->type->event);
    }
    snprintf(type.name, sizeof type.name, "%.*s", RW_ROSS_TYPE_NAME - 1, name);
    for (; *name; name++)
        type.key = rw_hash_pair(type.key, (unsigned char)*name);
    return type;
}

static bool list_own(rw_ross_lp *lps, size_t count, rw_keyed *types, rw_error *error) {
    rw_keyed handlers = {.item_size = sizeof(uint64_t)};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const tw_lp *lp = g_tw_lp[i];
        /* Naming a handler takes long. CODES gives all its network LPs the same one. */
        const bool by_handler = i < g_tw_nlp && !rw_ross_is_codes();
        uint64_t *known =
            rw_keyed_at(&handlers, by_handler ? (uintptr_t)lp->type->event : 0, error);
        if (known && (!*known || !by_handler)) {
            const rw_ross_type type = type_of(lp);
            rw_ross_type *kept = rw_keyed_at(types, *known = type.key, error);
            if (kept)
                *kept = type;
            ok = kept != NULL;
        }
        ok = ok && known;
        if (ok)
            lps[i] = (rw_ross_lp){lp->gid, *known, (uint32_t)g_tw_mynode, (uint32_t)lp->kp->id};
    }
    rw_keyed_free(&handlers);
    return ok;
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

void rw_ross_share_types(rw_ross_roster *roster) {
    uint32_t *all = rw_ross_alloc_all(roster->count, sizeof *all);
    for (uint32_t lp = 0; g_tw_mynode == 0 && lp < roster->count; lp++)
        all[lp] = roster->type[lp];
    free(roster->type);
    roster->type = all;
    MPI_Bcast(roster->type, (int)roster->count, MPI_UINT32_T, 0, MPI_COMM_ROSS);
}

void rw_ross_gather_lps(rw_ross_roster *roster) {
    rw_error error;
    const size_t count = g_tw_nlp + g_st_analysis_nlp;
    rw_keyed types = {.item_size = sizeof(rw_ross_type)};
    rw_ross_lp *own = rw_alloc(count, sizeof *own, &error);
    rw_ross_require(own && list_own(own, count, &types, &error), &error);
    uint64_t total = count;
    MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_ROSS);
    rw_ross_require(total <= RW_MAX_LPS ||
                        rw_fail(&error, "librewarp-ross takes at most %d LPs", RW_MAX_LPS),
                    &error);
    size_t lp_count, type_count;
    rw_ross_lp *lps = rw_ross_gather(own, count, sizeof *own, &lp_count);
    rw_ross_type *all_types =
        rw_ross_gather(types.items, types.count, types.item_size, &type_count);
    rw_ross_require(
        rw_ross_roster_build(roster, lps, (uint32_t)lp_count, all_types, type_count, &error),
        &error);
    share_gids(roster);
    rw_keyed_free(&types);
    free(all_types);
    free(lps);
    free(own);
}
