#include "replay/graph/kept_file.h"

#include "common/memory.h"
#include "common/outfile.h"
#include "common/paging.h"
#include "common/random.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC "\x89Rewarp graph\r\n"

typedef enum { ABOUT, VTIMES, LPS, PARENTS, DURATIONS, FATES, SECTIONS } section;

/* Each section is padded to whole words. */
typedef struct {
    char magic[sizeof MAGIC];
    uint64_t bytes[SECTIONS];
    uint64_t checksum;
} header;

enum { WORD = sizeof(uint64_t), PIECE = 1 << 16, LANES = 4 };

static uint64_t padded(uint64_t bytes) {
    return (bytes + WORD - 1) / WORD * WORD;
}

/* Fletcher's sums, in several lanes so that they run at the speed of memory. */
static uint64_t piece_sum(const unsigned char *bytes, size_t size, uint64_t hash) {
    uint64_t words[LANES], low[LANES] = {0}, high[LANES] = {0};
    size_t at = 0;
    for (; at + sizeof words <= size; at += sizeof words) {
        memcpy(words, bytes + at, sizeof words);
        for (int lane = 0; lane < LANES; lane++)
            high[lane] += low[lane] += words[lane];
    }
    for (; at < size; at++)
        hash = rw_hash_pair(hash, bytes[at]);
    for (int lane = 0; lane < LANES; lane++)
        hash = rw_hash_pair(rw_hash_pair(hash, low[lane]), high[lane]);
    return hash;
}

static uint64_t checksum_of(const header *head, const void *const sections[SECTIONS]) {
    uint64_t sum = 0;
    for (section s = 0; s < SECTIONS; s++) {
        const uint64_t size = head->bytes[s];
#pragma omp parallel for reduction(+ : sum) if (size > PIECE)
        for (uint64_t at = 0; at < size; at += PIECE)
            sum += piece_sum((const unsigned char *)sections[s] + at,
                             size - at < PIECE ? size - at : PIECE, at + s);
    }
    return sum;
}

bool rw_kept_may_replace(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0)
        return true;
    char magic[sizeof MAGIC] = "";
    FILE *file = S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    const size_t got = fread(magic, 1, sizeof magic, file);
    fclose(file);
    return memcmp(magic, MAGIC, got) == 0;
}

bool rw_kept_write(const rw_kept_file *kept, const char *path, rw_error *error) {
    const rw_ordered_events *events = kept->events;
    const uint64_t count = events->count;
    char *about = json_dumps(kept->about, JSON_COMPACT);
    if (!about)
        return rw_fail(error, "out of memory");
    const void *const sections[] = {about,          events->vtime,   events->lp,
                                    events->parent, events->wall_ns, kept->fates};
    header head = {MAGIC, .bytes = {strlen(about), count * sizeof *events->vtime,
                                    count * sizeof *events->lp, count * sizeof *events->parent,
                                    events->wall_ns ? count * sizeof *events->wall_ns : 0,
                                    kept->executions}};
    head.checksum = checksum_of(&head, sections);
    rw_outfile out;
    const bool opened = rw_outfile_open(&out, path, true, error);
    if (opened)
        fwrite(&head, sizeof head, 1, out.stream);
    for (section s = 0; opened && s < SECTIONS; s++)
        if (head.bytes[s]) {
            fwrite(sections[s], 1, head.bytes[s], out.stream);
            fwrite(&(uint64_t){0}, 1, padded(head.bytes[s]) - head.bytes[s], out.stream);
        }
    free(about);
    return opened && rw_outfile_commit(&out, error);
}

static bool find_sections(const header *head, char *file, uint64_t size, void *sections[SECTIONS]) {
    const uint64_t *bytes = head->bytes, count = bytes[LPS] / sizeof(uint32_t);
    uint64_t at = sizeof *head;
    for (section s = 0; s < SECTIONS; s++) {
        if (bytes[s] > size || padded(bytes[s]) > size - at)
            return false;
        sections[s] = bytes[s] ? file + at : NULL;
        at += padded(bytes[s]);
    }
    return memcmp(head->magic, MAGIC, sizeof MAGIC) == 0 && at == size && count > 0 &&
           count <= INT32_MAX && bytes[VTIMES] == count * sizeof(rw_vtime) &&
           bytes[PARENTS] == bytes[LPS] && (!bytes[DURATIONS] || bytes[DURATIONS] == bytes[LPS]);
}

static bool map_file(rw_ordered_events *events, const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (file < 0)
        return false;
    if (fstat(file, &status) == 0 && (size_t)status.st_size >= sizeof(header)) {
        events->mapped_size = (size_t)status.st_size;
        events->mapped = rw_map_paged(file, events->mapped_size);
    }
    close(file);
    return events->mapped != NULL;
}

static bool take_sections(rw_kept_file *kept, const json_t *key) {
    rw_ordered_events *events = kept->events;
    const header *head = events->mapped;
    void *sections[SECTIONS];
    if (!find_sections(head, events->mapped, events->mapped_size, sections))
        return false;
    kept->about = json_loadb(sections[ABOUT], head->bytes[ABOUT], 0, NULL);
    kept->fates = sections[FATES];
    kept->executions = head->bytes[FATES];
    events->count = (uint32_t)(head->bytes[LPS] / sizeof *events->lp);
    events->vtime = sections[VTIMES];
    events->lp = sections[LPS];
    events->parent = sections[PARENTS];
    events->wall_ns = sections[DURATIONS];
    return json_equal(json_object_get(kept->about, "key"), key) &&
           rw_paging_expect(events->count, &(rw_error){0}) &&
           checksum_of(head, (const void *const *)sections) == head->checksum;
}

bool rw_kept_read(rw_kept_file *kept, const char *path, const json_t *key) {
    *kept = (rw_kept_file){.events = rw_alloc(1, sizeof *kept->events, &(rw_error){0})};
    if (!kept->events)
        return false;
    kept->events->holders = 1;
    if (map_file(kept->events, path) && take_sections(kept, key))
        return true;
    json_decref(kept->about);
    rw_ordered_release(kept->events);
    return false;
}
