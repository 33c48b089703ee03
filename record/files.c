/* Which file each rank writes to. Ranks that see rank 0's journal write their stripes of it
 * themselves. Any other writes them to a file apart, and sends them to rank 0 at the end. */
#include "record/recorder.h"

#include "common/memory.h"
#include "common/outfile.h"
#include "formats/journal/io.h"
#include "record/group.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PARCEL = RW_LEAST_STRIPE };

static uint64_t new_nonce(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return rw_hash_pair(rw_hash_pair((uint64_t)now.tv_sec, (uint64_t)now.tv_nsec),
                        (uint64_t)getpid());
}

static bool check_target(const char *path, bool replace, rw_error *error) {
    struct stat status;
    if (stat(path, &status) != 0)
        return true;
    if (!S_ISREG(status.st_mode))
        return rw_fail(error, "%s: cannot write: not a regular file; record to one", path);
    return replace || rw_fail(error, "%s exists; remove it, or ask to replace it (--force)", path);
}

/* The journal gets its name only once it can be read. */
static bool create_journal(rewarp_recorder *recorder, const rw_trace_info *info, uint32_t tables,
                           rw_error *error) {
    rw_journal *journal = &recorder->journal;
    rw_outfile out;
    if (!check_target(recorder->path, recorder->replace, error) ||
        !check_target(recorder->journal_path, recorder->replace, error) ||
        !rw_outfile_open(&out, recorder->journal_path, recorder->replace, error))
        return false;
    journal->file = open(out.temporary, O_RDWR | O_CLOEXEC);
    if ((journal->file >= 0 || rw_journal_failed(journal->path, error)) &&
        rw_journal_start(journal, info, tables, error))
        return rw_outfile_commit(&out, error);
    rw_outfile_abandon(&out);
    return false;
}

/* It has no name, so that nothing is left behind on a node's own disk. */
static int create_unnamed(const char *folder, size_t length) {
    char *name;
    if (asprintf(&name, "%.*s/.rewarp-XXXXXX", (int)length, folder) < 0)
        return -1;
    const int file = mkostemp(name, O_CLOEXEC);
    if (file >= 0)
        unlink(name);
    free(name);
    return file;
}

static bool create_apart(rewarp_recorder *recorder, rw_error *error) {
    rw_journal *journal = &recorder->journal;
    const char *path = recorder->journal_path, *scratch = getenv("TMPDIR");
    scratch = scratch && *scratch ? scratch : "/var/tmp";
    recorder->apart = true;
    journal->file = create_unnamed(path, (size_t)(strrchr(path, '/') - path));
    if (journal->file < 0)
        journal->file = create_unnamed(scratch, strlen(scratch));
    return journal->file >= 0 || rw_journal_failed(journal->path, error);
}

static bool join_journal(rewarp_recorder *recorder, rw_error *error) {
    rw_journal *journal = &recorder->journal;
    journal->file = open(recorder->journal_path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
    if (journal->file >= 0 && rw_journal_is_same(journal->file, journal->nonce))
        return true;
    if (journal->file >= 0)
        close(journal->file);
    return create_apart(recorder, error);
}

bool rw_recorder_create_files(rewarp_recorder *recorder, const rw_trace_info *info, uint32_t tables,
                              rw_error *error) {
    const rewarp_group *group = &recorder->group;
    rw_journal *journal = &recorder->journal;
    const bool leads = group->rank == 0;
    *journal =
        (rw_journal){recorder->journal_path, -1, group->rank, group->ranks, .nonce = new_nonce()};
    if (!rw_group_agree(group, !leads || create_journal(recorder, info, tables, error), error))
        return false;
    uint64_t shared[] = {journal->nonce, journal->start};
    rw_group_broadcast(group, shared, sizeof shared);
    journal->nonce = shared[0];
    journal->start = shared[1];
    const bool ok = rw_group_agree(group, leads || join_journal(recorder, error), error);
    if (leads && !ok)
        unlink(recorder->journal_path);
    return ok;
}

typedef struct {
    uint64_t written;
    uint64_t end; /* of what it has to send; 0 where it wrote to rank 0's journal */
} account;

/* One parcel's way from a file apart to the same place in the journal. */
static bool pass_parcel(rewarp_recorder *recorder, uint32_t sender, char *parcel, size_t bytes,
                        uint64_t at, rw_error *error) {
    const rewarp_group *group = &recorder->group;
    const rw_journal *journal = &recorder->journal;
    if (group->rank == 0) {
        group->receive(group->context, sender, parcel, bytes);
        return rw_write_at(journal->file, parcel, bytes, at) ||
               rw_journal_failed(journal->path, error);
    }
    const bool ok = rw_read_at(journal->file, parcel, bytes, at) ||
                    rw_fail(error, "%s: cannot read back: %s", recorder->path, strerror(errno));
    group->send(group->context, 0, parcel, bytes);
    return ok;
}

/* Both sides go through all parcels even after a failure, so that neither is left waiting. */
static bool pass_stripes(rewarp_recorder *recorder, uint32_t sender, uint64_t end, char *parcel,
                         rw_error *error) {
    bool ok = true;
    for (rw_stripes round = rw_first_stripes(recorder->journal.start); round.start < end;
         round = rw_next_stripes(round, recorder->group.ranks)) {
        const uint64_t start = round.start + sender * round.size;
        for (uint64_t at = start; at < start + round.size && at < end; at += PARCEL)
            ok &= pass_parcel(recorder, sender, parcel, end - at < PARCEL ? end - at : PARCEL, at,
                              error);
    }
    return ok;
}

static bool pass_files(rewarp_recorder *recorder, char *parcel, uint64_t *written,
                       rw_error *error) {
    const rewarp_group *group = &recorder->group;
    account own = {recorder->journal.written, recorder->apart ? recorder->journal.at : 0};
    *written = own.written;
    if (group->rank != 0) {
        group->send(group->context, 0, &own, sizeof own);
        return pass_stripes(recorder, group->rank, own.end, parcel, error);
    }
    bool ok = true;
    for (uint32_t sender = 1; sender < group->ranks; sender++) {
        account theirs;
        group->receive(group->context, sender, &theirs, sizeof theirs);
        *written += theirs.written;
        ok &= pass_stripes(recorder, sender, theirs.end, parcel, error);
    }
    return ok;
}

/* A network file system may report a failed write only now. Once all ranks have closed the file,
 * whoever opens it sees all that they wrote. */
static bool leave_journal(rw_journal *journal, rw_error *error) {
    const bool ok = close(journal->file) == 0 || rw_journal_failed(journal->path, error);
    journal->file = -1;
    return ok;
}

bool rw_recorder_collect_files(rewarp_recorder *recorder, uint64_t *written, rw_error *error) {
    const rewarp_group *group = &recorder->group;
    char *parcel = rw_alloc(PARCEL, 1, error);
    const bool ok = rw_group_agree(group, parcel != NULL, error) &&
                    rw_group_agree(group,
                                   pass_files(recorder, parcel, written, error) &&
                                       leave_journal(&recorder->journal, error),
                                   error);
    free(parcel);
    return ok;
}
