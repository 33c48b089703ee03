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
    uint32_t *numbers = sites->numbers;
    for (size_t i = 0; i < count; i++)
        numbers[i] = number_in(json_array_get(entries, i), "id");
    qsort(numbers, count, sizeof *numbers, ascending);
    for (size_t i = 0; i < count && numbers[i] != RW_NO_INDEX; i++)
        if (sites->number_count == 0 || numbers[i] != numbers[sites->number_count - 1])
            numbers[sites->number_count++] = numbers[i];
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

typedef struct {
    rw_site site;
    uint32_t position; /* in `numbers` */
} numbered_site;

static int by_name(const void *left, const void *right) {
    const numbered_site *a = left, *b = right;
    const int order = strcmp(a->site.name, b->site.name);
    return order ? order : ascending(&a->position, &b->position);
}

static void merge(rw_sites *sites, const json_t *entries, numbered_site *all) {
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        const uint32_t id = number_in(entry, "id");
        if (id != RW_NO_INDEX)
            describe(&all[rw_lower_bound_u32(sites->numbers, sites->number_count, id)].site, entry);
    }
    for (uint32_t i = 0; i < sites->number_count; i++) {
        all[i].position = i;
        if (!*all[i].site.name)
            snprintf(all[i].site.name, RW_SITE_NAME, "site %u", sites->numbers[i]);
    }
    qsort(all, sites->number_count, sizeof *all, by_name);
    for (uint32_t i = 0; i < sites->number_count; i++) {
        if (i == 0 || strcmp(all[i].site.name, all[i - 1].site.name) != 0) {
            sites->id[sites->count] = sites->numbers[all[i].position];
            sites->site[sites->count++] = all[i].site;
        }
        sites->index[all[i].position] = sites->count - 1;
    }
}

bool rw_sites_load(rw_sites *sites, const rw_trace *trace, rw_error *error) {
    const json_t *entries = json_object_get(rw_trace_about(trace)->run, "sites");
    const size_t count = json_array_size(entries);
    *sites = (rw_sites){.site = rw_alloc(count, sizeof *sites->site, error),
                        .id = rw_alloc(count, sizeof *sites->id, error),
                        .numbers = rw_alloc(count, sizeof *sites->numbers, error),
                        .index = rw_alloc(count, sizeof *sites->index, error)};
    numbered_site *all = rw_alloc(count, sizeof *all, error);
    const bool ok = all && sites->site && sites->id && sites->numbers && sites->index;
    if (ok) {
        list_numbers(sites, entries);
        merge(sites, entries, all);
    } else {
        rw_sites_free(sites);
    }
    free(all);
    return ok;
}

void rw_sites_free(rw_sites *sites) {
    free(sites->site);
    free(sites->id);
    free(sites->numbers);
    free(sites->index);
    *sites = (rw_sites){0};
}

const char *rw_site_name(const rw_sites *sites, uint32_t id, char buffer[RW_LP_NAME]) {
    if (id == RW_NO_INDEX)
        return NULL;
    const uint32_t at = rw_site_index(sites, id);
    if (at != RW_NO_INDEX)
        return sites->site[at].name;
    snprintf(buffer, RW_LP_NAME, "site %u", id);
    return buffer;
}
