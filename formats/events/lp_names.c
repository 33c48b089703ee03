#include "formats/events/lp_names.h"

#include "common/digits.h"
#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

bool rw_lp_names_add(rw_lp_names *names, const char *name, uint32_t *lp, rw_error *error) {
    const json_t *known = json_object_get(names->numbers, name);
    *lp = (uint32_t)(known ? (size_t)json_integer_value(known) : json_object_size(names->numbers));
    if (known)
        return true;
    if (*lp == RW_MAX_LPS)
        return rw_fail(error, "a trace may have at most %d LPs", RW_MAX_LPS);
    if (!names->numbers)
        names->numbers = json_object();
    return json_object_set_new_nocheck(names->numbers, name, json_integer(*lp)) == 0 ||
           rw_fail(error, "out of memory");
}

void rw_lp_names_free(rw_lp_names *names) {
    json_decref(names->numbers);
    names->numbers = NULL;
}

static const char *decimal(uint32_t number, char buffer[RW_MOST_DIGITS + 1]) {
    *rw_put_count(buffer, number) = '\0';
    return buffer;
}

static int by_natural_order(const void *a, const void *b) {
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

static bool give_names(rw_trace *trace, const char **sorted, uint32_t count, rw_error *error) {
    bool plain = true;
    char buffer[RW_MOST_DIGITS + 1];
    for (uint32_t lp = 0; plain && lp < count; lp++)
        plain = strcmp(sorted[lp], decimal(lp, buffer)) == 0;
    trace->info.lps = count;
    if (plain)
        return true;
    char **copies = trace->info.lp_names = rw_alloc(count, sizeof *copies, error);
    for (uint32_t lp = 0; copies && lp < count; lp++) {
        copies[lp] = rw_strdup(sorted[lp], error);
        if (!copies[lp])
            return false;
    }
    return copies != NULL;
}

static void renumber(const rw_lp_names *names, const char **sorted, uint32_t *final,
                     rw_event_list *list) {
    void *entry = json_object_iter(names->numbers);
    for (uint32_t i = 0; i < list->lps; i++, entry = json_object_iter_next(names->numbers, entry))
        sorted[i] = json_object_iter_key(entry);
    qsort(sorted, list->lps, sizeof *sorted, by_natural_order);
    for (uint32_t lp = 0; lp < list->lps; lp++)
        final[json_integer_value(json_object_get(names->numbers, sorted[lp]))] = lp;
    for (size_t i = 0; i < list->count; i++) {
        list->events[i].source = final[list->events[i].source];
        list->events[i].destination = final[list->events[i].destination];
    }
}

bool rw_lp_names_apply(const rw_lp_names *names, rw_event_list *list, rw_trace *trace,
                       rw_error *error) {
    list->lps = (uint32_t)json_object_size(names->numbers);
    const char **sorted = rw_alloc(list->lps, sizeof *sorted, error);
    uint32_t *final = rw_alloc(list->lps, sizeof *final, error);
    if (sorted && final)
        renumber(names, sorted, final, list);
    const bool ok = sorted && final && give_names(trace, sorted, list->lps, error);
    free(sorted);
    free(final);
    return ok;
}

/* Sets `lps` where the numbers are dense enough to keep, and leaves it 0 otherwise. */
static bool count_dense_lps(rw_event_list *list, rw_error *error) {
    size_t largest = 0, used = 0;
    for (const rw_listed_event *e = list->events; e < list->events + list->count; e++) {
        largest = e->source > largest ? e->source : largest;
        largest = e->destination > largest ? e->destination : largest;
    }
    if (largest >= RW_MAX_LPS || largest >= 2 * list->count * RW_SPARSEST_LPS)
        return true;
    bool *occurs = rw_alloc(largest + 1, sizeof *occurs, error);
    if (!occurs)
        return false;
    for (size_t i = 0; i < list->count; i++)
        occurs[list->events[i].source] = occurs[list->events[i].destination] = true;
    for (size_t lp = 0; lp <= largest; lp++)
        used += occurs[lp];
    free(occurs);
    list->lps = largest < used * RW_SPARSEST_LPS ? (uint32_t)largest + 1 : 0;
    return true;
}

bool rw_lp_numbers_apply(rw_event_list *list, rw_trace *trace, rw_error *error) {
    if (!count_dense_lps(list, error))
        return false;
    if (list->lps > 0)
        return true;
    rw_lp_names names = {0};
    char buffer[RW_MOST_DIGITS + 1];
    bool ok = true;
    for (rw_listed_event *e = list->events; ok && e < list->events + list->count; e++)
        ok = rw_lp_names_add(&names, decimal(e->source, buffer), &e->source, error) &&
             rw_lp_names_add(&names, decimal(e->destination, buffer), &e->destination, error);
    ok = ok && rw_lp_names_apply(&names, list, trace, error);
    rw_lp_names_free(&names);
    return ok;
}
