/* Opening the recorders of a run. Every rank takes the same collective steps, whatever fails. */
#include "record/recorder.h"

#include "common/memory.h"
#include "common/public.h"
#include "common/reference_work.h"
#include "formats/format.h"
#include "formats/otf2/files.h"
#include "record/group.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { HOST_NAME = 256 };

/* What only rank 0 needs, and only while opening. */
typedef struct {
    rw_trace_info info;
    uint32_t *one_rank;
    char (*host_names)[HOST_NAME];
} roster;

static bool ends_in(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool name_files(rewarp_recorder *recorder, const char *path, rw_error *error) {
    if (!path || !(ends_in(path, ".h5") || ends_in(path, ".otf2")))
        return rw_fail(error, "%s: cannot write: the name of a trace must end in .h5 or .otf2",
                       path ? path : "(no path)");
    char *folder = path[0] == '/' ? NULL : getcwd(NULL, 0);
    if (path[0] != '/' && !folder)
        return rw_fail(error, "%s: cannot find the current folder: %s", path, strerror(errno));
    if (asprintf(&recorder->path, "%s%s%s", folder ? folder : "", folder ? "/" : "", path) < 0)
        recorder->path = NULL;
    free(folder);
    if (!recorder->path || asprintf(&recorder->journal_path, "%s%s", recorder->path,
                                    ends_in(path, ".otf2") ? ".partial.h5" : "") < 0)
        recorder->journal_path = NULL;
    return recorder->journal_path || rw_fail(error, "out of memory");
}

static rewarp_recorder *new_recorder(const char *path, const rewarp_group *group, rw_error *error) {
    rewarp_recorder *recorder = calloc(1, sizeof *recorder);
    if (!recorder) {
        rw_error_set(error, RW_FAILED, "out of memory");
        return NULL;
    }
    recorder->group = *group;
    recorder->journal.file = -1;
    pthread_mutex_init(&recorder->lock, NULL);
    recorder->run = json_object();
    const size_t known = group->rank == 0 ? group->ranks : 0;
    recorder->offsets = rw_alloc(known, sizeof *recorder->offsets, error);
    recorder->drifts = rw_alloc(known, sizeof *recorder->drifts, error);
    if (recorder->offsets && recorder->drifts &&
        (recorder->run || rw_fail(error, "out of memory")) && name_files(recorder, path, error))
        return recorder;
    rw_recorder_free(recorder);
    return NULL;
}

void rw_recorder_free(rewarp_recorder *recorder) {
    if (!recorder)
        return;
    rw_recorder_stop_flusher(recorder);
    pthread_mutex_destroy(&recorder->lock);
    if (recorder->journal.file >= 0)
        close(recorder->journal.file);
    json_decref(recorder->run);
    free(recorder->offsets);
    free(recorder->drifts);
    free(recorder->path);
    free(recorder->journal_path);
    free(recorder);
}

static bool check_options(const char *path, const rewarp_record_options *options, uint32_t ranks,
                          rw_error *error) {
    if (options->lps == 0 || options->lps > RW_MAX_LPS)
        return rw_fail(error, "%s: a recording has 1 to %d LPs, not %u; set `lps`", path,
                       RW_MAX_LPS, options->lps);
    if (ranks > 1 && !options->lp_rank)
        return rw_fail(error, "%s: a run on %u ranks needs the rank of each LP; set `lp_rank`",
                       path, ranks);
    for (uint32_t lp = 0; options->lp_rank && lp < options->lps; lp++)
        if (options->lp_rank[lp] >= ranks)
            return rw_fail(error, "%s: `lp_rank` puts LP %u on rank %u of only %u", path, lp,
                           options->lp_rank[lp], ranks);
    return !ends_in(path, ".otf2") || rw_otf2_check_target(path, options->replace, error);
}

static bool make_roster(roster *r, const char *path, const rewarp_record_options *options,
                        uint32_t ranks, rw_error *error) {
    r->one_rank = options->lp_rank ? NULL : rw_alloc(options->lps, sizeof *r->one_rank, error);
    r->host_names = rw_alloc(ranks, sizeof *r->host_names, error);
    r->info =
        (rw_trace_info){.lps = options->lps,
                        .ranks = ranks,
                        .lp_rank = options->lp_rank ? (uint32_t *)options->lp_rank : r->one_rank,
                        .lp_group = (uint32_t *)options->lp_group,
                        .lp_type = (uint32_t *)options->lp_type,
                        .lp_names = (char **)options->lp_names,
                        .hosts = rw_alloc(ranks, sizeof(char *), error),
                        .clock_offset = rw_alloc(ranks, sizeof(rw_wall), error)};
    if (!r->host_names || !r->info.lp_rank || !r->info.hosts || !r->info.clock_offset)
        return false;
    for (uint32_t rank = 0; rank < ranks; rank++)
        r->info.hosts[rank] = r->host_names[rank];
    return rw_trace_check_labels(&r->info, path, error);
}

static void free_roster(roster *r) {
    free(r->one_rank);
    free(r->host_names);
    free(r->info.hosts);
    free(r->info.clock_offset);
}

/* Returns this rank's offset. */
static rw_wall compare_clocks(rewarp_recorder *recorder, roster *r) {
    const rewarp_group *group = &recorder->group;
    char host[HOST_NAME] = "";
    gethostname(host, sizeof host - 1);
    rw_group_gather(group, host, sizeof host, r->host_names);
    for (uint32_t rank = 0; rank < r->info.ranks; rank++)
        recorder->offsets[rank].host = rw_journal_hash(0, r->host_names[rank], HOST_NAME);
    const rw_wall offset = rw_measure_offsets(group, 0, recorder->offsets);
    for (uint32_t rank = 0; rank < r->info.ranks; rank++)
        r->info.clock_offset[rank] = recorder->offsets[rank].offset;
    return offset;
}

static bool start(rewarp_recorder *recorder, const rewarp_record_options *options, roster *r,
                  rw_error *error) {
    const rewarp_group *group = &recorder->group;
    const rw_wall offset = compare_clocks(recorder, r);
    recorder->replace = options->replace;
    recorder->bounds = (rw_trace_info){.lps = options->lps, .ranks = group->ranks};
    rw_group_broadcast(group, &recorder->bounds.lps, sizeof recorder->bounds.lps);
    if (!rw_recorder_create_files(recorder, &r->info, options->tables, error) ||
        !rw_group_agree(group, rw_recorder_start_flusher(recorder, error), error))
        return false;

    if (group->rank == 0) {
        rewarp_record_set_integer(recorder, "cores", sysconf(_SC_NPROCESSORS_ONLN));
        rewarp_record_set_real(recorder, "reference_ns", rw_reference_ns());
    }
    rw_wall origin = rw_wall_now();
    rw_group_broadcast(group, &origin, sizeof origin);
    recorder->clock = rw_clock_start(offset - origin);
    for (uint32_t rank = 0; rank < r->info.ranks; rank++)
        recorder->drifts[rank].from = recorder->offsets[rank].when - origin;
    return true;
}

static rewarp_recorder *open_on(const rewarp_group *group, const char *path,
                                const rewarp_record_options *options, rw_error *error) {
    roster r = {0};
    rewarp_recorder *recorder = new_recorder(path, group, error);
    const bool ready =
        recorder && (group->rank != 0 || (check_options(path, options, group->ranks, error) &&
                                          make_roster(&r, path, options, group->ranks, error)));
    const bool ok =
        rw_group_agree(group, ready, error) && ready && start(recorder, options, &r, error);
    free_roster(&r);
    if (ok)
        return recorder;
    rw_recorder_free(recorder);
    return NULL;
}

static bool is_sound(const rewarp_group *group) {
    return group->rank < group->ranks && group->ranks <= RW_MAX_RANKS &&
           (group->ranks == 1 || (group->send && group->receive));
}

rewarp_recorder *rewarp_record_open(const char *path, const rewarp_record_options *options,
                                    rewarp_error *error) {
    /* A program built with an earlier header passes fewer members. */
    const bool sized = options && options->size >= offsetof(rewarp_record_options, lp_group);
    rewarp_record_options all = rewarp_new_record_options();
    if (sized)
        memcpy(&all, options, options->size < sizeof all ? options->size : sizeof all);
    const rewarp_group group = all.group ? *all.group : (rewarp_group){.ranks = 1};
    rewarp_recorder *recorder = NULL;
    rw_error reason;
    if (!sized)
        rw_error_set(&reason, RW_FAILED, "start the options from rewarp_new_record_options");
    else if (!is_sound(&group))
        rw_error_set(&reason, RW_FAILED, "a group needs rank < ranks, `send` and `receive`");
    else
        recorder = open_on(&group, path, &all, &reason);
    if (!recorder && group.release)
        group.release(group.context);
    if (!recorder)
        rw_error_publish(&reason, error);
    return recorder;
}
