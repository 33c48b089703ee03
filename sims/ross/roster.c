#include "sims/ross/roster.h"

#include "common/keyed.h"
#include "common/memory.h"
#include "common/sort.h"
#include "common/sorted.h"
#include "formats/output.h"

#include <inttypes.h>
#include <stdlib.h>

static int by_gid(const void *a, const void *b) {
    return RW_ORDER(((const rw_ross_lp *)a)->gid, ((const rw_ross_lp *)b)->gid);
}

static json_t *name_of(uint64_t key, const rw_ross_type *types, size_t count) {
    for (const rw_ross_type *type = types; type < types + count; type++)
        if (type->key == key && *type->name)
            return rw_json_text(type->name);
    return json_null();
}

static bool number_types(rw_ross_roster *roster, const rw_ross_lp *lps, const rw_ross_type *types,
                         size_t type_count, rw_error *error) {
    rw_keyed numbers = {.item_size = sizeof(uint32_t)}; /* each counts from 1 */
    uint32_t lp = 0;
    for (uint32_t *number; lp < roster->count; lp++) {
        number = rw_keyed_at(&numbers, lps[lp].type, error);
        if (!number)
            break;
        if (*number == 0) {
            *number = (uint32_t)numbers.count;
            json_array_append_new(roster->type_names, name_of(lps[lp].type, types, type_count));
        }
        roster->type[lp] = *number - 1;
    }
    rw_keyed_free(&numbers);
    return lp == roster->count;
}

static bool name_by_gid(rw_ross_roster *roster, const rw_ross_lp *lps, rw_error *error) {
    roster->gids = rw_alloc(roster->count, sizeof *roster->gids, error);
    roster->names = rw_alloc(roster->count, sizeof *roster->names, error);
    bool ok = roster->gids && roster->names;
    for (uint32_t lp = 0; ok && lp < roster->count; lp++) {
        char name[24];
        snprintf(name, sizeof name, "%" PRIu64, lps[lp].gid);
        roster->gids[lp] = lps[lp].gid;
        roster->names[lp] = rw_strdup(name, error);
        ok = roster->names[lp] != NULL;
    }
    return ok;
}

bool rw_ross_roster_build(rw_ross_roster *roster, rw_ross_lp *lps, uint32_t count,
                          const rw_ross_type *types, size_t type_count, rw_error *error) {
    *roster = (rw_ross_roster){
        count, rw_alloc(count, sizeof(uint32_t), error), rw_alloc(count, sizeof(uint32_t), error),
        rw_alloc(count, sizeof(uint32_t), error), .type_names = json_array()};
    if (!roster->rank || !roster->group || !roster->type)
        return false;
    rw_sort(lps, count, sizeof *lps, by_gid);
    for (uint32_t lp = 0; lp < count; lp++) {
        if (lp && lps[lp].gid == lps[lp - 1].gid)
            return rw_fail(error,
                           "two LPs have the identifier %" PRIu64 "; mend the model's mapping",
                           lps[lp].gid);
        roster->rank[lp] = lps[lp].rank;
        roster->group[lp] = lps[lp].kp;
    }
    return number_types(roster, lps, types, type_count, error) &&
           (!count || lps[count - 1].gid == count - 1 || name_by_gid(roster, lps, error));
}

void rw_ross_roster_free(rw_ross_roster *roster) {
    for (uint32_t lp = 0; roster->names && lp < roster->count; lp++)
        free(roster->names[lp]);
    free(roster->names);
    free(roster->gids);
    free(roster->rank);
    free(roster->group);
    free(roster->type);
    json_decref(roster->type_names);
    *roster = (rw_ross_roster){0};
}

uint32_t rw_ross_roster_search(const rw_ross_roster *roster, uint64_t gid) {
    return (uint32_t)rw_lower_bound_u64(roster->gids, roster->count, gid);
}
