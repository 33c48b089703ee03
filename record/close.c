/* Closing the recorders of a run: the last rows, and then from the journal to the trace. */
#include "record/recorder.h"

#include "common/public.h"
#include "common/text.h"
#include "formats/format.h"
#include "formats/journal/hdf5.h"
#include "formats/journal/index.h"
#include "formats/writer.h"
#include "record/group.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WORTH_SEALING = 2 << 20 }; /* bytes of cells; fewer are copied in a few milliseconds */

static void log_own_time(rewarp_recorder *recorder) {
    rewarp_total total = rewarp_new_total();
    total.activity = REWARP_RECORDING;
    total.count = recorder->writes;
    total.wall_duration = recorder->spent;
    rewarp_record_total(recorder, &total);
}

/* The journal's reader takes the drift out; see formats/journal/clocks.h. */
static void log_clock_drift(rewarp_recorder *recorder) {
    const rewarp_group *group = &recorder->group;
    rw_measure_offsets(group, recorder->clock.shift, recorder->offsets);
    rw_wall most = 0;
    for (uint32_t rank = 0; group->rank == 0 && rank < group->ranks; rank++) {
        rw_drift *drift = &recorder->drifts[rank];
        drift->amount = recorder->offsets[rank].offset;
        drift->until = recorder->offsets[rank].when - drift->amount;
        most = llabs(drift->amount) > most ? llabs(drift->amount) : most;
    }
    if (most == 0 || recorder->failed)
        return;
    rewarp_record_set_integer(recorder, "clock_drift", most);
    if (!rw_journal_add_drifts(&recorder->journal, recorder->drifts, &recorder->error))
        recorder->failed = true;
}

/* Sealing leaves superseded fragments and unused stripes in the file. Copying drops them, but
 * does not pack the cells. */
static bool worth_sealing(const rw_trace *trace) {
    const rw_journal_index *index = trace->state;
    uint64_t copied = 0;
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        if (rw_trace_has(trace, RW_COLUMN(id)))
            copied +=
                rw_trace_rows(trace, rw_columns[id].table) * rw_cell_size(rw_columns[id].type);
    return copied >= WORTH_SEALING && copied >= index->size / 5 * 4;
}

static rw_trace *reopen_journal(const rewarp_recorder *recorder, rw_error *error) {
    const int file = open(recorder->journal_path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
    if (file >= 0 && rw_journal_is_same(file, recorder->journal.nonce))
        return rw_journal_open(file, "", error);
    if (file >= 0)
        close(file);
    rw_error_set(error, RW_FAILED,
                 "%s was removed or replaced during the run; give each run a name of its own",
                 recorder->journal_path);
    return NULL;
}

static bool is_whole(const rw_trace *trace, const char *path, uint64_t written, rw_error *error) {
    return ((const rw_journal_index *)trace->state)->intact == written ||
           rw_fail(error,
                   "%s lacks some of what the ranks wrote; record to a file system on which "
                   "several hosts can write to one file, or to each host's own disk",
                   path);
}

static bool make_trace(const rewarp_recorder *recorder, uint64_t written, rw_error *error) {
    rw_trace *trace = reopen_journal(recorder, error);
    if (!trace)
        return false;
    const char *path = recorder->keeps_hdf5 ? recorder->journal_path : recorder->path;
    const bool in_place = strcmp(path, recorder->journal_path) == 0;
    const rw_write_options options = {.replace = in_place || recorder->replace};
    const bool ok =
        is_whole(trace, recorder->journal_path, written, error) &&
        (in_place && worth_sealing(trace) ? rw_journal_seal(trace, path, error)
                                          : rw_trace_write(trace, path, options, error));
    rw_trace_close(trace);
    if (ok && !in_place)
        unlink(recorder->journal_path);
    if (!ok)
        rw_append(error->message, sizeof error->message,
                  "; the recording is kept, unfinished, in %s", recorder->journal_path);
    return ok;
}

/* At a file size limit, HDF5's and OTF2's writes are to fail, not to kill the simulator. */
static bool make_trace_calmly(const rewarp_recorder *recorder, uint64_t written, rw_error *error) {
    sigset_t too_large, before;
    sigemptyset(&too_large);
    sigaddset(&too_large, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &too_large, &before);
    const bool ok = make_trace(recorder, written, error);
    sigtimedwait(&too_large, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return ok;
}

/* A failed recording stays a journal, so that whoever reads it is warned. */
static bool finish(rewarp_recorder *recorder, rw_error *error) {
    const rewarp_group *group = &recorder->group;
    log_own_time(recorder);
    rw_recorder_gather_sites(recorder);
    rw_recorder_flush(recorder);
    rw_recorder_stop_flusher(recorder);
    log_clock_drift(recorder);
    rw_recorder_flush(recorder);
    uint64_t written;
    const bool collected = rw_recorder_collect_files(recorder, &written, error);
    if (recorder->failed)
        *error = recorder->error;
    return rw_group_agree(group, !recorder->failed, error) && collected &&
           rw_group_agree(group, group->rank != 0 || make_trace_calmly(recorder, written, error),
                          error);
}

bool rewarp_record_close(rewarp_recorder *recorder, rewarp_error *error) {
    if (!recorder)
        return true;
    const rewarp_group group = recorder->group;
    rw_error reason;
    const bool ok = finish(recorder, &reason);
    if (!ok)
        rw_error_publish(&reason, error);
    rw_recorder_free(recorder);
    if (group.release)
        group.release(group.context);
    return ok;
}
