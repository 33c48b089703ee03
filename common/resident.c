#include "common/resident.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TEXT = 4096 };

/* Empty where the file cannot be read. */
static char *read_text(const char *path, char text[TEXT]) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t got = file < 0 ? 0 : read(file, text, TEXT - 1);
    if (file >= 0)
        close(file);
    text[got > 0 ? got : 0] = '\0';
    return text;
}

/* Of a line such as "VmHWM:  1024 kB". */
static uint64_t bytes_after(const char *path, const char *key) {
    char text[TEXT];
    const char *line = strstr(read_text(path, text), key);
    return line ? 1024 * strtoull(line + strlen(key), NULL, 10) : 0;
}

rw_resident rw_resident_now(void) {
    enum { MAPPED, RESIDENT, OF_FILES, FIELDS };
    char text[TEXT], *at = read_text("/proc/self/statm", text);
    uint64_t bytes[FIELDS];
    for (int field = 0; field < FIELDS; field++)
        bytes[field] = strtoull(at, &at, 10) * (uint64_t)sysconf(_SC_PAGESIZE);
    return (rw_resident){bytes[RESIDENT] - bytes[OF_FILES], bytes[OF_FILES], bytes[MAPPED]};
}

uint64_t rw_resident_peak(void) {
    return bytes_after("/proc/self/status", "VmHWM:");
}

static uint64_t lower(uint64_t limit, uint64_t other) {
    return other && other < limit ? other : limit;
}

/* `key` precedes the process's group in /proc/self/cgroup. A job's limit is often an ancestor's. */
static uint64_t group_limit(const char *key, const char *root, const char *name, uint64_t limit) {
    char groups[TEXT + 1] = "\n", path[PATH_MAX], text[TEXT];
    read_text("/proc/self/cgroup", groups + 1);
    const char *group = strstr(groups, key);
    if (!group)
        return limit;
    group += strlen(key);
    for (int end = (int)strcspn(group, "\n"); end >= 0; end--)
        if ((group[end] == '/' || group[end] == '\n') &&
            snprintf(path, sizeof path, "%s%.*s/%s", root, end, group, name) < PATH_MAX)
            limit = lower(limit, strtoull(read_text(path, text), NULL, 10));
    return limit;
}

uint64_t rw_memory_available(void) {
    uint64_t limit = lower(UINT64_MAX, bytes_after("/proc/meminfo", "MemAvailable:"));
    limit = group_limit("\n0::", "/sys/fs/cgroup", "memory.max", limit);
    return group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", limit);
}
