/* Writing a trace in the format that the output's extension names. The output appears whole or
 * not at all. HDF5 is written as the blocks come; the other formats are kept in memory until the
 * end. To record a run as it goes, so that it survives a crash, see record/. */
#ifndef RW_FORMATS_WRITER_H
#define RW_FORMATS_WRITER_H

#include "formats/format.h"

typedef struct rw_writer rw_writer;

/* Copies what it needs of `info`, whose `run` may be NULL. */
rw_writer *rw_writer_create(const char *path, const rw_trace_info *info, rw_write_options options,
                            rw_error *error);

/* Tables may be appended to in any order. All blocks of a table have the same columns; a block of
 * no rows records that none happened. */
bool rw_writer_append(rw_writer *writer, const rw_block *block, rw_error *error);

/* Both release the writer. Abandoning NULL does nothing. */
bool rw_writer_finish(rw_writer *writer, rw_error *error);
void rw_writer_abandon(rw_writer *writer);

/* Writes all of an open trace, but never over its own file. What the format cannot hold is added
 * to the trace's notes. */
bool rw_trace_write(rw_trace *trace, const char *path, rw_write_options options, rw_error *error);

#endif
