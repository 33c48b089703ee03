#include "common/outfile.h"

#include "common/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Mutable and global because a signal handler can reach nothing else. */
static _Atomic(const char *) unfinished[16];

static void remove_unfinished(int number) {
    for (size_t i = 0; i < RW_LENGTH(unfinished); i++) {
        const char *path = unfinished[i];
        if (path)
            unlink(path);
    }
    raise(number);
}

static void swap_unfinished(const char *from, const char *to) {
    for (size_t i = 0; i < RW_LENGTH(unfinished); i++) {
        const char *expected = from;
        if (atomic_compare_exchange_strong(&unfinished[i], &expected, to))
            return;
    }
}

/* A signal that the program handles or ignores is left as it is. */
static void catch_fatal_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    const struct sigaction action = {.sa_handler = remove_unfinished,
                                     .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < RW_LENGTH(numbers); i++) {
        struct sigaction old;
        if (sigaction(numbers[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(numbers[i], &action, NULL);
    }
}

bool rw_outfile_spare_inputs(const char *path, const char *const *inputs, size_t count,
                             rw_error *error) {
    struct stat output, input;
    if (stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return true;
    for (size_t i = 0; i < count; i++)
        if (inputs[i] && stat(inputs[i], &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            return rw_fail(error, "%s: the output would replace the input; choose another name",
                           path);
    return true;
}

static FILE *create_temporary(rw_outfile *file) {
    const char *slash = strrchr(file->path, '/');
    const int folder = slash ? (int)(slash + 1 - file->path) : 0;
    for (unsigned attempt = 0;; attempt++) {
        char *name;
        if (asprintf(&name, "%.*s.rewarp-%ld-%u.tmp", folder, file->path, (long)getpid(), attempt) <
            0)
            return NULL;
        FILE *stream = fopen(name, "w+xe");
        if (stream) {
            file->temporary = name;
            catch_fatal_signals();
            swap_unfinished(NULL, name);
            return stream;
        }
        free(name);
        if (errno != EEXIST)
            return NULL;
    }
}

static bool fail_and_abandon(rw_outfile *file, rw_error *error) {
    rw_error_set(error, RW_FAILED, "%s: cannot write: %s", file->path, strerror(errno));
    rw_outfile_abandon(file);
    return false;
}

bool rw_outfile_open(rw_outfile *file, const char *path, bool replace, rw_error *error) {
    *file = (rw_outfile){0};
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    const bool regular = exists && S_ISREG(status.st_mode);
    if (regular && !replace)
        return rw_fail(error, "%s exists; give --force to replace it", path);
    /* A link keeps pointing at the file that it named. */
    file->path = regular ? realpath(path, NULL) : NULL;
    if (!file->path)
        file->path = rw_strdup(path, error);
    if (!file->path)
        return false;
    file->stream = exists && !regular ? fopen(path, "we") : create_temporary(file);
    return file->stream || fail_and_abandon(file, error);
}

static void release(rw_outfile *file) {
    swap_unfinished(file->temporary, NULL);
    free(file->temporary);
    free(file->path);
    *file = (rw_outfile){0};
}

bool rw_outfile_commit(rw_outfile *file, rw_error *error) {
    if (fflush(file->stream) != 0 || ferror(file->stream))
        return fail_and_abandon(file, error);
    const bool closed = fclose(file->stream) == 0;
    file->stream = NULL;
    if (!closed || (file->temporary && rename(file->temporary, file->path) != 0))
        return fail_and_abandon(file, error);
    release(file);
    return true;
}

void rw_outfile_abandon(rw_outfile *file) {
    if (file->stream)
        fclose(file->stream);
    if (file->temporary)
        unlink(file->temporary);
    release(file);
}

bool rw_outfile_may_replace(const char *path, const char *kind,
                            bool (*is_of_kind)(const char *path, const char *kind), bool force,
                            rw_error *error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        return true;
    rw_outfile trial;
    if (!rw_outfile_open(&trial, path, true, error))
        return false;
    rw_outfile_abandon(&trial);
    return force || !exists || status.st_size == 0 || is_of_kind(path, kind) ||
           rw_fail(error, "%s exists and is no %s file; give --force to replace it", path, kind);
}
