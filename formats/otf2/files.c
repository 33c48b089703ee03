#include "formats/otf2/files.h"

#include "common/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { EXTENSION = sizeof ".otf2" - 1, ROOM_FOR_NAMES = 64 };

static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP};

static const char *last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool rw_otf2_check_name(const char *anchor, rw_error *error) {
    const char *name = last_part(anchor);
    const size_t length = strlen(name);
    if (length <= EXTENSION || strcmp(name + length - EXTENSION, ".otf2") != 0 ||
        strspn(name, ".") > length - EXTENSION)
        return rw_fail(error,
                       "%s: an OTF2 archive is NAME.otf2, in lower case, beside NAME.def and the "
                       "folder NAME; name it so",
                       anchor);
    return strlen(anchor) < PATH_MAX - ROOM_FOR_NAMES ||
           rw_fail(error, "the path is too long: %s", anchor);
}

rw_otf2_path rw_otf2_beside(const char *anchor, const char *ending) {
    rw_otf2_path path = {""};
    rw_append(path.text, sizeof path.text, "%.*s%s", (int)(strlen(anchor) - EXTENSION), anchor,
              ending);
    return path;
}

static bool is_location_file(const char *name) {
    const char *dot = name + strspn(name, "0123456789");
    return dot > name &&
           (strcmp(dot, ".evt") == 0 || strcmp(dot, ".def") == 0 || strcmp(dot, ".snap") == 0);
}

static bool holds_only_locations(const char *path) {
    DIR *folder = opendir(path);
    bool only = folder != NULL;
    for (const struct dirent *entry; only && (entry = readdir(folder));)
        only = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0 ||
               (is_location_file(entry->d_name) && entry->d_type != DT_DIR);
    if (folder)
        closedir(folder);
    return only;
}

static const char *const endings[] = {".otf2", ".def", ""};

bool rw_otf2_check_target(const char *anchor, bool replace, rw_error *error) {
    if (!rw_otf2_check_name(anchor, error))
        return false;
    for (size_t i = 0; i < RW_LENGTH(endings); i++) {
        const rw_otf2_path path = rw_otf2_beside(anchor, endings[i]);
        struct stat status;
        if (stat(path.text, &status) != 0)
            continue;
        if (*endings[i] ? !S_ISREG(status.st_mode) : !holds_only_locations(path.text))
            return rw_fail(error,
                           "%s: the archive needs the name %s, which something else has; choose "
                           "another name",
                           anchor, path.text);
        if (!replace)
            return rw_fail(error, "%s exists; give --force to replace it", path.text);
    }
    return true;
}

/* A handler that resets itself is common/outfile.c's, which ends the program too. */
static void hold_signals(rw_otf2_draft *draft) {
    sigemptyset(&draft->held);
    pthread_sigmask(SIG_BLOCK, NULL, &draft->before);
    for (size_t i = 0; i < RW_LENGTH(fatal_signals); i++) {
        struct sigaction action;
        if (!sigismember(&draft->before, fatal_signals[i]) &&
            sigaction(fatal_signals[i], NULL, &action) == 0 &&
            (action.sa_handler == SIG_DFL || (unsigned)action.sa_flags & SA_RESETHAND))
            sigaddset(&draft->held, fatal_signals[i]);
    }
    pthread_sigmask(SIG_BLOCK, &draft->held, NULL);
}

static bool refuse_write(const rw_otf2_draft *draft, rw_error *error) {
    return rw_fail(error, "%s: cannot write: %s", draft->anchor, strerror(errno));
}

bool rw_otf2_draft_begin(rw_otf2_draft *draft, const char *anchor, bool replace, rw_error *error) {
    if (!rw_otf2_check_target(anchor, replace, error))
        return false;
    *draft = (rw_otf2_draft){.anchor = anchor};
    rw_append(draft->folder.text, sizeof draft->folder.text, "%.*s.rewarp-XXXXXX",
              (int)(last_part(anchor) - anchor), anchor);
    hold_signals(draft);
    if (mkdtemp(draft->folder.text))
        return true;
    refuse_write(draft, error);
    pthread_sigmask(SIG_SETMASK, &draft->before, NULL);
    return false;
}

bool rw_otf2_draft_goes_on(const rw_otf2_draft *draft, rw_error *error) {
    sigset_t waiting;
    sigpending(&waiting);
    sigandset(&waiting, &waiting, &draft->held);
    return sigisemptyset(&waiting) || rw_fail(error, "%s: interrupted", draft->anchor);
}

static rw_otf2_path inside(const rw_otf2_draft *draft, const char *name, const char *ending) {
    rw_otf2_path path = draft->folder;
    rw_append(path.text, sizeof path.text, "/%s%s", name, ending);
    return path;
}

/* Where the file system cannot reserve room, its count of free blocks must do. */
static bool reserve_room(int file, uint64_t bytes) {
    struct stat status;
    struct statvfs disk;
    if (fstat(file, &status) != 0 || (uint64_t)status.st_size >= bytes)
        return true;
    const off_t missing = (off_t)bytes - status.st_size;
    if (fallocate(file, FALLOC_FL_KEEP_SIZE, status.st_size, missing) == 0)
        return true;
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)
        return false;
    return fstatvfs(file, &disk) != 0 || disk.f_bavail * disk.f_frsize > 2 * (uint64_t)missing;
}

bool rw_otf2_draft_claim(const rw_otf2_draft *draft, const char *ending, uint64_t bytes) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur) {
        errno = EFBIG;
        return false;
    }
    const int file = open(inside(draft, RW_OTF2_DRAFT_NAME, ending).text, O_WRONLY | O_CLOEXEC);
    const bool ok = file < 0 || reserve_room(file, bytes);
    if (file >= 0)
        close(file);
    return ok;
}

/* The old anchor goes first and the new one comes last, so no reader meets a mixture. */
static bool move_into_place(const rw_otf2_draft *draft) {
    for (size_t i = 0; i < RW_LENGTH(endings); i++)
        if (rename(rw_otf2_beside(draft->anchor, endings[i]).text,
                   inside(draft, "old", endings[i]).text) != 0 &&
            errno != ENOENT)
            return false;
    for (size_t i = RW_LENGTH(endings); i-- > 0;)
        if (rename(inside(draft, RW_OTF2_DRAFT_NAME, endings[i]).text,
                   rw_otf2_beside(draft->anchor, endings[i]).text) != 0)
            return false;
    return true;
}

static void put_old_back(const rw_otf2_draft *draft) {
    for (size_t i = RW_LENGTH(endings); i-- > 0;)
        rename(inside(draft, "old", endings[i]).text,
               rw_otf2_beside(draft->anchor, endings[i]).text);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    remove(path);
    return 0;
}

bool rw_otf2_draft_end(rw_otf2_draft *draft, bool whole, rw_error *error) {
    const bool ok = whole && (move_into_place(draft) || refuse_write(draft, error));
    if (whole && !ok)
        put_old_back(draft);
    nftw(draft->folder.text, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    pthread_sigmask(SIG_SETMASK, &draft->before, NULL);
    return ok;
}
