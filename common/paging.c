#include "common/paging.h"

#include "common/memory.h"
#include "common/resident.h"
#include "common/thread.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <unistd.h>

enum {
    BYTES_AN_EVENT = 40,       /* at the peak of reading a trace into memory */
    BYTES_AN_EVENT_THREAD = 4, /* of a replay */
    SMALL_PART = 256,          /* an array below this part of the bound stays on the heap */
    SMALL_BOUND = 2000000000,
    WATCH_NS = 1000000,
    HUGE_PAGE = 2 << 20,
    SLACK = 2 * HUGE_PAGE
};

typedef struct region {
    struct region *next;
    char *room, *start; /* `room` is SLACK longer than the array */
    size_t bytes;
    bool has_file;
} region;

/* A process has one memory. `lock` guards the regions and the failure. */
static struct {
    pthread_mutex_t lock;
    pthread_t watcher;
    uint64_t bound;
    atomic_bool paging;
    region *regions;
    rw_error failure;
} pager = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void release_files(void) {
    pthread_mutex_lock(&pager.lock);
    for (const region *r = pager.regions; r; r = r->next)
        if (r->has_file)
            madvise(r->start, r->bytes, MADV_DONTNEED);
    pthread_mutex_unlock(&pager.lock);
}

/* Files get a third of what the heap leaves. The rest is for what is touched between two looks. */
static void *watch(void *unused) {
    while (pager.paging) {
        const rw_resident now = rw_resident_now();
        const uint64_t left = now.heap < pager.bound / 2 ? pager.bound - now.heap : pager.bound / 2;
        if (now.files > left / 3)
            release_files();
        nanosleep(&(struct timespec){.tv_nsec = WATCH_NS}, NULL);
    }
    return unused;
}

void rw_paging_open(uint64_t bound) {
    pager.bound = bound;
    pager.failure.status = RW_OK;
}

void rw_paging_close(void) {
    if (atomic_exchange(&pager.paging, false))
        pthread_join(pager.watcher, NULL);
    pager.bound = 0;
}

static bool is_in_memory(const char *folder) {
    struct statfs disk;
    return statfs(folder, &disk) == 0 && (disk.f_type == TMPFS_MAGIC || disk.f_type == RAMFS_MAGIC);
}

bool rw_paging_expect(uint64_t events, rw_error *error) {
    const uint64_t each = BYTES_AN_EVENT + BYTES_AN_EVENT_THREAD * (uint64_t)omp_get_max_threads();
    if (!pager.bound || pager.paging ||
        (pager.bound > RW_LEAST_BOUND && events <= (pager.bound - RW_LEAST_BOUND) / each))
        return true;
    if (is_in_memory(rw_scratch_folder()))
        return rw_fail(error,
                       "the trace must be streamed to stay within %.0f MB, but %s is held in "
                       "memory; set TMPDIR to a folder on a disk",
                       (double)pager.bound / 1e6, rw_scratch_folder());
    pager.paging = true;
    const int fault = rw_thread_start(&pager.watcher, watch, NULL);
    if (fault)
        pager.paging = false;
    return !fault || rw_fail(error, "cannot start a thread: %s", strerror(fault));
}

uint64_t rw_paging_bound(void) {
    return pager.paging ? pager.bound : 0;
}

const char *rw_scratch_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder && !is_in_memory(folder) ? folder : "/var/tmp";
}

bool rw_paging_is_sound(rw_error *error) {
    pthread_mutex_lock(&pager.lock);
    const bool sound = pager.failure.status == RW_OK;
    if (!sound)
        *error = pager.failure;
    pthread_mutex_unlock(&pager.lock);
    return sound;
}

/* Linux caches a file in pieces of up to a huge page, and one touch maps a whole piece unless that
 * straddles two page tables. A sample of the events then maps hundreds of megabytes between two
 * looks. So under a small bound an array starts off such a boundary, which doubles its faults. */
static size_t skew_of_arrays(void) {
    return pager.paging && pager.bound < SMALL_BOUND ? (size_t)sysconf(_SC_PAGESIZE) : 0;
}

/* A `file` of -1 stands for none. NULL leaves the reason in errno. */
static void *map_region(int file, size_t bytes, int access) {
    const int no_file = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    region *r = malloc(sizeof *r);
    char *room = r ? mmap(NULL, bytes + SLACK, PROT_NONE, no_file, -1, 0) : MAP_FAILED;
    char *start = room;
    if (room != MAP_FAILED) {
        start += HUGE_PAGE - (uintptr_t)room % HUGE_PAGE + skew_of_arrays();
        start = mmap(start, bytes, access, MAP_FIXED | (file < 0 ? no_file : MAP_SHARED), file, 0);
        if (start == MAP_FAILED)
            munmap(room, bytes + SLACK);
    }
    if (start == MAP_FAILED) {
        free(r);
        return NULL;
    }
    if (pager.paging)
        madvise(start, bytes, MADV_NOHUGEPAGE);
    pthread_mutex_lock(&pager.lock);
    *r = (region){pager.regions, room, start, bytes, file >= 0};
    pager.regions = r;
    pthread_mutex_unlock(&pager.lock);
    return start;
}

/* Some file systems cannot make a file without a name. */
static int open_scratch(void) {
    int file = open(rw_scratch_folder(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    char *name;
    if (file < 0 && asprintf(&name, "%s/rewarp-XXXXXX", rw_scratch_folder()) >= 0) {
        if ((file = mkostemp(name, O_CLOEXEC)) >= 0)
            unlink(name);
        free(name);
    }
    return file;
}

static bool stays_on_heap(size_t count, size_t size) {
    return !pager.paging || count > PTRDIFF_MAX / size || count * size <= pager.bound / SMALL_PART;
}

void *rw_alloc_paged(size_t count, size_t size, rw_error *error) {
    if (stays_on_heap(count, size))
        return rw_alloc(count, size, error);
    const int file = open_scratch();
    int fault = file < 0 ? errno : posix_fallocate(file, 0, (off_t)(count * size));
    void *array = fault ? NULL : map_region(file, count * size, PROT_READ | PROT_WRITE);
    fault = fault ? fault : errno;
    if (file >= 0)
        close(file);
    if (array)
        return array;
    rw_error_set(error, RW_FAILED,
                 "%s: cannot make a scratch file of %.1f MB: %s; free some space, or set TMPDIR "
                 "to another folder",
                 rw_scratch_folder(), (double)(count * size) / 1e6, strerror(fault));
    pthread_mutex_lock(&pager.lock);
    pager.failure = *error;
    pthread_mutex_unlock(&pager.lock);
    return NULL;
}

void *rw_alloc_window(size_t count, size_t size, rw_error *error) {
    void *array =
        stays_on_heap(count, size) ? NULL : map_region(-1, count * size, PROT_READ | PROT_WRITE);
    return array ? array : rw_alloc(count, size, error);
}

/* A small array lies on the heap, where the pages that are wholly its own may go just as well. */
void rw_forget(void *array, size_t size, size_t first, size_t end) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE), skew = (uintptr_t)array % page;
    const size_t from = (skew + first * size + page - 1) / page, to = (skew + end * size) / page;
    if (array && from < to)
        madvise((char *)array + (from * page - skew), (to - from) * page, MADV_DONTNEED);
}

void *rw_map_paged(int file, size_t bytes) {
    return map_region(file, bytes, PROT_READ);
}

void rw_free_paged(void *array) {
    pthread_mutex_lock(&pager.lock);
    region **link = &pager.regions;
    while (*link && (*link)->start != array)
        link = &(*link)->next;
    region *r = *link;
    if (r)
        *link = r->next;
    pthread_mutex_unlock(&pager.lock);
    if (r)
        munmap(r->room, r->bytes + SLACK);
    free(r ? r : array);
}
