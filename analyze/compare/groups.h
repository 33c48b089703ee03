/* A group: the repeated runs whose traces are in one folder. */
#ifndef RW_ANALYZE_COMPARE_GROUPS_H
#define RW_ANALYZE_COMPARE_GROUPS_H

#include "analyze/compare/explain.h"
#include "formats/folder.h"

typedef struct {
    char *path; /* the group's */
    rw_breakdown time;
    bool has_graph; /* as in its summary */
} rw_repeat;

typedef struct {
    const char *name; /* borrowed */
    rw_repeat *runs;  /* the fastest first, and those without a run time last */
    size_t count;
    rw_paths paths;
} rw_run_group;

/* Reads one trace at a time. A file is a group of one, which is not read, and has only its path.
 * Free the group after a failure too. */
bool rw_run_group_read(rw_run_group *group, const char *path, rw_notes *notes, rw_error *error);
void rw_run_group_free(rw_run_group *group);

static inline char *rw_run_group_middle(const rw_run_group *group) {
    return group->runs[(group->count - 1) / 2].path;
}

/* The median run time, split as in the middle half of the runs. */
rw_breakdown rw_run_group_breakdown(const rw_run_group *group);

#endif
