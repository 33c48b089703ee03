/* libFuzzer target: any bytes as a kept graph, and as damage to a sound one. A damaged file that is
 * accepted must still hold the same events. */
#include "replay/graph/kept_file.h"
#include "tests/fuzz/input.h"

enum { EVENTS = 3, ROOM = 256 };

static rw_vtime vtimes[EVENTS] = {1, 2, 4};
static uint32_t lps[EVENTS] = {0, 1, 0}, parents[EVENTS] = {RW_NO_INDEX, 0, 1};

/* A kept graph is written through a draft beside it, so this needs a real folder. */
static size_t write_sound_file(json_t *key, uint8_t bytes[ROOM]) {
    char path[] = "/tmp/rewarp-fuzz-XXXXXX";
    require(close(mkstemp(path)) == 0);
    rw_ordered_events events = {EVENTS, vtimes, lps, .parent = parents};
    const rw_kept_file kept = {json_pack("{sO}", "key", key), .events = &events};
    rw_error error;
    require(rw_kept_write(&kept, path, &error));
    json_decref(kept.about);
    FILE *file = fopen(path, "rb");
    require(file && unlink(path) == 0);
    const size_t size = fread(bytes, 1, ROOM, file);
    fclose(file);
    return size;
}

static bool accepts(const uint8_t *data, size_t size, const json_t *key, bool is_ours) {
    const input_file file = input_as_file(data, size);
    rw_kept_file kept;
    const bool accepted = rw_kept_read(&kept, file.path, key);
    close(file.descriptor);
    if (!accepted)
        return false;
    const rw_ordered_events *events = kept.events;
    require(!is_ours || events->count == EVENTS);
    for (size_t i = 0; is_ours && i < EVENTS; i++)
        require(events->vtime[i] == vtimes[i] && events->lp[i] == lps[i] &&
                events->parent[i] == parents[i]);
    json_decref(kept.about);
    rw_ordered_release(kept.events);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static uint8_t sound[ROOM];
    static size_t sound_size;
    json_t *key = json_true();
    if (!sound_size) {
        sound_size = write_sound_file(key, sound);
        require(accepts(sound, sound_size, key, true));
    }
    accepts(data, size, key, false);

    /* Each pair of bytes is a position and its new value. A last, odd byte is the file's size. */
    uint8_t damaged[ROOM];
    memcpy(damaged, sound, ROOM);
    for (size_t i = 0; i + 1 < size; i += 2)
        damaged[data[i]] = data[i + 1];
    accepts(damaged, size % 2 ? data[size - 1] : sound_size, key, true);
    return 0;
}
