#include "formats/otf2/about.h"

#include "formats/format.h"
#include "formats/output.h"

#include <stdlib.h>
#include <string.h>

typedef enum { INDEXES, WALLS, TEXTS } item_type;

static json_t *item_json(const void *items, size_t i, item_type type) {
    return type == INDEXES ? json_integer(((const uint32_t *)items)[i])
           : type == WALLS ? json_integer(((const rw_wall *)items)[i])
                           : rw_json_text(((char *const *)items)[i]);
}

static bool put_list(json_t *about, const char *key, const void *items, size_t count,
                     item_type type) {
    if (!items)
        return true;
    json_t *list = json_array();
    bool ok = json_object_set_new(about, key, list) == 0;
    for (size_t i = 0; ok && i < count; i++)
        ok = json_array_append_new(list, item_json(items, i, type)) == 0;
    return ok;
}

json_t *rw_otf2_about(const rw_trace_info *info) {
    json_t *about = json_pack("{sOsIsI}", "run", info->run, "lps", (json_int_t)info->lps, "ranks",
                              (json_int_t)info->ranks);
    if (about && put_list(about, "lp_rank", info->lp_rank, info->lps, INDEXES) &&
        put_list(about, "lp_group", info->lp_group, info->lps, INDEXES) &&
        put_list(about, "lp_type", info->lp_type, info->lps, INDEXES) &&
        put_list(about, "lp_names", info->lp_names, info->lps, TEXTS) &&
        put_list(about, "hosts", info->hosts, info->ranks, TEXTS) &&
        put_list(about, "clock_offset", info->clock_offset, info->ranks, WALLS))
        return about;
    json_decref(about);
    return NULL;
}

static bool take_item(const json_t *item, void *items, size_t i, item_type type) {
    const json_int_t number = json_integer_value(item);
    if (type == TEXTS)
        return json_is_string(item) && (((char **)items)[i] = strdup(json_string_value(item)));
    if (type == WALLS)
        ((rw_wall *)items)[i] = number;
    else
        ((uint32_t *)items)[i] = (uint32_t)number;
    return json_is_integer(item) && (type == WALLS || (number >= 0 && number < RW_NO_INDEX));
}

/* Clears `*ok` where the list is malformed, and gives what there is for the caller to free. */
static void *take_list(const json_t *about, const char *key, size_t count, item_type type,
                       bool *ok) {
    static const size_t item_size[] = {sizeof(uint32_t), sizeof(rw_wall), sizeof(char *)};
    const json_t *list = json_object_get(about, key);
    if (!list)
        return NULL;
    void *items = json_array_size(list) == count ? calloc(count + 1, item_size[type]) : NULL;
    *ok = *ok && items;
    for (size_t i = 0; *ok && i < count; i++)
        *ok = take_item(json_array_get(list, i), items, i, type);
    return items;
}

bool rw_otf2_info(const json_t *about, rw_trace_info *info) {
    json_t *run;
    json_int_t lps, ranks;
    if (json_unpack((json_t *)about, "{sosIsI}", "run", &run, "lps", &lps, "ranks", &ranks) != 0 ||
        lps < 0 || lps > RW_MAX_LPS || ranks < 0 || ranks > RW_MAX_RANKS)
        return false;
    bool ok = json_object_update(info->run, run) == 0;
    info->lps = (uint32_t)lps;
    info->ranks = (uint32_t)ranks;
    info->lp_rank = take_list(about, "lp_rank", info->lps, INDEXES, &ok);
    info->lp_group = take_list(about, "lp_group", info->lps, INDEXES, &ok);
    info->lp_type = take_list(about, "lp_type", info->lps, INDEXES, &ok);
    info->lp_names = take_list(about, "lp_names", info->lps, TEXTS, &ok);
    info->hosts = take_list(about, "hosts", info->ranks, TEXTS, &ok);
    info->clock_offset = take_list(about, "clock_offset", info->ranks, WALLS, &ok);
    return ok;
}
