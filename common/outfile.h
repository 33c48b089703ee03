/* An output file that appears whole or not at all. It is written under a temporary name in the
 * same folder, and renamed at the end; SIGINT, SIGTERM, SIGHUP and SIGPIPE remove the temporary. */
#ifndef RW_COMMON_OUTFILE_H
#define RW_COMMON_OUTFILE_H

#include "common/error.h"

#include <stdio.h>

typedef struct {
    char *path;
    char *temporary; /* NULL where `path` is a device or a pipe, which is written directly */
    FILE *stream;    /* a library that opens files itself may use `temporary` instead */
} rw_outfile;

/* Refuses a `path` that is the same file as one of the inputs. NULL inputs are skipped. */
bool rw_outfile_spare_inputs(const char *path, const char *const *inputs, size_t count,
                             rw_error *error);

/* Without `replace`, an existing file is refused with a message that names --force. */
bool rw_outfile_open(rw_outfile *file, const char *path, bool replace, rw_error *error);

/* For before long work: refuses a `path` that cannot be written, and unless `force`, one that holds
 * something other than a file of this kind, as `is_of_kind` judges. */
bool rw_outfile_may_replace(const char *path, const char *kind,
                            bool (*is_of_kind)(const char *path, const char *kind), bool force,
                            rw_error *error);

/* Both release the file. Abandoning a zeroed or released one does nothing. */
bool rw_outfile_commit(rw_outfile *file, rw_error *error);
void rw_outfile_abandon(rw_outfile *file);

#endif
