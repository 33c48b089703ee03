/* The names of sites. Each rank lists its own under the key `sites` of its run, and rank 0, whose
 * run is the one that is stored, adds those of the others on closing. */
#include "record/recorder.h"

#include "common/random.h"
#include "formats/output.h"

#include <stdlib.h>
#include <string.h>

/* Three bytes keep the column small. Among 100 sites two share a number once in 3,000 models, and
 * readers then show both names. */
enum { SITE_BITS = 24, PIECE = 4096 };

static uint64_t hash_text(uint64_t hash, const char *text) {
    while (text && *text)
        hash = rw_hash_pair(hash, (unsigned char)*text++);
    return rw_hash_pair(hash, 0);
}

static void fail(rewarp_recorder *recorder) {
    rw_error error;
    rw_error_set(&error, RW_FAILED, "%s: out of memory for the names of sites", recorder->path);
    rw_recorder_fail(recorder, &error);
}

/* Takes over `site`. */
static void add(rewarp_recorder *recorder, json_t *site) {
    pthread_mutex_lock(&recorder->lock);
    if (!json_is_array(json_object_get(recorder->run, "sites")))
        json_object_set_new(recorder->run, "sites", json_array());
    json_t *sites = json_object_get(recorder->run, "sites");
    bool known = false;
    for (size_t i = 0; !known && i < json_array_size(sites); i++)
        known = json_equal(json_array_get(sites, i), site);
    const bool ok = known || json_array_append(sites, site) == 0;
    recorder->run_changed |= !known && recorder->group.rank == 0;
    pthread_mutex_unlock(&recorder->lock);
    json_decref(site);
    if (!ok)
        fail(recorder);
}

uint32_t rewarp_record_site(rewarp_recorder *recorder, const char *function, const char *file,
                            uint32_t line) {
    if (!recorder)
        return REWARP_NO_INDEX;
    const uint32_t id = (uint32_t)(hash_text(hash_text(line, function), file) >> (64 - SITE_BITS));
    add(recorder,
        json_pack("{sIso*so*so*}", "id", (json_int_t)id, "function",
                  function ? rw_json_text(function) : NULL, "file",
                  file ? rw_json_text(file) : NULL, "line", line ? json_integer(line) : NULL));
    return id;
}

static void send_sites(rewarp_recorder *recorder) {
    const rewarp_group *group = &recorder->group;
    const json_t *sites = json_object_get(recorder->run, "sites");
    char *text = sites ? json_dumps(sites, JSON_COMPACT) : NULL;
    const size_t bytes = text ? strlen(text) : 0;
    if (sites && !text)
        fail(recorder);
    group->send(group->context, 0, &bytes, sizeof bytes);
    for (size_t at = 0; at < bytes; at += PIECE)
        group->send(group->context, 0, text + at, bytes - at < PIECE ? bytes - at : PIECE);
    free(text);
}

/* The pieces are received even where there is no room for them, so that the sender goes on. */
static void receive_sites(rewarp_recorder *recorder, uint32_t from) {
    const rewarp_group *group = &recorder->group;
    size_t bytes;
    group->receive(group->context, from, &bytes, sizeof bytes);
    char *text = bytes ? malloc(bytes) : NULL, spare[PIECE];
    for (size_t at = 0; at < bytes; at += PIECE)
        group->receive(group->context, from, text ? text + at : spare,
                       bytes - at < PIECE ? bytes - at : PIECE);
    json_t *sites = text ? json_loadb(text, bytes, 0, NULL) : NULL;
    if (bytes && !sites)
        fail(recorder);
    for (size_t i = 0; i < json_array_size(sites); i++)
        add(recorder, json_incref(json_array_get(sites, i)));
    json_decref(sites);
    free(text);
}

void rw_recorder_gather_sites(rewarp_recorder *recorder) {
    if (recorder->group.rank != 0)
        send_sites(recorder);
    for (uint32_t from = 1; recorder->group.rank == 0 && from < recorder->group.ranks; from++)
        receive_sites(recorder, from);
}
