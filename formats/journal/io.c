#include "formats/journal/io.h"

#include <errno.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

bool rw_read_at(int file, void *data, size_t bytes, uint64_t offset) {
    size_t done = 0;
    while (done < bytes) {
        const ssize_t got = pread(file, (char *)data + done, bytes - done, (off_t)(offset + done));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    memset((char *)data + done, 0, bytes - done);
    return true;
}

/* A write that starts below the limit is only cut short. */
static bool starts_below_limit(uint64_t offset) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || offset < limit.rlim_cur)
        return true;
    errno = EFBIG;
    return false;
}

bool rw_write_parts_at(int file, struct iovec *parts, int count, uint64_t offset) {
    while (count > 0) {
        if (!starts_below_limit(offset))
            return false;
        const ssize_t written = pwritev(file, parts, count, (off_t)offset);
        if (written < 0 && errno != EINTR)
            return false;
        size_t done = written > 0 ? (size_t)written : 0;
        offset += done;
        for (; count > 0 && done >= parts->iov_len; parts++, count--)
            done -= parts->iov_len;
        if (count > 0)
            *parts = (struct iovec){(char *)parts->iov_base + done, parts->iov_len - done};
    }
    return true;
}

bool rw_write_at(int file, const void *data, size_t bytes, uint64_t offset) {
    return rw_write_parts_at(file, &(struct iovec){(void *)data, bytes}, 1, offset);
}

bool rw_journal_failed(const char *path, rw_error *error) {
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    return rw_fail(error, "%s: cannot write: %s%s", path, strerror(errno),
                   full ? "; make room or record elsewhere" : "");
}
