#include "formats/source.h"

#include "common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static bool read_stream(rw_source *source, void *buffer, size_t size, size_t *got,
                        rw_error *error) {
    *got = gzfread(buffer, 1, size, source->stream);
    int code = Z_OK;
    if (*got < size)
        gzerror(source->stream, &code);
    if (code == Z_ERRNO)
        return rw_fail(error, "%s: cannot read: %s", source->path, strerror(errno));
    if (code != Z_OK && code != Z_BUF_ERROR)
        return rw_fail(error, "%s: the gzip data is damaged; copy or compress the file again",
                       source->path);
    source->cut_off |= code == Z_BUF_ERROR;
    return true;
}

static bool open_stream(rw_source *source, rw_error *error) {
    const bool standard = strcmp(source->path, "-") == 0;
    const int file = standard ? dup(STDIN_FILENO) : open(source->path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return rw_fail(error, "%s: cannot open: %s", source->path, strerror(errno));
    source->stream = gzdopen(file, "rb");
    if (!source->stream) {
        close(file);
        return rw_fail(error, "%s: out of memory", source->path);
    }
    gzbuffer(source->stream, RW_SOURCE_HEAD);
    struct stat status = {0};
    if (fstat(file, &status) == 0 && S_ISDIR(status.st_mode))
        return rw_fail(error, "%s is a folder; give a file (of an OTF2 archive, its .otf2 file)",
                       source->path);
    source->stored_size = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    if (!standard && S_ISREG(status.st_mode) && gzdirect(source->stream))
        source->file_size = (uint64_t)status.st_size;
    return true;
}

/* The database of file types is not needed for this, so an empty one is loaded. */
static bool name_encoding(rw_source *source, rw_error *error) {
    magic_t magic =
        magic_open(MAGIC_MIME_ENCODING | (MAGIC_NO_CHECK_BUILTIN & ~MAGIC_NO_CHECK_ENCODING));
    const char *name = magic && magic_load(magic, "/dev/null") == 0
                           ? magic_buffer(magic, source->head, source->head_size)
                           : NULL;
    if (name)
        snprintf(source->encoding, sizeof source->encoding, "%s", name);
    magic_close(magic);
    return name || rw_fail(error, "%s: libmagic cannot tell its encoding", source->path);
}

bool rw_source_open(rw_source *source, const char *path, rw_error *error) {
    *source = (rw_source){.path = rw_strdup(path, error)};
    source->head = rw_alloc(RW_SOURCE_HEAD, 1, error);
    bool ok = source->path && source->head && open_stream(source, error) &&
              read_stream(source, source->head, RW_SOURCE_HEAD, &source->head_size, error);
    if (ok && source->head_size == 0 && strstr(path, "evtrace.bin"))
        ok = rw_fail(error,
                     "%s: the file is empty: ROSS writes nothing under --event-trace=3 unless the "
                     "run is optimistic on several ranks; record a sequential or conservative run "
                     "with --event-trace=1",
                     path);
    else if (ok && source->head_size == 0)
        ok = rw_fail(error, "%s: the file is empty; check that the program that wrote it finished",
                     path);
    ok = ok && name_encoding(source, error);
    if (!ok)
        rw_source_close(source);
    return ok;
}

void rw_source_close(rw_source *source) {
    rw_progress_finish(&source->progress);
    if (source->stream)
        gzclose(source->stream);
    free(source->head);
    free(source->path);
    *source = (rw_source){0};
}

rw_source rw_source_preview(const rw_source *source) {
    rw_source head = {source->path, source->head, source->head_size,
                      .cut_off = source->cut_off || source->head_size == RW_SOURCE_HEAD};
    memcpy(head.encoding, source->encoding, sizeof head.encoding);
    return head;
}

/* The bar lasts from the first read past the head to the end. A pipe's stays empty. */
static bool read_on(rw_source *source, void *buffer, size_t size, size_t *got, rw_error *error) {
    rw_progress *bar = &source->progress;
    if (!bar->label)
        rw_progress_start(bar, "reading", source->stored_size);
    const bool ok = read_stream(source, buffer, size, got, error);
    if (bar->shown && source->stored_size)
        rw_progress_advance(bar, (uint64_t)gzoffset(source->stream) - bar->done);
    if (*got < size)
        rw_progress_finish(bar);
    return ok;
}

bool rw_source_read(rw_source *source, void *buffer, size_t size, size_t *got, rw_error *error) {
    size_t from_head = 0, from_stream = 0;
    if (source->offset < source->head_size) {
        from_head = source->head_size - source->offset;
        from_head = from_head < size ? from_head : size;
        memcpy(buffer, source->head + source->offset, from_head);
    }
    if (from_head < size && source->stream && source->head_size == RW_SOURCE_HEAD &&
        !read_on(source, (char *)buffer + from_head, size - from_head, &from_stream, error))
        return false;
    *got = from_head + from_stream;
    source->offset += *got;
    return true;
}
