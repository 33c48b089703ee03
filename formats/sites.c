#include "formats/sites.h"

#include "common/memory.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

/* RW_NO_INDEX for what is no number that a cell could hold. */
static uint32_t number_in(const json_t *entry, const char *key) {
    const json_t *value = json_object_get(entry, key);
    const json_int_t number = json_is_integer(value) ? json_integer_value(value) : -1;
    return number >= 0 && number < RW_NO_INDEX ? (uint32_t)number : RW_NO_INDEX;
}

static int ascending(const void *a, const void *b) {
    const uint32_t one = *(const uint32_t *)a, other = *(const uint32_t *)b;
    return (one > other) - (one < other);
}

static void list_numbers(rw_sites *sites, const json_t *entries) {
    const size_t count = json_array_size(entries);
    for (size_t i = 0; i < count; i++)
        sites->id[i] = number_in(json_array_get(entries, i), "id");
    qsort(sites->id, count, sizeof *sites->id, ascending);
    for (size_t i = 0; i < count && sites->id[i] != RW_NO_INDEX; i++)
        if (sites->count == 0 || sites->id[i] != sites->id[sites->count - 1])
            sites->id[sites->count++] = sites->id[i];
}

/* A second entry with the same number adds its name. */
static void describe(rw_site *site, const json_t *entry) {
    const uint32_t line = number_in(entry, "line");
    site->function = json_string_value(json_object_get(entry, "function"));
    site->file = json_string_value(json_object_get(entry, "file"));
    site->line = line == RW_NO_INDEX ? 0 : line;
    if (*site->name)
        rw_append(site->name, sizeof site->name, " or ");
    if (site->function)
        rw_append(site->name, sizeof site->name, site->file ? "%.100s (" : "%s", site->function);
    if (!site->file)
        return;
    const char *slash = strrchr(site->file, '/');
    rw_append(site->name, sizeof site->name, "%s", slash ? slash + 1 : site->file);
    if (site->line)
        rw_append(site->name, sizeof site->name, ":%u", site->line);
    if (site->function)
        rw_append(site->name, sizeof site->name, ")");
}

bool rw_sites_load(rw_sites *sites, const rw_trace *trace, rw_error *error) {
    const json_t *entries = json_object_get(rw_trace_about(trace)->run, "sites");
    const size_t count = json_array_size(entries);
    *sites = (rw_sites){.id = rw_alloc(count, sizeof *sites->id, error)};
    if (sites->id) {
        list_numbers(sites, entries);
        sites->site = rw_alloc(sites->count, sizeof *sites->site, error);
    }
    if (!sites->site) {
        rw_sites_free(sites);
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const json_t *entry = json_array_get(entries, i);
        const uint32_t at = rw_site_index(sites, number_in(entry, "id"));
        if (at != RW_NO_INDEX)
            describe(&sites->site[at], entry);
    }
    return true;
}

void rw_sites_free(rw_sites *sites) {
    free(sites->id);
    free(sites->site);
    *sites = (rw_sites){0};
}

const char *rw_site_name(const rw_sites *sites, uint32_t id, char buffer[RW_LP_NAME]) {
    if (id == RW_NO_INDEX)
        return NULL;
    const uint32_t at = rw_site_index(sites, id);
    if (at != RW_NO_INDEX && *sites->site[at].name)
        return sites->site[at].name;
    snprintf(buffer, RW_LP_NAME, "site %u", id);
    return buffer;
}
